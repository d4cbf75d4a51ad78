package loss

import "owlreg/internal/kernel"

// Curved is a Model whose loss is not quadratic, with what a solver then needs.
type Curved struct{ *Model }

// Misfit is Pearson's χ² at the current point. It reports false if the free
// parameters have not converged there, so that the residual is no dual point.
func (c Curved) Misfit() (float64, bool) { return c.misfit, c.settled }

// Majorize sets dst to v times a matrix that the Hessian never exceeds. Poisson
// has no such matrix.
func (c Curved) Majorize(dst, v []float64) {
	most := 0.25 // a variance
	if c.name == Multinomial {
		most = 0.5 // an eigenvalue of diag(μ) − μμᵀ
	}
	all, product := c.z.All(), c.spare[0][0]
	for from := 0; from < len(v); from += len(all) {
		c.z.Multiply(product, all, v[from:][:len(all)])
		kernel.Standardize(product, product, 0, most, c.weights)
		c.z.Correlate(dst[from:], all, product)
	}
}
