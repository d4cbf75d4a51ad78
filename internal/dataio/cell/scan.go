package cell

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

const (
	// maxDigits decimal digits always fit in a uint64.
	maxDigits = 19
	// maxExactPower is the largest k for which 10^k is a float64.
	maxExactPower = 22
	// maxDivisorPower is the largest k for which 5^k fits in 63 bits.
	maxDivisorPower = 27
)

var (
	floatPowersOf10 = [maxExactPower + 1]float64{
		1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
		1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
	}
	powersOf10 = [9]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
	powersOf5  = func() (powers [maxDivisorPower + 1]uint64) {
		powers[0] = 1
		for k := 1; k < len(powers); k++ {
			powers[k] = 5 * powers[k-1]
		}
		return powers
	}()
)

// Scan reads the plain decimal number that starts at text[start], with point as
// its decimal mark, and returns the nearest float64 and the index after it.
// It returns end == start if no number starts there or the number overflows.
func Scan(text []byte, start int, point byte) (value float64, end int) {
	i := start
	if i >= len(text) {
		return 0, start
	}
	// Signs and digit counts are as good as random, so neither takes a branch.
	var sign uint64
	if text[i] == '-' {
		sign = 1
	}
	if text[i] == '+' {
		i++
	}
	i += int(sign)

	var mantissa uint64
	first := i
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		mantissa = 10*mantissa + uint64(text[i]-'0')
	}
	digits, exponent := i-first, 0
	if i < len(text) && text[i] == point {
		i++
		first = i
		for count := 8; count == 8; i += count {
			if i+8 > len(text) {
				for ; i < len(text) && text[i]-'0' <= 9; i++ {
					mantissa = 10*mantissa + uint64(text[i]-'0')
				}
				break
			}
			var part uint64
			part, count = leadingDigits(binary.LittleEndian.Uint64(text[i:]))
			mantissa = mantissa*powersOf10[count] + part
		}
		digits, exponent = digits+i-first, first-i
	}
	if digits == 0 {
		return 0, start
	}
	if i < len(text) && text[i]|0x20 == 'e' {
		var power int
		power, i = scanExponent(text, i)
		exponent += power
	}

	switch {
	case digits > maxDigits && significantDigits(text[start:i]) > maxDigits:
		return convertSlowly(text, start, i, point)
	case mantissa < 1<<53 && -maxExactPower <= exponent && exponent <= 0:
		// Both operands are exact, so the one rounding is the right one.
		value = float64(int64(mantissa)) / floatPowersOf10[-exponent]
	case mantissa < 1<<53 && 0 < exponent && exponent <= maxExactPower:
		value = float64(int64(mantissa)) * floatPowersOf10[exponent]
	case mantissa != 0 && -maxDivisorPower <= exponent && exponent <= 0:
		value = divide(mantissa, -exponent)
	default:
		return convertSlowly(text, start, i, point)
	}
	return math.Float64frombits(math.Float64bits(value) | sign<<63), i
}

// leadingDigits returns the value and the count of the digits that begin eight
// bytes of text, the first byte being the least significant.
func leadingDigits(word uint64) (value uint64, count int) {
	word ^= 0x3030303030303030
	count = bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080) >> 3
	word <<= uint(64 - 8*count)
	word = word * 2561 >> 8 & 0x00FF00FF00FF00FF
	word = word * 6553601 >> 16 & 0x0000FFFF0000FFFF
	return word * 42949672960001 >> 32, count
}

// scanExponent reads the exponent whose letter is at text[start]. A letter with
// no digits after it is not part of the number.
func scanExponent(text []byte, start int) (power, end int) {
	i, sign := start+1, 1
	if i < len(text) && (text[i] == '-' || text[i] == '+') {
		if text[i] == '-' {
			sign = -1
		}
		i++
	}
	first := i
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		power = min(10*power+int(text[i]-'0'), 1e8)
	}
	if i == first {
		return 0, start
	}
	return sign * power, i
}

// significantDigits counts a number's digits from the first that is not 0.
func significantDigits(number []byte) int {
	count := 0
	for _, c := range number {
		if c|0x20 == 'e' {
			break
		}
		if c-'0' <= 9 && (count > 0 || c != '0') {
			count++
		}
	}
	return count
}

// divide returns mantissa / 10^k, correctly rounded. The integer quotient by
// 5^k has at least 63 bits, and its last bit is set if there is a remainder, so
// it rounds to 53 bits as the exact quotient does.
func divide(mantissa uint64, k int) float64 {
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(powersOf5[k])
	mantissa <<= up
	quotient, remainder := bits.Div64(mantissa>>1, mantissa<<63, powersOf5[k]<<down)
	if remainder != 0 {
		quotient |= 1
	}
	return float64(quotient) * math.Float64frombits(uint64(1023+down-up-63-k)<<52)
}

func convertSlowly(text []byte, start, end int, point byte) (float64, int) {
	number := append(make([]byte, 0, 32), text[start:end]...)
	for i, c := range number {
		if c == point {
			number[i] = '.'
		}
	}
	value, err := strconv.ParseFloat(string(number), 64)
	if err != nil {
		return 0, start
	}
	return value, end
}

// Plain parses text that is one plain number with a decimal point, and no more.
func Plain(text []byte) (float64, bool) {
	value, end := Scan(text, 0, '.')
	return value, end > 0 && end == len(text)
}

// ScanCount reads the digits that start at text[start]. A count too large for
// any limit is returned as math.MaxInt64.
func ScanCount(text []byte, start int) (count int64, end int) {
	for end = start; end < len(text) && text[end]-'0' <= 9; end++ {
		if count >= math.MaxInt64/100 {
			count = math.MaxInt64
		} else {
			count = 10*count + int64(text[end]-'0')
		}
	}
	return count, end
}
