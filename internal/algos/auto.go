package algos

import (
	"math"

	"owlreg/internal/hessian"
	"owlreg/internal/norms"
)

// auto is the tuned solver. It guesses the solution from the last two, picks a working set from the guess,
// and solves on that set. It then computes the duality gap on all features, and adds to the set any that
// violate the optimality conditions.
type auto struct {
	*Solver
	set *hessian.WorkingSet
	// blocks are the sets of features that enter and leave the working set together, and blockOf is their index.
	blocks  [][]int
	blockOf []int32
	// idle[j] is 0 if feature j is outside the set. Otherwise it is 1 plus the number of selections in a
	// row that have not wanted it.
	idle []int8
	// margin is the share by which screening inflates each gradient.
	margin float64
	// guessed is true if the current solve began from an extrapolation of the last two.
	guessed bool
	inner   inner
	glm     *proximalNewton // nil unless it does the solves
	// solveSet solves on the working set, as inner.solve describes.
	solveSet func(o objective, known, start *point, goal float64, iterated observer) *point

	// The point at solves the strength reached, and before solves the strength earlier. solutions counts
	// how many of those two are known so far.
	reached, earlier float64
	before           point
	solutions        int
	// line is the last guess on a line, and span that line's span, or 0 if bend did not see it.
	line point
	span float64

	// Scratch space.
	guess, bent, members point
	trial                []float64
	remove, add          []int
	sorter               norms.Sorter
}

func newAuto(s *Solver) runner {
	screenable, ok := s.penalty.(Screenable)
	if !ok {
		return plain{s, newAdaptiveFISTA(s)}
	}
	a := &auto{Solver: s, blocks: screenable.Blocks(), margin: leastMargin, set: s.loss.WorkingSet(), idle: make([]int8, len(s.empty.g))}
	a.blockOf = indexBlocks(a.blocks, len(a.idle))
	a.inner.adopt(a.set)
	_, convex := s.penalty.(Convex)
	nonQuadratic, isNonQuadratic := s.loss.(NonQuadratic)
	switch {
	case !convex:
		a.solveSet = (&monotone{loss: s.loss, set: a.set, stepper: newSpaRSA(s)}).solve
	case isNonQuadratic:
		a.glm = &proximalNewton{loss: nonQuadratic, inner: &a.inner}
		a.solveSet = a.glm.solve
	default:
		a.inner.loss, a.solveSet = s.loss, a.inner.solve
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

// resume continues from a point that another method left, with its whole gradient. It adds that point's
// non-zeros to the working set.
func (a *auto) resume() {
	a.add, a.at.rough = nil, false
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

// loose is the tolerance for a solution that is only a stepping stone to another.
const loose = 1e-3

func (a *auto) run(m *monitor) {
	target := a.strength
	m.trace(func() { a.recordAt(m, a.at.beta, nil, target) })
	if a.at.loss == a.empty.loss && !a.at.rough && m.record(a.objective, &a.at) {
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

// sharpen makes the recorded gap equal to that of an exact gradient on all features. If at.g is rough,
// that gap lies between the working set's gap and the gap of the bounds, so the exact pass is needed only
// if those two differ.
func (a *auto) sharpen(m *monitor) {
	if !a.at.rough {
		return
	}
	a.members.gather(&a.at, a.set.Features())
	if _, least := a.objective.on(a.set.Features()).certify(&a.members); m.result.Gap > least+1e-14 {
		a.at.evaluate(a.loss)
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

// solve alternates between choosing a working set and solving on it, at the current strength, until the
// gap meets the tolerance. If it cannot, it records the reason in m.
func (a *auto) solve(m *monitor, tolerance float64, iterated observer) {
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
				a.at.loss, a.at.rough = sketched.EvaluateBounded(a.at.beta, a.at.g, features, a.nearlyWanted)
			} else {
				a.at.loss = a.loss.Evaluate(a.at.beta, a.at.g)
			}
			a.at.misfit = misfitOf(a.loss)
		} else if a.at.rough {
			a.at.evaluate(a.loss) // the guess took the slack out of the bounds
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
