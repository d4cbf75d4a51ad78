package design

import (
	"fmt"
	"math"
)

// Scaling says what each centred column is divided by.
type Scaling string

// The scalings. SD uses the divisor n.
const (
	SD       Scaling = "sd"
	L2       Scaling = "l2"
	MaxAbs   Scaling = "max-abs"
	Unscaled Scaling = "none"
)

// Preparation says how the data becomes a problem. The zero value centres the
// columns and divides them by their standard deviations.
type Preparation struct {
	Scaling Scaling
	// NoIntercept leaves the columns and the response uncentred.
	NoIntercept bool
}

// Units relates a problem to its data: column j of Z is (x − Centre[j])·Factor[j].
type Units struct {
	// Rows counts those of positive weight, and Weight is their total.
	Rows   int
	Weight float64
	Centre []float64
	// Factor is zero for a column that is constant to fourteen digits.
	Factor []float64
	// Length is the root mean square of the entries of Z, constant columns aside.
	Length float64
}

// typical is the root mean square of the lengths that are not zero.
func typical(lengths []float64) float64 {
	squares, count := 0.0, 0
	for _, length := range lengths {
		if length > 0 {
			squares, count = squares+length*length, count+1
		}
	}
	return math.Sqrt(squares / float64(max(count, 1)))
}

// Spreads outside this range would overflow or vanish in the products of a fit.
const minSpread, maxSpread = 1e-60, 1e60

// RangeError reports a column whose values are too large or vary too little.
type RangeError struct {
	// Column is the feature's index, or Response.
	Column int
}

// Response stands for the response in a RangeError.
const Response = -1

func (e *RangeError) Error() string {
	return fmt.Sprintf("its values exceed %g, or differ by less than %g; rescale it", maxSpread, minSpread)
}

// summary describes a column over the rows in use.
type summary struct {
	mean, variance float64
	constant       bool
}

func (s summary) inRange() bool {
	return math.Abs(s.mean) <= maxSpread &&
		(s.constant || s.variance >= minSpread*minSpread && s.variance <= maxSpread*maxSpread)
}

// flat reports whether a column is constant but for rounding, as a sum of shares
// is. Scaling would blow that rounding up into a feature.
func (s summary) flat() bool { return s.constant || s.variance <= 1e-28*s.mean*s.mean }

// centre is what is subtracted from a column.
func (p Preparation) centre(s summary) float64 {
	if p.NoIntercept {
		return 0
	}
	return s.mean
}

// meanSquare is that of the column less its centre.
func (p Preparation) meanSquare(s summary) float64 {
	left := s.mean - p.centre(s)
	return s.variance + left*left
}

// factor is what a centred column is multiplied by. Only MaxAbs calls largest.
func (p Preparation) factor(s summary, weight float64, largest func() float64) float64 {
	if s.flat() {
		return 0
	}
	switch p.Scaling {
	case Unscaled:
		return 1
	case L2:
		return 1 / math.Sqrt(p.meanSquare(s)*weight)
	case MaxAbs:
		return 1 / largest()
	default:
		return 1 / math.Sqrt(s.variance)
	}
}
