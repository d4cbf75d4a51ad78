package project

import (
	"owlreg/internal/kernel"
	"owlreg/internal/prox"
)

// boundary remembers how the last projection met the ball.
type boundary struct {
	inside bool
	normal []float64 // the point, less its projection
}

// begin records the point v.
func (b *boundary) begin(v []float64) { b.normal, b.inside = append(b.normal[:0], v...), false }

// stay leaves the point where it is.
func (b *boundary) stay(dst []float64) {
	copy(dst, b.normal)
	b.inside = true
}

// land records a projection whose norm is the radius but for rounding, and
// scales that rounding away.
func (b *boundary) land(dst []float64, norm, radius float64) {
	if norm > 0 {
		kernel.Scale(dst, radius/norm)
	}
	kernel.Axpy(b.normal, -1, dst)
}

// jacobian sets j to the derivative of the projection, given that of its prox.
func (b *boundary) jacobian(j *prox.Jacobian, ofProx func(*prox.Jacobian)) {
	if b.inside {
		j.Identity(len(b.normal))
		return
	}
	ofProx(j)
	j.Confine(b.normal)
}
