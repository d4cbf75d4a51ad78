package project

import (
	"owlreg/internal/prox"
)

// KSupport projects onto balls of the k-support norm.
type KSupport struct {
	boundary
	prox *prox.KSupport
}

// NewKSupport returns the projection for k ≥ 1.
func NewKSupport(k int) *KSupport { return &KSupport{prox: prox.NewKSupport(k)} }

// Apply sets dst to the projection of v onto the ball of a positive radius.
func (s *KSupport) Apply(dst, v []float64, radius float64) {
	s.begin(v)
	s.prox.Load(v)
	normAt := func(t float64) float64 {
		s.prox.Move(t)
		return s.prox.Norm()
	}
	outside := normAt(0)
	if outside <= radius {
		s.stay(dst)
		return
	}
	// The reciprocal of the norm is nearly linear in t. At the root, t·radius is
	// the dual norm of v − dst, which is at most the norm of v.
	t := brent(func(t float64) float64 { return 1 - radius/normAt(t) }, 0, outside/radius)
	norm := normAt(t)
	s.prox.Write(dst)
	s.land(dst, norm, radius)
}

// Jacobian sets j to the derivative of the last projection.
func (s *KSupport) Jacobian(j *prox.Jacobian) { s.jacobian(j, s.prox.Jacobian) }
