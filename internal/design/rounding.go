package design

import "math"

// Epsilon is the distance from 1 to the next float64.
const Epsilon = 0x1p-52

// Margin is the factor by which a figure must exceed its estimated rounding error to
// count as real.
const Margin = 64

// Rounding estimates the errors that floating point leaves in a loss and its derivatives
// at one point. They are typical sizes, and not worst cases.
type Rounding struct {
	// Loss is the error of the loss. It is infinite if nothing can be trusted.
	Loss float64
	// Gradient times Noise.Exposure[j] is the error of entry j of the gradient.
	Gradient float64
	// Curvature is the error of dᵀHd, for the Hessian H, over Σ (d[j]·Noise.Exposure[j])².
	// It is 0 for a loss that multiplies by the rows, where it is negligible.
	Curvature float64
	// Residual is the root mean square of y − μ, and Variance the mean second derivative
	// of the rows' losses.
	Residual, Variance float64
}

// Noise has, for each feature, the sizes that its rounding errors are in proportion to.
type Noise struct {
	// Length is the root mean square of the feature's column of Z.
	Length []float64
	// Exposure is the Length, raised by any cancellation in preparing the column.
	Exposure []float64
	// Magnitude is the Length before centring. The data's own last digits are a share of it.
	Magnitude []float64
	// Predictors counts the linear predictors of all the rows. No more features than
	// that can be independent.
	Predictors int
}

// Noise describes so many vectors of coefficients, one after the other.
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
	return n
}

// productError is the error of a sum of so many rows' products of two columns, over the
// columns' lengths.
func productError(rows int) float64 { return Epsilon * (1 + math.Sqrt(float64(rows))/100) }
