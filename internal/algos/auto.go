package algos

import (
	"math"

	"owlreg/internal/design"
	"owlreg/internal/norms"
)

// auto is the tuned solver. It guesses the solution from the last two, picks a
// working set from the guess, solves on that set, and certifies on all features,
// adding those that the certificate objects to.
type auto struct {
	*Solver
	set   *design.WorkingSet
	idle  []int8 // for each feature: 0 if outside the set, else 1 + the selections it has failed
	inner inner
	rough bool // whether at.g is only a bound outside the set

	// reached is the strength that at solves, and before solves earlier. solutions
	// counts how many of the two hold.
	reached, earlier float64
	before           point
	solutions        int

	// Scratch space.
	guess       point
	trial, kept []float64
	remove, add []int
	sorter      norms.Sorter
}

func newAuto(s *Solver) runner {
	a := &auto{Solver: s, set: s.loss.WorkingSet(), idle: make([]int8, len(s.empty.g))}
	a.inner.init(a.set, curvature(s.loss, &s.empty, s.empty.g, 1))
	if _, ball := s.term.(Ball); ball {
		a.solutions = 1
	} else if onset, empty := s.Onset(); empty {
		a.reached, a.solutions = onset, 1
	}
	return a
}

func (a *auto) run(m *monitor) {
	target := a.strength
	report := func(local *point) bool {
		m.result.Iterations++
		m.trace(func() { a.traceAt(m, local, target) })
		return m.spent()
	}
	if m.tracer != nil || a.at.loss == a.empty.loss {
		if a.finish(m) {
			m.trace(nil)
			return
		}
		m.trace(nil)
	}
	for range 40 {
		next, ok := a.waypoint(target)
		if !ok || m.result.Stop != Converged {
			break
		}
		a.setStrength(next)
		if a.solve(m, max(m.Tolerance, TuneWayTol), report); m.result.Stop == Stalled {
			m.result.Stop = Converged
			break
		}
	}
	a.setStrength(target)
	if m.result.Stop == Converged {
		a.solve(m, m.Tolerance, report)
	} else {
		a.record(m)
	}
	if m.result.Gap <= m.Tolerance && m.result.Stop != interrupted {
		m.result.Stop = Converged
	}
	m.trace(nil)
}

func (a *auto) finish(m *monitor) bool {
	a.record(m)
	return m.result.Gap <= m.Tolerance
}

// record makes the current point the result. Its gap is the one that a float64
// pass over all features gives. If at.g is rough, that gap lies between the gap
// of the working set and the gap of the bounds, and the pass is needed only where
// those differ.
func (a *auto) record(m *monitor) {
	m.record(a.objective, &a.at)
	a.sharpen(m)
}

func (a *auto) sharpen(m *monitor) {
	if !a.rough {
		return
	}
	a.inner.at.gather(&a.at, a.set.Features())
	if _, least := a.objective.certify(&a.inner.at); m.result.Gap > least+1e-14 {
		a.at.loss, a.rough = a.loss.Evaluate(a.at.beta, a.at.g), false
		m.record(a.objective, &a.at)
		Stats.Exact++
	}
}

// traceAt records an iterate on the working set, as a solution at target.
func (a *auto) traceAt(m *monitor, local *point, target float64) {
	var p point
	p.resize(len(a.at.beta))
	for k, j := range a.set.Features() {
		p.beta[j] = local.beta[k]
	}
	p.loss = a.loss.Evaluate(p.beta, p.g)
	strength := a.strength
	a.setStrength(target)
	m.record(a.objective, &p)
	a.setStrength(strength)
}

