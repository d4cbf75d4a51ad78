package algos

import "owlreg/internal/hessian"

// monotone solves a NonConvex penalty on a working set, by a method under which the
// objective never rises.
type monotone struct {
	loss    Screened
	set     *hessian.WorkingSet
	stepper stepper
	at      point
}

// lossOn is a NonQuadratic loss on some of its features.
type lossOn struct {
	NonQuadratic
	features []int
}

func (c lossOn) Evaluate(beta, g []float64) float64 { return c.EvaluateOn(c.features, beta, g) }

// solve is like inner.solve, but starts from known, because a guess could have a higher objective.
func (m *monotone) solve(o objective, known, _ *point, goal float64, iterated observer) *point {
	m.at.gather(known, m.set.Features())
	var loss Loss
	if nonQuadratic, ok := m.loss.(NonQuadratic); ok {
		loss = lossOn{nonQuadratic, m.set.Features()}
		m.at.evaluate(loss)
	} else {
		exact := exactly(m.set)
		exact.base.set(&m.at)
		loss = &exact
	}
	value, best := o.certify(&m.at)
	for idle := 0; best > goal && idle < 1000; idle++ {
		m.stepper.step(loss, o.proximal, &m.at)
		if iterated(&m.at) {
			break
		}
		if next, gap := o.certify(&m.at); gap < best || next < value*(1-1e-13) {
			value, best, idle = next, min(best, gap), 0
		}
	}
	return &m.at
}
