package kernel

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestGenotypeProductsEqualPlainSums(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		for _, blocks := range []int{0, 1, 2, 7, mostBlocks + 3} {
			cells, digits := make([]byte, blocks*BlockBytes), make([]int16, blocks*BlockGenotypes)
			var set, missing int64
			for row := range digits {
				code, digit := rng.UintN(4), rng.Int64N(65535)-32767
				cells[row/4] |= byte(code << (row % 4 * 2))
				digits[DigitPlace(row)] = int16(digit)
				if set += digit * int64(bits.OnesCount(code)); code == 1 {
					missing += digit
				}
			}
			if got, gotMissing := DotSetBits(cells, digits), DotMissing(cells, digits); got != set || gotMissing != missing {
				t.Errorf("%d blocks give %d and %d, want %d and %d", blocks, got, gotMissing, set, missing)
			}
		}
		// The largest sums there can be do not overflow.
		const rows = 3 * mostBlocks * BlockGenotypes
		for _, digit := range []int16{-32767, 32767} {
			if got := DotSetBits(slices.Repeat([]byte{255}, rows/4), slices.Repeat([]int16{digit}, rows)); got != 2*rows*int64(digit) {
				t.Errorf("digits of %d give %d", digit, got)
			}
		}
	})
}

func BenchmarkDotSetBits(b *testing.B) {
	cells, digits := make([]byte, 80*BlockBytes), Aligned[int16](80*BlockGenotypes)
	b.SetBytes(int64(len(cells)))
	for b.Loop() {
		DotSetBits(cells, digits)
	}
}
