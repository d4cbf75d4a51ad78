package project

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/prox"
)

// BoxedOWL projects onto the part of an OWL ball that lies within a box.
type BoxedOWL struct {
	*prox.BoxedOWL
	weight float64   // the first and largest weight
	theta  float64   // the prox's strength in the last projection; 0 if the ball did not bind
	normal []float64 // the point, less its projection
}

// NewBoxedOWL returns the projection for weights that pass norms.CheckWeights.
func NewBoxedOWL(weights []float64, box prox.Box) *BoxedOWL {
	return &BoxedOWL{BoxedOWL: prox.NewBoxedOWL(weights, box), weight: weights[0]}
}

// Apply sets dst to the projection of v: the boxed prox whose norm is the radius, or as
// near to it as the box allows.
func (o *BoxedOWL) Apply(dst, v []float64, radius float64) {
	o.normal = append(o.normal[:0], v...)
	o.Load(v, 0)
	excess := func(theta float64) float64 { return o.Move(theta) - radius }
	if excess(0) <= 0 {
		o.theta = 0
		o.Write(dst)
		return
	}
	// The root is usually near the last one.
	low, high := 0.0, 1.05*o.theta
	if high == 0 {
		high = floats.Norm(v, math.Inf(1))/o.weight + math.SmallestNonzeroFloat64
	} else if excess(0.95*o.theta) > 0 {
		low = 0.95 * o.theta
	}
	for step := 0; step < 30 && excess(high) > 0; step++ {
		low, high = high, 4*high
	}
	o.theta = brent(excess, low, high)
	o.Move(o.theta)
	o.Write(dst)
	floats.Sub(o.normal, dst)
}

// Jacobian sets j to the derivative of the last projection.
func (o *BoxedOWL) Jacobian(j *prox.Jacobian) {
	o.BoxedOWL.Jacobian(j)
	if o.theta > 0 {
		j.Confine(o.normal)
	}
}
