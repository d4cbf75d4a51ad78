package project

import (
	"owlreg/internal/norms"
	"owlreg/internal/prox"
)

// OWL projects onto balls of an OWL norm. The norm of prox(v, θ) is convex,
// piecewise linear and falling in θ, and the projection is where it meets the radius.
type OWL struct {
	boundary
	prox  *prox.OWL
	norm  *norms.OWL
	theta float64 // the strength of the prox that gave the last projection
}

// NewOWL returns the projection for weights that pass norms.CheckWeights.
func NewOWL(weights []float64) *OWL {
	return &OWL{prox: prox.NewOWL(weights), norm: norms.NewOWL(weights)}
}

// Apply sets dst to the projection of v, by Newton's method. From below the root
// it never overshoots, and it ends exactly once the blocks stop merging.
func (o *OWL) Apply(dst, v []float64, radius float64) {
	o.begin(v)
	// Starting just under the last root lets the sort skip most of a long vector.
	theta := 0.999 * o.theta
	o.prox.Load(v, theta)
	norm, rate := o.prox.Norm()
	if norm < radius && theta > 0 {
		// The tangent of a convex function meets the radius below the root.
		theta = max(theta+(norm-radius)/rate, 0)
		o.prox.Load(v, theta)
		norm, rate = o.prox.Norm()
	}
	if norm <= radius && theta == 0 {
		o.theta = 0
		o.stay(dst)
		return
	}
	for previous := 0.0; norm > radius && rate != previous; {
		theta += (norm - radius) / rate
		previous = rate
		o.prox.Raise(theta)
		norm, rate = o.prox.Norm()
	}
	o.finish(dst, theta, norm, radius)
}

// ApplyBrent is Apply by Brent's method, as Zeng and Figueiredo (2014) have it.
func (o *OWL) ApplyBrent(dst, v []float64, radius float64) {
	o.begin(v)
	o.prox.Load(v, 0)
	normAt := func(theta float64) float64 {
		o.prox.Restart(theta)
		norm, _ := o.prox.Norm()
		return norm
	}
	if normAt(0) <= radius {
		o.stay(dst)
		return
	}
	theta := brent(func(theta float64) float64 { return normAt(theta) - radius }, 0, o.norm.Dual(v, 0))
	o.finish(dst, theta, normAt(theta), radius)
}

func (o *OWL) finish(dst []float64, theta, norm, radius float64) {
	o.theta = theta
	o.prox.Write(dst)
	if norm == 0 {
		// The radius is lost in the rounding of v. The limit of the projection is an atom.
		o.norm.Atom(dst, o.normal)
		norm = 1
	}
	o.land(dst, norm, radius)
}

// Jacobian sets j to the derivative of the last projection.
func (o *OWL) Jacobian(j *prox.Jacobian) { o.jacobian(j, o.prox.Jacobian) }
