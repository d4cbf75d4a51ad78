package algos

import (
	"context"
	"math"
)

// Refit minimises the loss with no penalty, over the magnitudes of given clusters. It takes
// the non-zero values of some features, with their clusters, counted from 1. The Beta of
// its result has new values for them, which are equal in magnitude, and keep their relative
// signs, within each cluster. If those are not unique they are the nearest.
//
// If the classes are separable it stops where the loss has fallen to saturation times that
// of the empty model. Its only error is that of ctx.
func (s *Solver) Refit(ctx context.Context, features []int, values []float64, clusters []int, saturation, tolerance float64) (Result, error) {
	m, n := newMonitor(ctx, Limits{Tolerance: tolerance, MaxIterations: math.MaxInt}, nil), s.newton()
	f := n.newFace(features, values, clusters)
	end := n.minimize(m, f, faceOptions{saturation: saturation * n.null})
	if end.separated && end.loss <= saturation*n.null {
		end.excess = 0
	}
	m.result.Beta, m.result.Loss, m.result.Objective = f.beta, end.loss, end.loss
	m.concludeWithoutGap(end, n.null)
	return m.finish()
}

// concludeWithoutGap records how Newton's method ended, for a result that has its objective.
func (m *monitor) concludeWithoutGap(end faceResult, null float64) {
	r, scale := &m.result, GapScale(m.result.Objective, null)
	r.Gap, r.Certified = ratio(end.excess+end.rounding.Loss, scale), false
	r.Rounding, r.Separated = end.rounding.Loss, end.separated
	m.conclude(scale)
}
