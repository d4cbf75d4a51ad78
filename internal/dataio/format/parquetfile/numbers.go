package parquetfile

import (
	"encoding/binary"
	"math"
	"strconv"
)

// decodeNumbers converts the stored values of a numeric column, one for each element of out.
func (c *Column) decodeNumbers(out []float64, stored []byte) {
	switch {
	case c.meaning == doubleFloat:
		for i := range out {
			out[i] = math.Float64frombits(binary.LittleEndian.Uint64(stored[8*i:]))
		}
	case c.meaning == singleFloat:
		for i := range out {
			out[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(stored[4*i:])))
		}
	case c.meaning == halfFloat:
		for i := range out {
			out[i] = halfValue(binary.LittleEndian.Uint16(stored[2*i:]))
		}
	case c.meaning == decimal:
		for i := range out {
			out[i] = c.decimalValue(stored[c.width*i:][:c.width])
		}
	case c.meaning == unsigned:
		for i := range out {
			out[i] = float64(unsignedValue(stored[c.width*i:][:c.width]))
		}
	case c.width == 4:
		for i := range out {
			out[i] = float64(int32(binary.LittleEndian.Uint32(stored[4*i:])))
		}
	default:
		for i := range out {
			out[i] = float64(int64(binary.LittleEndian.Uint64(stored[8*i:])))
		}
	}
}

// signedValue reads an integer of 4 or 8 bytes.
func signedValue(stored []byte) int64 {
	if len(stored) == 4 {
		return int64(int32(binary.LittleEndian.Uint32(stored)))
	}
	return int64(binary.LittleEndian.Uint64(stored))
}

// unsignedValue reads an integer of 4 or 8 bytes.
func unsignedValue(stored []byte) uint64 {
	if len(stored) == 4 {
		return uint64(binary.LittleEndian.Uint32(stored))
	}
	return binary.LittleEndian.Uint64(stored)
}

// halfValue converts an IEEE 754 number of 16 bits.
func halfValue(bits uint16) float64 {
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	var value float64
	switch {
	case exponent == 0:
		value = fraction * 0x1p-24
	case exponent < 0x1f:
		value = (1024 + fraction) * 0x1p-25 * float64(int64(1)<<exponent)
	case fraction == 0:
		value = math.Inf(1)
	default:
		return math.NaN()
	}
	if bits>>15 == 1 {
		return -value
	}
	return value
}

// decimalValue returns the float64 that is nearest to a decimal.
func (c *Column) decimalValue(stored []byte) float64 {
	// Within these bounds both operands are exact, so their quotient is rounded correctly.
	if digits, fits := c.unscaled(stored); fits && -1<<53 <= digits && digits <= 1<<53 && c.scale <= 22 {
		return float64(digits) / math.Pow10(int(c.scale))
	}
	var buffer [64]byte
	value, _ := strconv.ParseFloat(string(c.appendDecimal(buffer[:0], stored)), 64) // Any decimal is well within range.
	return value
}

// unscaled returns the digits of a decimal as an integer, if they fit one. A byte array
// holds them in two's complement, highest byte first.
func (c *Column) unscaled(stored []byte) (digits int64, fits bool) {
	if c.isInteger() {
		return signedValue(stored), true
	}
	if len(stored) > 0 {
		digits = int64(int8(stored[0])) >> 7
	}
	for _, b := range stored {
		if digits<<8>>8 != digits {
			return 0, false
		}
		digits = digits<<8 | int64(b)
	}
	return digits, true
}
