package plot

import (
	"math"
	"strconv"
	"strings"
)

// maxTicks labels fit along the shortest axis.
const maxTicks = 8

// tick is a mark on an axis; a minor one has no label.
type tick struct {
	value float64
	label string
}

// linearTicks marks the multiples of 1, 2 or 5 times a power of ten.
func linearTicks(e extent) []tick {
	rough := (e.high - e.low) / maxTicks
	power := int(math.Floor(math.Log10(rough)))
	step := math.Pow10(power)
	switch ratio := rough / step; {
	case ratio > 5:
		power++
		step *= 10
	case ratio > 2:
		step *= 5
	case ratio > 1:
		step *= 2
	}
	size := max(math.Abs(e.low), math.Abs(e.high))
	var ticks []tick
	for i := int64(math.Ceil(e.low / step)); float64(i)*step <= e.high; i++ {
		v := float64(i) * step
		label := "0"
		switch {
		case i == 0:
		case size >= 1e-3 && size < 1e6:
			label = strconv.FormatFloat(v, 'f', max(0, -power), 64)
		default:
			label = strconv.FormatFloat(v, 'g', 13, 64)
			if v, err := strconv.ParseFloat(label, 64); err == nil {
				label = strconv.FormatFloat(v, 'e', -1, 64)
			}
		}
		ticks = append(ticks, tick{v, typeset(label)})
	}
	return ticks
}

// logTicks marks an axis from 10^low to 10^high.
func logTicks(low, high float64) []tick {
	span := high - low
	if span < 1 {
		return linearTicks(extent{math.Pow(10, low), math.Pow(10, high)})
	}
	stride := int(math.Ceil(span / maxTicks))
	var ticks []tick
	for power := int(math.Floor(low)); power <= int(high); power++ {
		for digit := 1; digit <= 9; digit++ {
			v := float64(digit) * math.Pow10(power)
			switch log := math.Log10(v); {
			case log < low || log > high:
			case digit == 1 && power%stride == 0, span < 2.6 && (digit == 2 || digit == 5):
				ticks = append(ticks, tick{v, number(v)})
			case stride == 1:
				ticks = append(ticks, tick{value: v})
			}
		}
	}
	return ticks
}

// number writes v to four significant digits.
func number(v float64) string {
	if size := math.Abs(v); size >= 1e3 && size < 1e6 {
		return typeset(strconv.FormatFloat(v, 'f', 0, 64))
	}
	return typeset(strconv.FormatFloat(v, 'g', 4, 64))
}

// typeset uses true minus signs, and trims the exponent.
func typeset(number string) string {
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−").Replace(number)
}

// count writes n with its noun, which takes an s in the plural.
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
