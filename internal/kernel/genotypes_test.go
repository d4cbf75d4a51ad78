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
			if got, gotMissing := DotGenotypes(cells, digits, false); got != set || gotMissing != missing {
				t.Errorf("%d blocks give %d and %d, want %d and %d", blocks, got, gotMissing, set, missing)
			}
			if got, gotMissing := DotGenotypes(cells, digits, true); got != set || gotMissing != 0 {
				t.Errorf("%d complete blocks give %d and %d, want %d and 0", blocks, got, gotMissing, set)
			}
		}
		// The largest sums there can be do not overflow.
		const rows = 3 * mostBlocks * BlockGenotypes
		for _, digit := range []int16{-32767, 32767} {
			digits, total := slices.Repeat([]int16{digit}, rows), rows*int64(digit)
			if got, _ := DotGenotypes(slices.Repeat([]byte{0xff}, rows/4), digits, true); got != 2*total {
				t.Errorf("digits of %d give %d", digit, got)
			}
			if got, missing := DotGenotypes(slices.Repeat([]byte{0x55}, rows/4), digits, false); got != total || missing != total {
				t.Errorf("digits of %d give %d and %d for missing genotypes", digit, got, missing)
			}
		}
	})
}

func TestGenotypeCountsEqualPlainCounts(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		for trial, blocks := range []int{0, 1, 2, 7, 300, 1100} {
			cells, used := make([]byte, blocks*BlockBytes), make([]uint64, blocks*BlockBytes/8)
			var byCode [4]int
			for row := range blocks * BlockGenotypes {
				code, counted := rng.UintN(4), rng.IntN(5) > 0
				if trial%2 == 1 { // the largest counts there can be
					code, counted = 3, true
				}
				cells[row/4] |= byte(code << (row % 4 * 2))
				if counted {
					used[row/32] |= 1 << (row % 32 * 2)
					byCode[code]++
				}
			}
			if lower, upper, both := CountGenotypeBits(cells, used); lower != byCode[1]+byCode[3] || upper != byCode[2]+byCode[3] || both != byCode[3] {
				t.Errorf("%d blocks give %d, %d and %d for the codes %v", blocks, lower, upper, both, byCode)
			}
		}
	})
}

func BenchmarkDotGenotypes(b *testing.B) {
	cells, digits := make([]byte, 80*BlockBytes), Aligned[int16](80*BlockGenotypes)
	b.SetBytes(int64(len(cells)))
	for b.Loop() {
		DotGenotypes(cells, digits, false)
	}
}
