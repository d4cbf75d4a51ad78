package algos

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// conjugates is a set of directions that are orthonormal in the inner product of a
// Hessian H, each with its product with H.
type conjugates struct{ directions, products [][]float64 }

// maxConjugateCells bounds the entries of the directions that a solve keeps.
const maxConjugateCells = 1 << 20

// remove makes q conjugate to the directions: orthogonal to them in that inner product. It goes over them
// twice, for accuracy.
func (c *conjugates) remove(q []float64) {
	for range 2 {
		for i, product := range c.products {
			kernel.Axpy(q, -kernel.Dot(product, q), c.directions[i])
		}
	}
}

// add normalises a direction q and its product Hq, given curve = qᵀHq, and keeps both slices.
func (c *conjugates) add(q, product []float64, curve float64) {
	kernel.Scale(q, 1/math.Sqrt(curve))
	kernel.Scale(product, 1/math.Sqrt(curve))
	c.directions, c.products = append(c.directions, q), append(c.products, product)
}

// accuracy says how closely to solve a Newton system.
type accuracy struct {
	rounding design.Rounding
	// slope·Noise.Exposure[j] is the rounding error of entry j of the right-hand side.
	slope float64
	// ample, if not 0, is a gain so large that a roughly solved step will do.
	ample float64
	// whole, if not 0, is a gain at which the solve stops, because nothing worth having is left.
	whole      float64
	iterations int
}

// newtonStep is the solution of a Newton system, for the features of a face.
type newtonStep struct {
	move []float64
	// gain is the fall in the quadratic model: half the square of the Newton decrement.
	gain float64
	// resolved is true if what is left of the right-hand side is only rounding error.
	resolved bool
	// flat, if not nil, is a direction of descent along which no curvature can be seen.
	flat []float64
}

// solve solves H·move = g on a face, by conjugate gradients with the preconditioner.
//
// The products with H go through the rows, where there are any, and each direction is made
// conjugate to all before it. So the method is as accurate as a QR factorisation, though
// it works on the normal equations. Where H is singular the move is the shortest.
func (n *exactNewton) solve(m *monitor, f *face, g []float64, a accuracy) newtonStep {
	size := f.clusters.Len()
	residual, total := make([]float64, size), make([]float64, size)
	f.clusters.Gather(residual, g)
	f.project(residual)
	out := newtonStep{move: make([]float64, len(g))}
	var basis conjugates
	for first, done := 0.0, 0; done < a.iterations && !m.expired(); done++ {
		q := slices.Clone(residual)
		if n.factored {
			n.factor.Solve(q)
			f.project(q)
		}
		left := kernel.Dot(q, residual)
		if done == 0 {
			first = left
		} else if a.ample > 0 && out.gain > a.ample && left < 1e-6*first {
			break
		}
		basis.remove(q)
		f.project(q)
		slope := kernel.Dot(q, residual)
		noise := math.Abs(slope) <= a.slope*uncertainty(q, f.exposure)
		if math.IsNaN(slope) || noise && isNoise(residual, 16*a.slope, f.exposure) {
			out.resolved = noise
			break
		}
		product := n.bend(f, q)
		curve := kernel.Dot(q, product)
		// Nearly collinear columns differ in their last digits, whatever they mean.
		lastDigits := dataSlope * a.rounding.Residual * uncertainty(q, f.magnitude)
		if f.isFlat(q, curve, a.rounding) {
			out.resolved = noise || math.Abs(slope) <= 10*lastDigits
			if !out.resolved {
				out.flat = make([]float64, len(g))
				kernel.Scale(q, math.Copysign(1, slope))
				f.clusters.Spread(out.flat, q)
			}
			break
		}
		futile := noise && slope*slope <= 1e-20*curve*n.null
		collinear := curve < 1e-6*a.rounding.Variance*kernel.Dot(q, q)
		if futile || collinear && (!noise || a.rounding.Curvature == 0) && math.Abs(slope) <= lastDigits {
			out.resolved = true
			break
		}
		kernel.Axpy(total, slope/curve, q)
		kernel.Axpy(residual, -slope/curve, product)
		out.gain += slope * slope / curve / 2
		if a.whole > 0 && out.gain >= a.whole {
			break
		}
		if len(basis.directions) > max(maxConjugateCells/size, 32) {
			basis = conjugates{} // the last direction is all that exact arithmetic would need
		}
		basis.add(q, product, curve)
	}
	f.clusters.Spread(out.move, total)
	return out
}

// dataSlope is the correlation with the residual that can come from the fifteenth digits of a column
// alone. dataSpread is the share of a column's magnitude below which its variation counts as zero.
const dataSlope, dataSpread = 2e-15, 1e-14

// bend returns the product of the Hessian on a face with a direction of it.
func (n *exactNewton) bend(f *face, q []float64) []float64 {
	spread, product := make([]float64, len(f.features)), make([]float64, len(q))
	f.clusters.Spread(spread, q)
	n.loss.HessianProduct(spread, f.features, f.features, spread)
	f.clusters.Gather(product, spread)
	f.project(product)
	return product
}

// isFlat reports whether a direction's curvature qᵀHq is within rounding error of zero.
func (f *face) isFlat(q []float64, curve float64, rounding design.Rounding) bool {
	noise := 0.0
	for k, x := range q {
		data, sums := dataSpread*x*f.magnitude[k], x*f.exposure[k]
		noise += data*data*rounding.Variance + design.Margin*rounding.Curvature*sums*sums
	}
	return !(curve > noise)
}
