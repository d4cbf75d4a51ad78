package design

import (
	"fmt"
	"math"
	"slices"
)

// Scaling says what each centred column is divided by.
type Scaling string

// These are the scalings. SD is the standard deviation with the divisor n, L2 the Euclidean length, and
// MaxAbs the largest magnitude.
const (
	SD       Scaling = "sd"
	L2       Scaling = "l2"
	MaxAbs   Scaling = "max-abs"
	Unscaled Scaling = "none"
)

// Preparation says how the columns of X are turned into those of Z. The zero value centres them and
// divides them by their standard deviations.
type Preparation struct {
	Scaling Scaling
	// NoIntercept leaves the columns and the response uncentred.
	NoIntercept bool
	// Balanced multiplies each scaled column by the power of two that brings its length
	// nearest to 1. Units.Balance records those powers, so the penalty need not change.
	Balanced bool
	// Grouping is nil unless there are feature groups or penalty factors.
	Grouping *Grouping
}

// ungrouped returns the part of the Preparation that comes before its Grouping.
func (p Preparation) ungrouped() Preparation {
	if p.Grouping != nil {
		p.Grouping, p.Balanced = nil, false
	}
	return p
}

// Units relates Z to the data: column j of Z is (xⱼ − Centre[j])·Factor[j]. In an orthonormalised feature
// group, xⱼ stands for a combination of the group's columns, which Bases describes.
type Units struct {
	// Rows is the number of rows of positive weight, and Weight is their total weight.
	Rows   int
	Weight float64
	Centre []float64
	// Factor is zero for a column that centring leaves empty: one that is constant to
	// fourteen digits or, with no intercept, zero.
	Factor []float64
	// Lengths has the root mean square of each column of Z.
	Lengths []float64
	// Balance is nil unless the Preparation is Balanced. The penalty then applies to
	// Balance[j] times the coefficient of column j of Z.
	Balance []float64
	// Bases and Magnification are nil unless some feature groups are orthonormalised. Magnification[j] is then
	// the factor by which the terms that make column j of Z are larger than it, and so are its rounding errors.
	Bases         *Bases
	Magnification []float64
	// memberMagnitudes is nil likewise. It has the Magnitude of each member of a basis, which is that of its terms.
	memberMagnitudes []float64

	// typicalLength is the TypicalLength from before a Grouping was folded in, or 0 if there was none.
	typicalLength float64
}

// Standard returns the units of the standardised columns, each of which is one feature of the data.
func (u Units) Standard() Units {
	if u.Bases == nil {
		return u
	}
	return u.Bases.Standard
}

// newUnits returns Units with room for the given number of columns, which set then fills in.
func newUnits(rows int, weight float64, columns int, prep Preparation) Units {
	u := Units{Rows: rows, Weight: weight, Centre: make([]float64, columns), Factor: make([]float64, columns), Lengths: make([]float64, columns)}
	if prep.Balanced {
		u.Balance = slices.Repeat([]float64{1}, columns)
	}
	return u
}

// set computes the centre, the factor and the length of column j. It calls extremes only for MaxAbs.
func (u *Units) set(j int, column Summary, prep Preparation, extremes func() (low, high float64)) {
	u.Centre[j] = prep.centre(column)
	u.Factor[j] = prep.factor(column, u.Weight, func() float64 {
		low, high := extremes()
		return max(high-u.Centre[j], u.Centre[j]-low)
	})
	u.Lengths[j] = u.Factor[j] * math.Sqrt(prep.meanSquare(column))
	if prep.Balanced {
		u.Balance[j] = balanceFor(u.Lengths[j])
		u.Factor[j] *= u.Balance[j]
		u.Lengths[j] *= u.Balance[j]
	}
}

// balanceFor returns the power of two that brings a length nearest to 1, or 1 if the length is 0.
func balanceFor(length float64) float64 {
	if !(length > 0) {
		return 1
	}
	// Rounding at one half would let the last digit of a length such as √2 decide.
	return math.Exp2(-math.Floor(math.Log2(length) + 0.49123))
}