// waypoint returns a strength to pass through on the way to a distant target.
// A few loose solves cost less than the working set that one leap would need.
func (a *auto) waypoint(target float64) (strength float64, ok bool) {
	ratio := TuneWayRatio
	ball, isBall := a.term.(Ball)
	if a.solutions == 0 || a.reached == 0 {
		strength, _ = a.Onset()
		return strength, isBall && target > 2*strength && strength > 0 && a.reached == 0 || !isBall && a.solutions == 0 && target > 0 && target < strength*ratio
	}
	if !isBall {
		return a.reached * ratio, target > 0 && target < a.reached*ratio*0.95
	}
	if ball.Gauge(a.at.beta) < 0.99*a.reached {
		return 0, false
	}
	// Aim to lower the constraint's multiplier, ⟨g, β⟩/radius, by the ratio.
	strength = 2 * a.reached
	if a.earlier > 0 {
		now, then := a.at.inner()/a.reached, a.before.inner()/a.earlier
		strength = min(strength, a.reached+(1-ratio)*(a.reached-a.earlier)*now/(then-now))
	}
	return strength, strength > a.reached && target > strength+0.2*(strength-a.reached)
}

// solve reaches the tolerance at the current strength, or notes why not.
func (a *auto) solve(m *monitor, tolerance float64, report func(*point) bool) {
	start := a.predict()
	local, best, futile := tolerance*0.9, math.Inf(1), 0
	for round := 0; ; round++ {
		added, capped := a.choose(start, round)
		features := a.set.Features()
		goal := local
		if capped {
			goal = max(goal, 1e-3)
		}
		end := a.inner.solve(a.objective, &a.at, start, goal, report)
		for k, j := range features {
			a.at.beta[j] = end.beta[k]
		}
		a.at.loss, a.rough = a.loss.Estimate(a.at.beta, a.at.g, features)
		Stats.Rounds++
		Stats.Size += len(features)
		m.record(a.objective, &a.at)
		gap := m.result.Gap
		if gap <= tolerance || m.spent() {
			break
		}
		if added == 0 {
			local /= 4
			if futile++; gap < 0.7*best {
				best, futile = gap, 0
			} else if futile == 4 {
				m.result.Stop = Stalled
				break
			}
		}
		start = &a.at
	}
	a.sharpen(m)
}

// predict extends the line through the last two solutions to the current
// strength. An OWL path is piecewise linear, so this is exact between kinks.
func (a *auto) predict() *point {
	reach := (a.strength - a.reached) / (a.reached - a.earlier)
	if a.solutions == 2 && reach > 0 && reach < 3 {
		a.guess.extend(&a.at, &a.before, reach*TuneReach)
	} else {
		a.guess.set(&a.at)
	}
	a.before.set(&a.at)
	a.earlier, a.reached, a.solutions = a.reached, a.strength, min(a.solutions+1, 2)
	return &a.guess
}

// choose updates the working set from a guess at the solution. A feature is wanted
// if a gradient step would make it non-zero, were its gradient a little larger.
// This is the strong rule, in a form that needs only the term's Step.
func (a *auto) choose(guess *point, round int) (added int, capped bool) {
	t := 1 / a.inner.fista.inverse
	margin := 1 + TuneMargin*float64(1+round)
	a.trial = resize(a.trial, len(guess.g))
	for j, g := range guess.g {
		a.trial[j] = t * margin * g
	}
	members := a.set.Features()
	for _, j := range members {
		if a.at.beta[j] != 0 {
			a.trial[j] = guess.beta[j] + t*guess.g[j]
		}
	}
	a.objective.Step(a.trial, a.trial, t)

	a.remove, a.add = a.remove[:0], a.add[:0]
	for k, j := range members {
		switch {
		case a.trial[j] != 0 || a.at.beta[j] != 0:
			a.idle[j] = 1
		case round > 0:
		case a.idle[j] >= TuneIdle:
			a.idle[j], a.remove = 0, append(a.remove, k)
		default:
			a.idle[j]++
		}
		a.trial[j] = 0
	}
	for j, x := range a.trial {
		if x != 0 {
			a.add = append(a.add, j)
		}
	}
	if room := max(2*len(members), 200); len(a.add) > room {
		for _, j := range a.add {
			a.trial[j] = guess.g[j]
		}
		a.add, capped = a.add[:0], true
		for _, e := range a.sorter.Top(a.trial, room) {
			a.add = append(a.add, e.Index)
		}
	}
	for _, j := range a.add {
		a.idle[j] = 1
	}
	a.set.Change(a.remove, a.add)
	if a.rough {
		a.loss.Sharpen(a.at.g, a.add)
	}
	return len(a.add), capped
}
