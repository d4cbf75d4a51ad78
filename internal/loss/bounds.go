package loss

import (
	"math"
	"slices"

	"owlreg/internal/design"
)

// bounds is the state of EvaluateBounded.
type bounds struct {
	calls     int
	residuals [][]float64 // those of the last call that was rough

	// The rest is for a packed Z. Each linear predictor has a span, and the slack of its last estimate.
	spans  []*design.Span
	slacks []float64
	// exact lists the features whose entries are no bounds, and isExact marks them.
	exact   []int
	isExact []bool
}

// EvaluateBounded is Evaluate for a beta that is zero outside the listed features. If it reports rough, the
// other entries of g may be too large in magnitude. Given such bounds, wanted lists the features whose bounds are
// large enough to matter. Those end up tight.
func (m *Profile) EvaluateBounded(beta, g []float64, features []int, wanted func(g []float64) []int) (loss float64, rough bool) {
	b := &m.bounds
	// A sketch costs about two passes to make, so a short solve does without.
	b.calls++
	if cheap := b.spans != nil || b.calls > 3 && m.z.Sketchable(); !cheap || 2*len(features) >= len(beta) {
		return m.Evaluate(beta, g), false
	}
	m.values = m.values[:0]
	for _, f := range features {
		m.values = append(m.values, beta[f])
	}
	m.moveTo(features, m.values)
	m.gradientOn(m.values, features)
	if b.residuals == nil {
		b.residuals = vectors(len(m.residual), len(m.y))
	}
	for k, residual := range m.residual {
		copy(b.residuals[k], residual)
	}
	if b.spans != nil {
		m.boundBySpans(g, features, wanted)
		return m.loss, true
	}
	p := len(m.z.All())
	for k, residual := range m.residual {
		m.z.Bound(g[k*p:][:p], residual)
	}
	for k, f := range features {
		g[f] = m.values[k]
	}
	return m.loss, true
}

// startSpans makes the spans of a packed Z, if there are none yet, from the whole gradient at the current point.
func (m *Profile) startSpans(g []float64) {
	b, p := &m.bounds, len(m.z.All())
	if !m.z.Packed() || b.spans != nil {
		return
	}
	b.slacks, b.isExact = make([]float64, len(m.residual)), make([]bool, len(g))
	for k, residual := range m.residual {
		b.spans = append(b.spans, design.NewSpan(m.z))
		b.spans[k].Remember(residual, g[k*p:][:p])
	}
}

// featuresPerExact is how many features there must be for each one that is computed in place of a pass. An exact entry
// costs four times its part of a pass, and a pass also serves the steps that follow.
const featuresPerExact = 16

// boundBySpans bounds the gradient from earlier passes, and computes the entries that are wanted. If those are so many
// that a pass would cost less, it makes one. m.values has the entries of the listed features.
func (m *Profile) boundBySpans(g []float64, features []int, wanted func(g []float64) []int) {
	b := &m.bounds
	m.estimate(g, features)
	for budget := len(g) / featuresPerExact; ; {
		loose := slices.DeleteFunc(wanted(g), func(f int) bool { return b.isExact[f] })
		if len(loose) == 0 {
			return
		}
		if budget -= len(loose); budget < 0 {
			break
		}
		m.ExactGradientOn(g, loose)
	}
	for k, span := range b.spans {
		span.Learn(m.residual[k])
	}
	m.estimate(g, features)
}

// estimate sets g to the bounds that the spans give, and to m.values for the listed features.
func (m *Profile) estimate(g []float64, features []int) {
	b, lengths := &m.bounds, m.z.Units().Lengths
	for k, span := range b.spans {
		part := g[k*len(lengths):][:len(lengths)]
		slack := span.Estimate(part, m.residual[k])
		for j, length := range lengths {
			part[j] += math.Copysign(slack*length, part[j])
		}
		b.slacks[k] = slack
	}
	for _, f := range b.exact {
		b.isExact[f] = false
	}
	b.exact = b.exact[:0]
	b.markExact(features)
	for k, f := range features {
		g[f] = m.values[k]
	}
}

func (b *bounds) markExact(features []int) {
	if b.spans != nil {
		b.exact = append(b.exact, features...)
		for _, f := range features {
			b.isExact[f] = true
		}
	}
}

// ExactGradientOn makes the listed entries of g exact, after a rough EvaluateBounded.
func (m *Profile) ExactGradientOn(g []float64, features []int) {
	m.split.Reset()
	for _, f := range features {
		m.split.Add(f, f, 0)
	}
	m.split.Correlate(m.z, g, m.bounds.residuals)
	m.bounds.markExact(features)
}

// RemoveSlack turns the bounds that a rough EvaluateBounded left in g into estimates, which may be too small.
func (m *Profile) RemoveSlack(g []float64) {
	b, lengths := &m.bounds, m.z.Units().Lengths
	for k, slack := range b.slacks {
		part, exact := g[k*len(lengths):][:len(lengths)], b.isExact[k*len(lengths):][:len(lengths)]
		for j, length := range lengths {
			if !exact[j] {
				part[j] -= math.Copysign(slack*length, part[j])
			}
		}
	}
}
