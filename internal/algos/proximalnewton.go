package algos

import (
	"math"

	"owlreg/internal/kernel"
)

// proximalNewton solves a NonQuadratic loss on a working set, by handing inner one
// quadratic model after another. The gradient of each model is exact. Its Hessian
// is kept from earlier points, and from earlier strengths, until the steps that it
// has wasted would have paid for a new one.
type proximalNewton struct {
	loss     NonQuadratic
	inner    *inner
	at, next point
	waste    float64
	fresh    bool // whether the Hessian was computed at the current point
}

// forcing is the share of the current gap to which each quadratic model is solved.
const forcing = 0.02

// finest is the least gap to which a model is solved only in the hope of sparing an evaluation.
const finest = 1e-9

func (n *proximalNewton) evaluate(p *point) {
	p.loss = n.loss.EvaluateOn(n.inner.set.Features(), p.beta, p.g)
	p.misfit = misfitOf(n.loss)
}

// solve is like inner.solve, but known must be feasible.
func (n *proximalNewton) solve(o objective, known, start *point, goal float64, iterated observer) *point {
	n.next.gather(known, n.inner.set.Features())
	n.at.gather(start, n.inner.set.Features())
	if o.confines {
		o.Step(n.at.beta, n.at.beta, 0)
	}
	spent := false
	watch := func(p *point) bool { spent = iterated(p); return spent }
	modelled := start != known && !o.confines && n.evaluationsDominate()
	if modelled {
		// The guess has a guessed gradient too, which is good enough to find the kinks of the path.
		n.at.set(n.inner.solveOn(o, &n.at, max(0.1*goal, finest), watch))
	}
	n.evaluate(&n.at)
	if !(n.at.loss+o.Value(n.at.beta) <= n.next.loss+o.Value(n.next.beta)) {
		n.at.set(&n.next) // the guess was a bad one
	}
	value, gap := o.certify(&n.at)
	n.fresh = false
	if modelled && gap <= goal {
		return &n.at
	}
	if modelled {
		n.waste += 0.3 * n.inner.set.PassCost() // a new Hessian might have spared the next evaluation
	}
	for futile := 0; futile < 5 && !spent; futile++ {
		if n.waste > n.inner.set.RefreshCost() {
			n.refresh()
		}
		// The model's gap is on a scale of its own, as it knows nothing of the misfit.
		expected := max(forcing*min(gap, 1), 0.7*goal)
		aim := expected
		if n.evaluationsDominate() {
			aim = min(aim, max(aim*forcing, 0.2*goal, finest))
		}
		_, modelGap := o.certify(&point{beta: n.at.beta, g: n.at.g, loss: n.at.loss})
		n.next.set(n.inner.solveOn(o, &n.at, aim*min(ratio(modelGap, gap), 1), watch))
		nextValue, nextGap, moved := n.search(o, value, gap)
		if !moved && !n.fresh || nextGap > gap/2 && nextGap > goal {
			n.waste = math.Inf(1)
		} else if nextGap > 2*expected && !n.fresh {
			n.waste += n.inner.work + n.inner.set.PassCost()
		}
		if moved {
			if nextGap < 0.9*gap || nextValue < value*(1-1e-9) {
				futile = -1
			}
			n.at, n.next, value, gap, n.fresh = n.next, n.at, nextValue, nextGap, false
		}
		if gap <= goal || spent || !moved && n.fresh {
			break
		}
	}
	return &n.at
}

// evaluationsDominate reports whether an evaluation of the loss costs more than the last model took to solve.
func (n *proximalNewton) evaluationsDominate() bool { return n.inner.set.PassCost() > 2*n.inner.work }

func (n *proximalNewton) refresh() {
	n.evaluate(&n.at)
	n.inner.set.Refresh(n.loss.PredictorHessian())
	n.waste, n.fresh = 0, true
}

// search halves the step from at to next until next is better, and reports whether it became so. Near the
// solution the fall in the objective is lost to rounding, so a fall in the gap counts too. A step that
// came from an old Hessian is not worth shortening.
func (n *proximalNewton) search(o objective, value, gap float64) (nextValue, nextGap float64, ok bool) {
	for range 50 {
		n.evaluate(&n.next)
		nextValue, nextGap = o.certify(&n.next)
		if nextValue < value*(1-1e-14) || nextGap < gap && nextValue < value*(1+1e-9) {
			return nextValue, nextGap, true
		}
		if !n.fresh || nextValue < value*(1+1e-14) {
			break
		}
		kernel.AddDifference(n.next.beta, n.at.beta, 0.5, n.next.beta, n.at.beta)
	}
	return value, gap, false
}
