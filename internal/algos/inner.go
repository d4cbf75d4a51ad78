package algos

import (
	"math"

	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
)

// inner minimises a quadratic loss plus the penalty on a working set, by whichever of three methods should
// cost least. FISTA's iterations are the cheapest, but it needs many on correlated features. Splitting
// needs a few times fewer, for one factorisation. Both crawl along flat directions, where Newton's method
// takes over, for a factorisation a step.
type inner struct {
	set *hessian.WorkingSet
	// loss is the loss itself if that is quadratic, and otherwise nil.
	loss        Screened
	exact, fast quadratic
	fista       fista
	splitting   splitting
	newton      newton
	ceiling     ceiling
	at, best    point

	// difficulty is about how many FISTA iterations the recent solves would have needed. shift is the ρ that
	// would have suited splitting in them, or 0 before any. gapPerResidual relates the gap to the residual
	// of splitting, as last seen.
	difficulty, shift, gapPerResidual float64

	// The remaining fields describe the current solve.
	objective objective
	goal, gap float64 // the gap to reach, and the gap of best
	trusted   float64 // the least gap that the approximate gradient can show
	iterated  observer
	from      point // where it began
	history   history
	work      float64 // so far, in the units of hessian.Costs
	effort    float64 // so far, as the FISTA iterations that would have done as much
	singular  bool    // whether Newton's first system could not be factored
	split     bool    // whether splitting has had its turn
}

// observer is called with each iterate. It reports whether a limit has been reached.
type observer func(iterate *point) (spent bool)

// outcome is how one method's turn ended.
type outcome int

const (
	finished outcome = iota // the goal or a limit has been reached
	wantsFISTA
	wantsSplitting
	wantsNewton
)

// adopt turns to a working set, and keeps what earlier solves have taught.
func (in *inner) adopt(set *hessian.WorkingSet) {
	in.set, in.exact, in.fast = set, exactly(set), approximately(set)
	in.fista.adaptive, in.splitting.set, in.newton.loss, in.newton.set = true, set, &in.exact, set
}

// stepSize returns FISTA's current step size. The first comes from the curvature along the gradient at the
// empty model.
func (in *inner) stepSize(s *Solver) float64 {
	if in.fista.inverse == 0 {
		in.fista.inverse = leadingCurvature(s.loss, &s.empty)
	}
	return 1 / in.fista.inverse
}

// solve improves on the working set's entries of start, until their gap meets
// the goal or stops falling. known is a point whose g is exact on the set. It
// calls iterated with each iterate, and returns the best.
func (in *inner) solve(o objective, known, start *point, goal float64, iterated observer) *point {
	in.exact.base.gather(known, in.set.Features())
	in.at.gather(start, in.set.Features())
	in.fast.base.set(&in.exact.base)
	switch {
	case !start.rough: // its gradient is exact, or lies on the line through two exact ones
	case in.set.HasGram():
		in.at.evaluate(&in.fast)
	default:
		in.evaluate() // the way to the guess is too long for 16 bits
	}
	return in.run(o, goal, iterated)
}

// evaluate makes the loss and the gradient of the current point exact. If that takes a pass over the rows,
// the loss makes it, and has the result ready should the point be the solution.
func (in *inner) evaluate() {
	if in.loss != nil && !in.set.HasGram() {
		in.at.loss = in.loss.EvaluateOn(in.set.Features(), in.at.beta, in.at.g)
	} else {
		in.at.loss = in.exact.Evaluate(in.at.beta, in.at.g)
	}
}

// solveOn is solve for the quadratic model about a point of the working set.
func (in *inner) solveOn(o objective, at *point, goal float64, iterated observer) *point {
	in.exact.base.set(at)
	in.at.set(at)
	in.at.misfit = misfit{kind: quadraticResidual}
	return in.run(o, goal, iterated)
}

func (in *inner) run(o objective, goal float64, iterated observer) *point {
	in.objective, in.goal, in.gap, in.iterated = o, goal, math.Inf(1), iterated
	in.trusted, in.work, in.effort, in.singular, in.split = 2e-7, 0, 0, false, false
	if in.solveAtCeiling() {
		return &in.best
	}
	in.from.set(&in.at)
	next := wantsFISTA
	if in.splittingPays(in.difficulty) {
		next = wantsSplitting
	}
	for futile, before := 0, in.gap; next != finished && futile < 3; {
		switch next {
		case wantsFISTA:
			next = in.accelerate()
		case wantsSplitting:
			next = in.alternate()
		default:
			next = in.polish()
			futile++
			if in.gap < 0.9*before {
				futile = 0
			}
			before = in.gap
		}
	}
	in.learn()
	return &in.best
}

// learn takes from a solve what helps to plan the next.
func (in *inner) learn() {
	in.difficulty = (in.difficulty + in.effort) / 2
	if in.effort > 12 {
		in.learnShift()
	}
}

// learnShift moves ρ towards the ratio of the gradient's change to the coefficients', which balances the
// errors of the two proxes.
func (in *inner) learnShift() {
	moved, _ := displacement(&in.from, &in.best)
	ratio := math.Sqrt(kernel.DotDifferences(in.from.g, in.best.g, in.from.g, in.best.g) / moved)
	if !(ratio > 0) {
		return
	}
	ratio = min(max(ratio, 1e-6*in.fista.inverse), in.fista.inverse)
	if in.shift == 0 {
		in.shift = ratio
	}
	in.shift = math.Pow(in.shift, 0.7) * math.Pow(ratio, 0.3)
}

