package design

import (
	"math"
	"slices"
)

// Epsilon is the distance from 1 to the next float64.
const Epsilon = 0x1p-52

// Margin is the factor by which a figure must exceed its estimated rounding error to
// count as real.
const Margin = 64

// Cancellation is the share of a sum of squares below which the remainder of a subtraction from it
// is only rounding error.
const Cancellation = 1e-13

// Rounding estimates the errors that floating point leaves in a loss and its derivatives
// at one point. They are typical sizes, and not worst cases.
type Rounding struct {
	// Loss is the error of the loss. It is infinite if nothing can be trusted.
	Loss float64
	// Gradient·Noise.Exposure[j] is the error of entry j of the gradient.
	Gradient float64
	// Curvature·Σ (d[j]·Noise.Exposure[j])² is the error of dᵀHd, where H is the Hessian. It is 0 for a
	// loss that multiplies by the rows, where that error is negligible.
	Curvature float64
	// Residual is the root mean square of y − μ, and Variance the mean second derivative
	// of the rows' losses.
	Residual, Variance float64
}

// Noise holds, for each feature, the sizes to which its rounding errors are proportional.
type Noise struct {
	// Length is the root mean square of the feature's column of Z.
	Length []float64
	// Exposure is the size that the errors of the column's products are proportional to. It is the Length,
	// or more if digits were cancelled in preparing the column.
	Exposure []float64
	// Magnitude is the root mean square of the column before centring. The rounding of the data itself is
	// proportional to it.
	Magnitude []float64
	// Predictors counts the linear predictors of all the rows. No more features than
	// that can be independent.
	Predictors int
}

// Noise returns the Noise of a model that has the given number of coefficient vectors, one after another.
func (u Units) Noise(vectors int) Noise {
	n := Noise{Predictors: vectors * u.Rows, Length: u.Lengths, Magnitude: make([]float64, vectors*len(u.Lengths))}
	if vectors > 1 {
		n.Length = make([]float64, len(n.Magnitude))
	}
	for f := range n.Magnitude {
		j := f % len(u.Lengths)
		n.Length[f], n.Magnitude[f] = u.Lengths[j], u.Magnitude(j)
	}
	n.Exposure = n.Length
	if u.Magnification != nil {
		n.Exposure = slices.Clone(n.Length)
		for f := range n.Exposure {
			n.Exposure[f] *= u.Magnification[f%len(u.Lengths)]
		}
	}
	return n
}

// ProductError returns the typical error of the mean product of two columns over the given number of rows,
// relative to the product of the columns' lengths.
func ProductError(rows int) float64 { return Epsilon * (1 + math.Sqrt(float64(rows))/100) }
