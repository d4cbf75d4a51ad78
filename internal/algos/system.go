package algos

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
	"owlreg/internal/prox"
)

// system is the Newton system on the clusters that a Jacobian F·Fᵀ describes.
type system struct {
	jacobian prox.Jacobian
	factor   kernel.Cholesky
	reduced  []float64
}

// maxClusters bounds a system on the clusters, whose memory is their square.
const maxClusters = 4096

// tooLarge reports whether the system on some clusters would take too much memory.
func tooLarge(h hessian.Hessian, clusters *design.Clusters) bool {
	return clusters.Len() > maxClusters || math.IsInf(h.Costs(clusters).Reduce, 1)
}

// solve sets dst to the move d = F·c that solves (H + h″ + I/sigma)·d = b on the
// clusters. The Jacobian is that of a Step of size t, from which the penalty's own
// curvature follows: Fᵀh″F = (I − FᵀF)/t. It reports false if the system is too
// large, or singular to rounding.
func (s *system) solve(h hessian.Hessian, sigma, t float64, dst, b []float64) bool {
	clusters := &s.jacobian.Clusters
	if tooLarge(h, clusters) {
		return false
	}
	s.reduced = resize(s.reduced, clusters.Len())
	h.Reduce(&s.factor, clusters)
	for k := range s.reduced {
		square := 0.0
		for _, m := range clusters.Cluster(k) {
			square += m.Weight * m.Weight
		}
		s.factor.Row(k)[0] += square * (1/sigma - 1/t)
	}
	for _, d := range s.jacobian.Dampers {
		s.damp(d)
	}
	for k := range s.reduced {
		s.factor.Row(k)[0] += 1 / t
	}
	if !s.factor.Factor() {
		return false
	}
	s.jacobian.Gather(s.reduced, b)
	s.factor.Solve(s.reduced)
	s.jacobian.Spread(dst, s.reduced)
	return true
}

// damp replaces the matrix A by S·A·S, which is A − u·wᵀ − w·uᵀ for
// w = amount·Au − amount²/2·(uᵀAu)·u.
func (s *system) damp(d prox.Damper) {
	u, w := d.Unit, s.reduced
	for i := range slices.Backward(u) {
		row := s.factor.Row(i)
		w[i] = kernel.Dot(row, u[i:])
		kernel.Axpy(w[i+1:], u[i], row[1:])
	}
	kernel.Axpy(w, -d.Amount/2*kernel.Dot(u, w), u)
	kernel.Scale(w, d.Amount)
	for i := range u {
		kernel.Axpy(s.factor.Row(i), -u[i], w[i:])
		kernel.Axpy(s.factor.Row(i), -w[i], u[i:])
	}
}
