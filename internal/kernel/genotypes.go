package kernel

import (
	"encoding/binary"
	"math/bits"
)

// Genotypes are packed four to a byte, lowest pair of bits first. Their products are taken a block at a time.
const (
	BlockGenotypes = 256
	BlockBytes     = BlockGenotypes / 4
	// mostBlocks is how many blocks can be summed in 32 bits. With AVX2, each block adds to a sum eight digits, each times
	// up to 128.
	mostBlocks = 64
)

// DigitPlace returns where the number for a row must be, among the digits that multiply packed genotypes. In each
// block, the digits of the rows that share a place in their 16-bit words lie side by side.
func DigitPlace(row int) int {
	return row&^(BlockGenotypes-1) | (row&7)<<5 | row>>3&31
}

// DotGenotypes returns the sum of each row's digit times the number of its genotype's bits that are set, and the sum of
// the digits of the genotypes in which only the lower bit is. If complete is set it saves time, and takes the second
// sum to be 0. The digits fill whole blocks, and are at least −32767. cells has at least as many blocks.
func DotGenotypes(cells []byte, digits []int16, complete bool) (set, missing int64) {
	cells = cells[:len(digits)/4]
	if active == Go {
		return dotGenotypesGo(cells, digits, complete)
	}
	for first, blocks := 0, len(digits)/BlockGenotypes; first < blocks; first += mostBlocks {
		var a, b int
		if x, y, count := &cells[first*BlockBytes], &digits[first*BlockGenotypes], min(blocks-first, mostBlocks); complete {
			a, b = dotCompleteAsm(x, y, count)
		} else {
			a, b = dotIncompleteAsm(x, y, count)
		}
		set, missing = set+int64(a), missing+int64(b)
	}
	return set, missing
}

func dotGenotypesGo(cells []byte, digits []int16, complete bool) (set, missing int64) {
	const lowerBits = 0x5555
	for ; len(digits) >= BlockGenotypes; cells, digits = cells[BlockBytes:], digits[BlockGenotypes:] {
		block := (*[BlockGenotypes]int16)(digits)
		dot := func(place int, word uint16) (sum int64) {
			for ; word != 0; place, word = place+32, word>>2 {
				sum += int64(word&3) * int64(block[uint8(place)])
			}
			return sum
		}
		for w := range BlockBytes / 2 {
			word := binary.LittleEndian.Uint16(cells[2*w:])
			set += dot(w, word&lowerBits+word>>1&lowerBits)
			if !complete {
				missing += dot(w, word&lowerBits&^(word>>1))
			}
		}
	}
	return set, missing
}

// CountGenotypeBits counts the genotypes whose lower bit is set, those whose upper bit is, and those with both. It counts
// only where used has the genotype's lower bit set. used fills whole blocks, has no upper bit set, and has under 2³¹ genotypes.
func CountGenotypeBits(cells []byte, used []uint64) (lower, upper, both int) {
	cells = cells[:8*len(used)]
	if active != Go && len(used) > 0 {
		return countBitsAsm(&cells[0], &used[0], len(cells)/BlockBytes)
	}
	for w, mask := range used {
		word := binary.LittleEndian.Uint64(cells[8*w:])
		low, high := word&mask, word>>1&mask
		lower, upper, both = lower+bits.OnesCount64(low), upper+bits.OnesCount64(high), both+bits.OnesCount64(low&high)
	}
	return lower, upper, both
}
