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
	set      *design.WorkingSet
	blocks   [][]int // the penalty's
	idle     []int8  // for each feature: 0 if outside the set, else 1 + the selections it has failed
	margin   float64
	guessed  bool // whether the current solve began from an extended line
	inner    inner
	solveSet func(o objective, known, start *point, goal float64, iterated func(*point) bool) *point
	rough    bool // whether at.g is only a bound outside the set

	// reached is the strength that at solves, and earlier the one that before solves.
	// solutions counts how many of the two hold.
	reached, earlier float64
	before           point
	solutions        int

	// Scratch space.
	guess, members point
	trial          []float64
	remove, add    []int
	sorter         norms.Sorter
}

func newAuto(s *Solver) runner {
	screenable, ok := s.penalty.(Screenable)
	if !ok {
		return plain{s, newAdaptiveFISTA(s)}
	}
	a := &auto{Solver: s, blocks: screenable.Blocks(), margin: leastMargin, set: s.loss.WorkingSet(), idle: make([]int8, len(s.empty.g))}
	a.inner.init(a.set)
	_, convex := s.penalty.(Convex)
	nonQuadratic, isNonQuadratic := s.loss.(NonQuadratic)
	switch {
	case !convex:
		a.solveSet = (&monotone{loss: s.loss, set: a.set, stepper: newSpaRSA(s)}).solve
	case isNonQuadratic:
		a.solveSet = (&proximalNewton{loss: nonQuadratic, inner: &a.inner}).solve
	default:
		a.solveSet = a.inner.solve
	}
	a.resume()
	if _, ball := s.penalty.(Ball); ball {
		a.reached, _ = s.Floor()
		a.solutions = 1
	} else if alphaMax, empty := s.AlphaMax(); empty && a.add == nil {
		a.reached, a.solutions = alphaMax, 1
	}
	return a
}

// resume takes up a point that was evaluated in full by another method.
func (a *auto) resume() {
	a.add, a.rough = nil, false
	for j, x := range a.at.beta {
		if x != 0 && a.idle[j] == 0 {
			a.add = append(a.add, j)
		}
	}
	a.admit()
	if a.add != nil {
		a.set.Change(nil, a.add)
	}
}

// loose is the gap that is good enough for a point on the way.
const loose = 1e-3

func (a *auto) run(m *monitor) {
	target := a.strength
	m.trace(func() { a.recordAt(m, a.at.beta, nil, target) })
	if a.at.loss == a.empty.loss && !a.rough && m.record(a.objective, &a.at) {
		return
	}
	iterated := func(local *point) bool {
		m.result.Iterations++
		m.trace(func() { a.recordAt(m, local.beta, a.set.Features(), target) })
		return m.spent()
	}
	// Sixty waypoints span six orders of magnitude.
	for passed := 0; passed < 60 && m.result.Stop == Converged; passed++ {
		next, ok := a.waypoint(target)
		if !ok {
			break
		}
		a.setStrength(next)
		a.solve(m, max(m.Tolerance, loose), iterated)
	}
	a.setStrength(target)
	if m.result.Stop == Converged || m.result.Stop == Stalled && !m.spent() {
		m.result.Stop = Converged
		a.solve(m, m.Tolerance, iterated)
	} else {
		m.record(a.objective, &a.at)
	}
	a.sharpen(m)
	if m.result.Gap <= m.Tolerance && m.result.Stop != interrupted {
		m.result.Stop = Converged
	}
}

// sharpen makes the recorded gap the one that a float64 pass over all features
// gives. If at.g is rough, that lies between the gap of the working set and the
// gap of the bounds, and the pass is needed only where those differ.
func (a *auto) sharpen(m *monitor) {
	if !a.rough {
		return
	}
	a.members.gather(&a.at, a.set.Features())
	if _, least := a.objective.on(a.set.Features()).certify(&a.members); m.result.Gap > least+1e-14 {
		a.at.evaluate(a.loss)
		a.rough = false
		m.record(a.objective, &a.at)
	}
}

// recordAt records beta as a solution at target, and changes nothing that the
// solve depends on. If features is not nil, beta has only their entries.
func (a *auto) recordAt(m *monitor, beta []float64, features []int, target float64) {
	var p point
	p.resize(len(a.at.beta))
	if features == nil {
		copy(p.beta, beta)
	}
	for k, j := range features {
		p.beta[j] = beta[k]
	}
	p.evaluate(a.loss)
	defer a.setStrength(a.strength)
	a.setStrength(target)
	m.record(a.objective, &p)
}

// solve reaches the tolerance at the current strength, or notes why not.
func (a *auto) solve(m *monitor, tolerance float64, iterated func(*point) bool) {
	start := a.predict()
	goal, best, futile := 0.9*tolerance, math.Inf(1), 0
	for round := 0; ; round, start = round+1, &a.at {
		added, more := a.choose(start, round)
		if features := a.set.Features(); len(features) > 0 {
			roundGoal := goal
			if more {
				roundGoal = max(goal, loose)
			}
			local := a.objective.on(features)
			// A point that rounding left outside the constraints is no progress.
			if end := a.solveSet(local, &a.at, start, roundGoal, iterated); a.constraints == nil || !math.IsInf(local.Value(end.beta), 1) {
				for k, j := range features {
					a.at.beta[j] = end.beta[k]
				}
			}
			// Under constraints the gradient's signs matter, so bounds on its magnitudes say too little.
			if sketched, ok := a.loss.(Sketched); ok && a.constraints == nil {
				a.at.loss, a.rough = sketched.Estimate(a.at.beta, a.at.g, features)
			} else {
				a.at.loss = a.loss.Evaluate(a.at.beta, a.at.g)
			}
			a.at.misfit = misfitOf(a.loss)
		}
		m.record(a.objective, &a.at)
		if m.result.Gap <= tolerance || m.spent() {
			return
		}
		if added > 0 {
			continue
		}
		goal /= 4
		futile++
		if m.result.Gap < 0.7*best {
			best, futile = m.result.Gap, 0
		} else if futile == 4 {
			m.result.Stop = Stalled
			return
		}
	}
}
