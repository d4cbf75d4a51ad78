package bench

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/design"
	"owlreg/internal/estimator"
	"owlreg/internal/kernel"
	"owlreg/internal/norms"
	"owlreg/internal/simulate"
)

// cgProblem is OWL-I on the correlated design. It measures iterates as the paper
// does, in the summed loss f, and apart from the solver's own certificate.
type cgProblem struct {
	owlProblem
	weights []float64
	norm    *norms.OWL
	// optimum is f at a tight solution.
	radius, optimum    float64
	residual, gradient []float64
}

func (l *lab) cgProblem(ctx context.Context, features int, seed uint64) (*cgProblem, error) {
	o, err := l.owlProblem(ctx, simulate.Spec{Design: simulate.OWLCorrelated, Features: features, Seed: seed}, drawn)
	if err != nil {
		return nil, err
	}
	c := &cgProblem{owlProblem: o, weights: oscar.SortedWeights(features, features), residual: make([]float64, features), gradient: make([]float64, features)}
	c.norm = norms.NewOWL(c.weights)
	c.radius = c.norm.Value(o.truth)
	fit, err := l.fit(ctx, o.fitter(autoI, tight, estimator.DefaultIterations), c.radius)
	if err != nil {
		return nil, err
	}
	c.optimum = fit.Objective
	return c, nil
}

func cgSettings(p page, size Size) {
	owlSettings(p, size)
	p.setting(davis, "Design", "square, with column covariance 0.8^|i−j|, centred and standardised")
	p.setting(ours, "Response", "as drawn, so that the true coefficients keep their scale; Davis's script standardises it")
	p.setting(davis, "Radius", "the norm of the true coefficients")
	p.setting(ours, "The optimum f*", "from the auto solver, at a relative gap of 1e-11")
}

// descend sets residual to y − Xβ, and gradient to Xᵀ times that. A nil y is zero.
func (c *cgProblem) descend(y, beta []float64) {
	clear(c.residual)
	copy(c.residual, y)
	for j, b := range beta {
		column := design.ColumnOf(c.data.X, j)
		column.AddTo(c.residual, -b)
	}
	for j := range c.gradient {
		c.gradient[j] = kernel.Dot(design.ColumnOf(c.data.X, j).Values, c.residual)
	}
}

// measure returns the surrogate duality gap, radius·Ω*(g) − ⟨g, β⟩, and f − f*.
func (c *cgProblem) measure(beta []float64) (gap, excess float64) {
	c.descend(c.data.Y, beta)
	return c.radius*c.norm.Dual(c.gradient, 0) - kernel.Dot(c.gradient, beta), kernel.Dot(c.residual, c.residual)/2 - c.optimum
}

// curvature is Theorem 2's Lip·(2·radius/mean(w))². The power method finds Lip from
// below, which can only make the bound harder to meet.
func (c *cgProblem) curvature() float64 {
	v, lip := slices.Clone(c.truth), 0.0
	for range 200 {
		floats.Scale(1/floats.Norm(v, 2), v)
		c.descend(nil, v)
		lip = floats.Norm(c.gradient, 2)
		copy(v, c.gradient)
	}
	return lip * math.Pow(2*c.radius*float64(len(c.weights))/floats.Sum(c.weights), 2)
}
