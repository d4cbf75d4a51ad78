package algos

import (
	"context"
	"math"
	"slices"

	"owlreg/internal/loss"
)

// Refit minimises the loss with no penalty, and keeps the clusters of a fit. values[k] is the non-zero
// coefficient of features[k], and clusters[k] is its cluster, numbered from 1. The result's Beta has the
// new values in the same order. Within a cluster they keep their
// ratios. If the minimum is not unique, Refit takes the one nearest to values.
//
// If the classes are separable it stops where the loss has fallen to saturation times that of the empty
// model. The only error is that of ctx.
func (s *Solver) Refit(ctx context.Context, features []int, values []float64, clusters []int, saturation, tolerance float64) (Result, error) {
	m, n := newMonitor(ctx, Limits{Tolerance: tolerance, MaxIterations: math.MaxInt}, nil), s.newton()
	f := n.newFace(features, values, clusters)
	if last := n.refitted; last != nil && last.serves(f, saturation, tolerance) {
		return last.result, ctx.Err()
	}
	end := n.minimize(m, f, faceOptions{saturation: saturation * n.null})
	if end.separated && end.loss <= saturation*n.null {
		end.excess = 0
	}
	m.result.Beta, m.result.Loss, m.result.Objective = f.beta, end.loss, end.loss
	s.concludeWithoutGap(m, end, true)
	n.refitted = nil
	// A quadratic loss takes one step, which is no dearer than the test for a unique minimum.
	if m.result.Stop == Converged && !isQuadratic(n.loss) && (end.separated || n.isRegular(f, 1e-8*end.rounding.Variance)) {
		n.refitted = &refitted{f, saturation, tolerance, m.result}
	}
	return m.finish()
}

// refitted is a refit that is as good from any other start: its minimum is unique, or lies at infinity.
// Neighbouring fits on a path often have the same clusters.
type refitted struct {
	face                  *face
	saturation, tolerance float64
	result                Result
}

func (r *refitted) serves(f *face, saturation, tolerance float64) bool {
	return r.saturation == saturation && r.tolerance == tolerance && slices.Equal(r.face.features, f.features) &&
		slices.Equal(r.face.ties(), f.ties())
}

// concludeWithoutGap records how Newton's method ended. The result's Objective must already be set. isFree says that no
// penalty or constraint held the coefficients back.
func (s *Solver) concludeWithoutGap(m *monitor, end faceResult, isFree bool) {
	r, scale := &m.result, GapScale(m.result.Objective, s.empty.loss)
	// The steps do not show separation if they start at the end of the way, but the loss does.
	if glm, ok := s.loss.(NonQuadratic); ok && isFree && glm.Separable() && end.loss < loss.RunawayGain*s.empty.loss {
		end.separated = true
	}
	r.Gap, r.Certified = ratio(end.excess+end.rounding.Loss, scale), false
	r.Rounding, r.Separated = end.rounding.Loss, end.separated
	m.conclude(scale)
}
