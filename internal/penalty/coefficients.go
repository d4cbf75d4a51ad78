package penalty

import (
	"gonum.org/v1/gonum/floats"

	"owlreg/internal/algos"
	"owlreg/internal/kernel"
)

// Coefficients is a vector β on the penalty's own scale, given by its non-zeros. Its methods take a
// penalty that came from Spec.New, and judge a fit without the help of a solver.
type Coefficients struct {
	// Count is the length of β.
	Count int
	// Values[k] is the coefficient of Features[k].
	Features []int
	Values   []float64
}

// under returns a penalty and a vector for it that stand for h and c. Only a penalty that cannot
// be restricted needs the zeros written out.
func (c Coefficients) under(h algos.Penalty) (algos.Penalty, []float64) {
	if screenable, ok := h.(algos.Screenable); ok {
		return screenable.On(c.Features), c.Values
	}
	return h, kernel.Scatter(c.Count, c.Features, c.Values)
}

// Norm returns the norm that h is built on, at c.
func (c Coefficients) Norm(h algos.Penalty) float64 {
	h, beta := c.under(h)
	return h.Gauge(beta)
}

// Value returns h at c, at the strength that was last set. It is 0 for a constraint.
func (c Coefficients) Value(h algos.Penalty) float64 {
	h, beta := c.under(h)
	return h.Value(beta)
}

// WithinRadius reports whether c lies in the ball h but for rounding. radius is the one that h was last
// solved at.
func (c Coefficients) WithinRadius(h algos.Penalty, radius float64) bool {
	if _, isNormBall := h.(algos.Screenable); isNormBall {
		return c.Norm(h) <= radius*(1+2e-9) // the solver raises a radius at the least norm by 1e-9
	}
	// An orbitope may be flat, and its gauge does not see a move out of its plane.
	_, beta := c.under(h)
	nearest := make([]float64, len(beta))
	h.Step(nearest, beta, 0)
	return floats.Distance(nearest, beta, 2) <= 1e-9*floats.Norm(nearest, 2)
}