// check keeps the best point, and returns the gap of p.
func (in *inner) check(p *point) float64 {
	_, gap := in.objective.certify(p)
	if gap < in.gap || math.IsInf(in.gap, 1) {
		in.gap = gap
		in.best.set(p)
	}
	return gap
}

// accelerate runs FISTA until another method would be cheaper.
func (in *inner) accelerate() outcome {
	in.fast.base.set(&in.at)
	inverse := in.fista.inverse
	in.fista.reset()
	in.history = in.history[:0]
	cost := in.fistaCost()
	price := 0.0 // the cost of a Newton step, in iterations
	for done, due := 1, 1; ; done++ {
		in.fista.step(&in.fast, in.objective.proximal, &in.at)
		in.work, in.effort = in.work+cost, in.effort+1
		if in.iterated(&in.at) {
			in.check(&in.at)
			return finished
		}
		if done < due {
			continue
		}
		if gap := in.check(&in.at); done == 1 {
			in.trusted = max(in.trusted, min(gap, 1)*in.set.Accuracy()/10)
		}
		if in.gap < in.trusted && in.goal < in.trusted {
			in.correct()
		}
		if in.gap <= in.goal {
			return finished
		}
		if done == 5 {
			price = in.newtonCost() / cost
		}
		in.history = append(in.history, milestone{done, in.gap})
		pace := in.history.pace()
		if done >= 30 && !in.split && in.splittingPays(min(pace*math.Log(in.gap/in.goal), 3*float64(done))) {
			return wantsSplitting
		}
		if done >= 5 && float64(done) > price && in.newtonPays(pace/price, in.gap) || done >= 2000 && math.IsInf(pace, 1) {
			in.fista.inverse = min(in.fista.inverse, 64*inverse)
			return wantsNewton
		}
		due = done + 4 + done/8
	}
}

// correct removes the error that the approximate Hessian has left in the gradient,
// and keeps FISTA's momentum.
func (in *inner) correct() {
	in.evaluate()
	kernel.AddDifference(in.fista.previous.g, in.fista.previous.g, 1, in.at.g, in.fast.base.g)
	in.fast.base.set(&in.at)
	in.gap = math.Inf(1)
	in.trusted = min(in.check(&in.at), in.trusted) * in.set.Accuracy()
}

// alternate runs the splitting method until it stalls, or Newton's method would be cheaper. A gap costs
// more than an iteration, so it is computed only when the residual suggests that it will do.
func (in *inner) alternate() outcome {
	in.split = true
	if in.effort > 0 {
		in.learnShift()
		in.evaluate()
	}
	d := &in.splitting
	if !d.start(&in.at, in.shift) {
		return wantsFISTA
	}
	in.history = in.history[:0]
	cost, price, anchored := in.splittingCost(), 0.0, 0.0
	for done, due := 1, 20; ; done++ {
		accepted := d.step(in.objective.proximal, in.at.beta)
		in.work, in.effort = in.work+cost, in.effort+splittingGain
		if anchored == 0 {
			anchored = d.residual
		}
		spent, slow := in.iterated(&in.at), false
		if done == due {
			if price == 0 {
				price = in.newtonCost() / cost
			}
			in.history, due = append(in.history, milestone{done, d.residual}), done+6+done/8
			pace := in.history.pace()
			stalled, expectedGap := done >= 200 && pace > 500, max(in.gapPerResidual*d.residual, in.goal)
			slow = stalled || len(in.history) > 1 && float64(done) > 3*price && in.newtonPays(pace/price/2, expectedGap)
		}
		drifting := d.residual < anchored*in.set.Accuracy()
		if !spent && !slow && !drifting && !(accepted && in.gapPerResidual*d.residual <= in.goal) {
			continue
		}
		in.evaluate()
		gap := in.check(&in.at)
		if ratio := gap / d.residual; ratio < math.MaxFloat64 {
			in.gapPerResidual = ratio
		}
		switch {
		case in.gap <= in.goal || spent:
			return finished
		case slow || !(d.residual > 0):
			return wantsNewton
		case drifting:
			d.anchor(&in.at)
			anchored = 0
		}
	}
}

// polish runs Newton's method as long as the gap keeps falling.
func (in *inner) polish() outcome {
	in.evaluate()
	cost := in.newtonCost()
	if math.IsInf(cost, 1) {
		return wantsFISTA
	}
	in.newton.start(in.objective.proximal, &in.at, 1/in.fista.inverse)
	for idle := 0; idle < 60; idle++ {
		before := in.gap
		in.work, in.effort = in.work+cost, in.effort+cost/in.fistaCost()
		if !in.newton.step(in.objective.proximal, &in.at, in.gap) {
			in.singular = in.newton.steps < 0 // FISTA must then go all the way
			break
		}
		latest := &in.at
		if in.newton.hasSharp() && in.check(&in.newton.sharp) <= in.goal {
			latest = &in.newton.sharp
		}
		if spent := in.iterated(latest); in.gap <= in.goal || in.check(latest) <= in.goal || spent {
			return finished
		}
		if in.gap < 0.9*before {
			idle = 0
		}
	}
	in.newton.revert(&in.at)
	return wantsFISTA
}