// Select returns the units of the listed columns. If there are Bases, the list is as Grouping.Select takes it.
func (u Units) Select(columns []int) Units {
	u.Centre, u.Factor = pick(u.Centre, columns), pick(u.Factor, columns)
	u.Lengths, u.Balance = pick(u.Lengths, columns), pick(u.Balance, columns)
	u.Bases, u.Magnification = u.Bases.selected(columns), pick(u.Magnification, columns)
	u.memberMagnitudes = pick(u.memberMagnitudes, columns)
	return u
}

// Penalized converts a coefficient of column j of Z to the scale that the penalty sees.
func (u Units) Penalized(j int, coefficient float64) float64 {
	if u.Balance == nil {
		return coefficient
	}
	return coefficient * u.Balance[j]
}

// Magnitude is the root mean square of column j of Z before it was centred.
func (u Units) Magnitude(j int) float64 {
	if u.memberMagnitudes != nil && u.memberMagnitudes[j] > 0 {
		return u.memberMagnitudes[j]
	}
	return math.Hypot(u.Lengths[j], u.Centre[j]*u.Factor[j])
}

// TypicalLength is the root mean square of the scaled columns' entries, on the scale that
// the penalty sees. Empty columns do not count, and nor do penalty factors or the sizes of feature groups.
func (u Units) TypicalLength() float64 {
	if u.typicalLength > 0 {
		return u.typicalLength
	}
	squares, count := 0.0, 0
	for j, length := range u.Lengths {
		length /= u.Penalized(j, 1)
		if length > 0 {
			squares, count = squares+length*length, count+1
		}
	}
	return math.Sqrt(squares / float64(max(count, 1)))
}

// Imbalance is the length of the longest column of Z over that of the shortest that is
// not empty.
func (u Units) Imbalance() float64 {
	shortest, longest := math.Inf(1), 0.0
	for _, length := range u.Lengths {
		if length > 0 {
			shortest, longest = min(shortest, length), max(longest, length)
		}
	}
	return longest / shortest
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

// Summary holds the weighted statistics of a column over the rows in use.
type Summary struct {
	// Variance has the total weight as its divisor.
	Mean, Variance float64
	// Constant is true if all the rows in use have exactly the same value, which Mean then is.
	Constant bool
}

func (s Summary) inRange() bool {
	return math.Abs(s.Mean) <= maxSpread &&
		(s.Constant || s.Variance >= minSpread*minSpread && s.Variance <= maxSpread*maxSpread)
}

// flat reports whether a column is constant but for rounding, as a sum of proportions is. Scaling would
// blow that rounding up into a feature.
func (s Summary) flat() bool { return s.Constant || s.Variance <= 1e-28*s.Mean*s.Mean }

// centre returns what is subtracted from a column.
func (p Preparation) centre(s Summary) float64 {
	if p.NoIntercept {
		return 0
	}
	return s.Mean
}

// meanSquare returns the mean square of a column after its centre is subtracted.
func (p Preparation) meanSquare(s Summary) float64 {
	left := s.Mean - p.centre(s)
	return s.Variance + left*left
}

// factor returns what a centred column is multiplied by. It calls largest only for MaxAbs.
func (p Preparation) factor(s Summary, weight float64, largest func() float64) float64 {
	if s.flat() && (!p.NoIntercept || s.Mean == 0) {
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
		if s.flat() {
			return 1 / math.Abs(s.Mean) // its magnitude stands in for a standard deviation of 0
		}
		return 1 / math.Sqrt(s.Variance)
	}
}

// ConstantFactor is the factor that a constant column would have with no intercept, or
// 1 if it is zero. It serves a penalty under which such a column still has a coefficient.
func (p Preparation) ConstantFactor(value, weight float64) float64 {
	column := Summary{Mean: value, Constant: true}
	p.NoIntercept = true
	if value == 0 || !p.inRange(column) {
		return 1
	}
	return p.factor(column, weight, func() float64 { return math.Abs(value) })
}

// inRange reports whether a feature can be fitted without overflow or underflow. With no intercept, the
// value of a constant feature takes the place of its spread.
func (p Preparation) inRange(s Summary) bool {
	return s.inRange() && !(p.NoIntercept && s.Constant && s.Mean != 0 && math.Abs(s.Mean) < minSpread)
}
