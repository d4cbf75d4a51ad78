package algos

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// solveWithGap runs the method at the current strength, and then allows for rounding in
// the gap that it ends on.
func (s *Solver) solveWithGap(m *monitor) {
	tolerance := m.Tolerance
	s.run(m, s.strength)
	if m.result.Stop == interrupted {
		return
	}
	allowance := s.allowForRounding(m)
	if m.result.Stop == Converged && m.result.Gap > tolerance && allowance < tolerance/2 {
		m.Tolerance = (tolerance - allowance) / 2
		s.run(m, s.strength)
		m.Tolerance = tolerance
		s.allowForRounding(m)
	}
	r := &m.result
	if r.Gap > tolerance && (r.Stop == Converged || r.Stop == Stalled) {
		scale := s.objective.scale(r.Objective)
		s.correctDual(m, func(c correction) bool {
			// The loss's part of the gap is a sum of squares, and (a + b)² ≤ 2a² + 2b².
			_, gap := s.objective.certifyWithin(&point{beta: s.at.beta, g: c.g, loss: c.from.loss, misfit: c.from.misfit}, c.margins)
			r.Gap = min(r.Gap, 2*gap+(2*c.curve+r.Rounding)/scale)
			return r.Gap <= tolerance
		})
	}
	m.conclude(s.objective.scale(r.Objective))
}

// conclude sets the reason to stop from the final gap, which allows for rounding. scale is what the gap
// was divided by.
func (m *monitor) conclude(scale float64) {
	switch r := &m.result; {
	case r.Stop == interrupted || r.Stop == Diverged:
	case r.Gap <= m.Tolerance:
		r.Stop = Converged
	case r.Rounding > m.Tolerance*scale/2:
		r.Stop = Rounded
	case r.Stop == Converged:
		r.Stop = Stalled
	}
}

// allowForRounding raises the recorded gap by what rounding may hide, and returns how much.
func (s *Solver) allowForRounding(m *monitor) (allowance float64) {
	s.support = kernel.AppendNonZeros(s.support[:0], s.at.beta)
	rounding, r := s.loss.Rounding(s.support, kernel.Gather(s.at.beta, s.support)), &m.result
	value, gap := s.objective.certifyWithin(&s.at, s.margins(rounding.Gradient))
	gap = max(gap, r.Gap) + ratio(rounding.Loss, s.objective.scale(value))
	allowance, r.Gap, r.Rounding = gap-r.Gap, gap, rounding.Loss
	return allowance
}

// margins bound the rounding error of a gradient: that of entry j is share·sizes[j].
type margins struct {
	share float64
	sizes []float64
	// scratch has room for a gradient.
	scratch []float64
}

// margins returns the margins that go with the Gradient field of a design.Rounding.
func (s *Solver) margins(gradient float64) *margins {
	s.scratch = resize(s.scratch, len(s.at.g))
	return &margins{gradient, s.loss.Noise().Exposure, s.scratch}
}

// on returns the most by which the errors can change ⟨g, v⟩.
func (m *margins) on(v []float64) float64 { return m.share * uncertainty(v, m.sizes) }

// nonZeros returns the indices and the values of the non-zeros of beta.
func nonZeros(beta []float64) (features []int, values []float64) {
	features = kernel.AppendNonZeros([]int{}, beta)
	return features, kernel.Gather(beta, features)
}

// correction is the dual point of from.beta + move, for a move that is too small to add to
// from.beta. It is found to first order, which for a quadratic loss is exact.
type correction struct {
	from *point
	// move and the corrected negative gradient g have an entry for every feature. margins bounds the error
	// of g.
	move, g []float64
	margins *margins
	// curve is moveᵀ·H·move.
	curve float64
}

// correctDual offers dual points that may be better than the current residual, until visit accepts one.
//
// Changing the last digit of a coefficient can move the gradient of a long column, or of nearly collinear
// ones, by more than a weak penalty allows. Shrinking the whole residual to make up for that widens the
// gap far more than a small move that lowers just those gradients.
func (s *Solver) correctDual(m *monitor, visit func(correction) bool) {
	features, values := nonZeros(s.at.beta)
	if len(features) == 0 || len(features) > maxClusters {
		return
	}
	var from point
	from.set(&s.at)
	from.evaluate(s.loss)
	if from.misfit.kind == infeasibleResidual {
		return
	}
	n, noise, rounding := s.newton(), s.loss.Noise(), s.loss.Rounding(features, values)
	f := n.newFace(features, values, nil)
	n.precondition(f, rounding)
	_, left, _ := s.objective.split(&from)
	left = slices.Clone(left)
	size := rounding.Residual
	for k, j := range features {
		size = math.Hypot(size, values[k]*noise.Length[j]*rounding.Variance)
	}
	exact := rounding // The targets are not products with the residual, and have none of their errors.
	exact.Residual = 0
	all, target := design.Indices(len(from.g)), make([]float64, len(features))
	for level := 4 * (rounding.Gradient + design.Epsilon*size); level < 1e-8*size; level *= 16 {
		for k, j := range f.features {
			most := level * noise.Exposure[j]
			target[k] = min(max(left[j], -most), most)
		}
		step := n.solve(m, f, target, accuracy{rounding: exact, slope: 1e-4 * level, iterations: 100})
		c := correction{from: &from, move: make([]float64, len(all)), g: make([]float64, len(all))}
		depletion, moved := s.loss.HessianProduct(c.g, all, f.features, step.move), 0.0
		for k, j := range f.features {
			c.move[j], moved = step.move[k], math.Hypot(moved, step.move[k]*noise.Exposure[j])
		}
		// On a singular face the move can dwarf the coefficients, and its rounding error would pass for a bound.
		if !(moved <= size) {
			return
		}
		c.curve = math.Abs(kernel.Dot(c.move, c.g)) + rounding.Curvature*moved*moved
		c.margins = s.margins(rounding.Gradient + rounding.Curvature*moved)
		kernel.Scale(c.g, -1)
		kernel.Axpy(c.g, 1, from.g)
		if depletion < 1 && visit(c) || m.expired() {
			return
		}
	}
}

// isNoise reports whether every entry of g is within a share of its size from zero.
func isNoise(g []float64, share float64, sizes []float64) bool {
	for j, x := range g {
		if math.Abs(x) > share*sizes[j] {
			return false
		}
	}
	return true
}
