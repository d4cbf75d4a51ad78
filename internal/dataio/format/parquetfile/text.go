package parquetfile

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"

	"owlreg/internal/dataio/cell"
)

const (
	secondsPerDay = 24 * 60 * 60
	// julianEpoch is the Julian day of 1970-01-01.
	julianEpoch = 2440588

	clockLayout     = "15:04:05.999999999"
	timestampLayout = time.DateOnly + "T" + clockLayout
)

// appendText appends a stored value as a text table would have it. NaN is no text at all.
func (c *Column) appendText(out, stored []byte) []byte {
	switch c.meaning {
	case signed:
		return strconv.AppendInt(out, signedValue(stored), 10)
	case unsigned:
		return strconv.AppendUint(out, unsignedValue(stored), 10)
	case decimal:
		return c.appendDecimal(out, stored)
	case halfFloat, singleFloat, doubleFloat:
		var value [1]float64
		c.decodeNumbers(value[:], stored)
		return appendFloat(out, value[0], c.meaning == singleFloat)
	case boolean:
		return strconv.AppendBool(out, stored[0] != 0)
	case uuid:
		return fmt.Appendf(out, "%x-%x-%x-%x-%x", stored[:4], stored[4:6], stored[6:8], stored[8:10], stored[10:])
	case date:
		return time.Unix(signedValue(stored)*secondsPerDay, 0).UTC().AppendFormat(out, time.DateOnly)
	case timeOfDay:
		return c.instant(stored).AppendFormat(out, clockLayout)
	case timestamp:
		out = c.instant(stored).AppendFormat(out, timestampLayout)
		if c.isUTC {
			out = append(out, 'Z')
		}
		return out
	case julianTimestamp:
		day := int64(int32(binary.LittleEndian.Uint32(stored[8:]))) - julianEpoch
		return time.Unix(day*secondsPerDay, signedValue(stored[:8])).UTC().AppendFormat(out, timestampLayout)
	default:
		return append(out, cell.Trim(stored)...)
	}
}

// appendFloat writes the fewest digits that identify a number of single or double precision.
func appendFloat(out []byte, value float64, isSingle bool) []byte {
	bits, notation := 64, byte('f')
	if isSingle {
		bits = 32
	}
	switch size := math.Abs(value); {
	case math.IsNaN(value):
		return out
	case math.IsInf(value, 1):
		return append(out, "inf"...)
	case math.IsInf(value, -1):
		return append(out, "-inf"...)
	case size != 0 && size < 1e-6 || size >= 1e21:
		notation = 'g'
	}
	return strconv.AppendFloat(out, value, notation, -1, bits)
}

// instant converts a count of fractions of a second since 1970, or since midnight.
func (c *Column) instant(stored []byte) time.Time {
	count, perSecond := signedValue(stored), int64(math.Pow10(int(c.scale)))
	return time.Unix(count/perSecond, count%perSecond*(1e9/perSecond)).UTC()
}

// appendDecimal writes a decimal exactly, with all its places.
func (c *Column) appendDecimal(out, stored []byte) []byte {
	start := len(out)
	if digits, fits := c.unscaled(stored); fits {
		out = strconv.AppendInt(out, digits, 10)
	} else {
		large := new(big.Int).SetBytes(stored)
		if stored[0] >= 0x80 {
			large.Sub(large, new(big.Int).Lsh(big.NewInt(1), uint(8*len(stored))))
		}
		out = large.Append(out, 10)
	}
	if c.scale == 0 {
		return out
	}
	if out[start] == '-' {
		start++
	}
	for len(out)-start <= int(c.scale) {
		out = slices.Insert(out, start, '0')
	}
	return slices.Insert(out, len(out)-int(c.scale), '.')
}
