package loss

import (
	"owlreg/internal/kernel"
)

// GLM is a Profile whose family is not quadratic, with what a solver then needs.
type GLM struct{ *Profile }

// ChiSquare returns Pearson's χ² at the current point. It reports false if the free
// parameters have not converged there, so that the residual is no dual point.
func (c GLM) ChiSquare() (float64, bool) { return c.pearson, c.converged }

// Separable is that of the family.
func (c GLM) Separable() bool { return c.family.Separable() }

// Majorize sets dst to v times a matrix that the Hessian never exceeds. The family must have
// a MaxCurvature.
func (c GLM) Majorize(dst, v []float64) {
	all, product := c.z.All(), c.spare[0][0]
	for from := 0; from < len(v); from += len(all) {
		c.z.Multiply(product, all, v[from:][:len(all)])
		kernel.Standardize(product, product, 0, c.family.MaxCurvature, c.weights)
		c.z.Correlate(dst[from:], all, product)
	}
}
