package kernel

import "encoding/binary"

// Genotypes are packed four to a byte, lowest pair of bits first. Their products are taken a block at a time.
const (
	BlockGenotypes = 256
	BlockBytes     = BlockGenotypes / 4
	// mostBlocks is how many blocks can be summed in 32 bits.
	mostBlocks = 128
)

// DigitPlace returns where the number for a row must be, among the digits that multiply packed genotypes. In each
// block, the digits of the rows that share a place in their 16-bit words lie side by side.
func DigitPlace(row int) int {
	return row&^(BlockGenotypes-1) | (row&7)<<5 | row>>3&31
}

// DotSetBits returns the sum of each row's digit, times the number of its genotype's bits that are set. The
// digits fill whole blocks, and are at least −32767. cells has at least as many blocks.
func DotSetBits(cells []byte, digits []int16) int64 {
	return dotGenotypes(cells, digits, dotSetBitsAsm, false)
}

// DotMissing is like DotSetBits. It adds up the digits of the genotypes in which only the lower bit is set.
func DotMissing(cells []byte, digits []int16) int64 {
	return dotGenotypes(cells, digits, dotMissingAsm, true)
}

func dotGenotypes(cells []byte, digits []int16, assembly func(*byte, *int16, int) int, missing bool) (total int64) {
	cells = cells[:len(digits)/4]
	if active == Go {
		return dotGenotypesGo(cells, digits, missing)
	}
	for first, blocks := 0, len(digits)/BlockGenotypes; first < blocks; first += mostBlocks {
		total += int64(assembly(&cells[first*BlockBytes], &digits[first*BlockGenotypes], min(blocks-first, mostBlocks)))
	}
	return total
}

func dotGenotypesGo(cells []byte, digits []int16, missing bool) (total int64) {
	const lowerBits = 0x5555
	for ; len(digits) >= BlockGenotypes; cells, digits = cells[BlockBytes:], digits[BlockGenotypes:] {
		block := (*[BlockGenotypes]int16)(digits)
		for w := range BlockBytes / 2 {
			word := binary.LittleEndian.Uint16(cells[2*w:])
			if missing {
				word = word & lowerBits &^ (word >> 1)
			} else {
				word = word&lowerBits + word>>1&lowerBits
			}
			for place := w; word != 0; place, word = place+32, word>>2 {
				total += int64(word&3) * int64(block[uint8(place)])
			}
		}
	}
	return total
}
