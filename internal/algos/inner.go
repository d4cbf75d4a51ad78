package algos

import (
	"math"

	"owlreg/internal/design"
	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
	"owlreg/internal/prox"
)

// inner minimises a quadratic loss plus the penalty on a working set. FISTA moves many clusters at once
// and cheaply, but crawls along flat directions. Newton's method takes over when the remaining FISTA
// iterations would cost more than a few factorisations.
type inner struct {
	set         *hessian.WorkingSet
	exact, fast quadratic
	fista       fista
	newton      newton
	at, best    point

	// The remaining fields describe the current solve.
	objective objective
	goal, gap float64 // the gap to reach, and the gap of best
	trusted   float64 // the least gap that the approximate gradient can show
	iterated  observer
	history   []milestone
	work      float64 // FISTA's work so far, in the units of Hessian.Costs
	singular  bool    // whether Newton's first system could not be factored
}

// observer is called with each iterate. It reports whether a limit has been reached.
type observer func(iterate *point) (spent bool)

// milestone records the best gap after some number of iterations.
type milestone struct {
	iterations int
	gap        float64
}

func (in *inner) init(set *hessian.WorkingSet) {
	in.set, in.exact, in.fast = set, exactly(set), approximately(set)
	in.fista = fista{adaptive: true}
	in.newton = newton{loss: &in.exact, set: set}
}

// stepSize returns FISTA's current step size. The first comes from the curvature along the gradient at the
// empty model.
func (in *inner) stepSize(s *Solver) float64 {
	if in.fista.inverse == 0 {
		in.fista.inverse = curvature(s.loss, &s.empty, s.empty.g, 1)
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
	in.at.evaluate(&in.fast)
	return in.run(o, goal, iterated)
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
	in.trusted, in.work, in.singular = 2e-7, 0, false
	for futile := 0; futile < 3; futile++ {
		before := in.gap
		if in.accelerate() || in.polish() {
			break
		}
		if in.gap < 0.9*before {
			futile = -1
		}
	}
	return &in.best
}

// check keeps the best point, and reports whether it meets the goal.
func (in *inner) check(p *point) bool {
	if _, gap := in.objective.certify(p); gap < in.gap || math.IsInf(in.gap, 1) {
		in.gap = gap
		in.best.set(p)
	}
	return in.gap <= in.goal
}

// accelerate runs FISTA until Newton's method would be cheaper. It reports whether the solve is over.
func (in *inner) accelerate() bool {
	in.fast.base.set(&in.at)
	inverse := in.fista.inverse
	in.fista.reset()
	in.history = in.history[:0]
	approximate, _, _ := in.set.Costs(new(design.Clusters))
	price := 0.0 // the cost of a Newton step, in FISTA iterations
	for done, due := 1, 1; ; done++ {
		in.fista.step(&in.fast, in.objective.proximal, &in.at)
		in.work += approximate + in.stepCost()
		if in.iterated(&in.at) {
			in.check(&in.at)
			return true
		}
		if done < due {
			continue
		}
		in.check(&in.at)
		if in.gap < in.trusted && in.goal < in.trusted {
			in.correct()
		}
		if in.gap <= in.goal {
			return true
		}
		if done == 4 {
			price = in.newtonPrice()
		}
		in.history = append(in.history, milestone{done, in.gap})
		pace := in.pace()
		if done >= 4 && float64(done) > price && in.newtonPays(pace/price) || done >= 2000 && math.IsInf(pace, 1) {
			in.fista.inverse = min(in.fista.inverse, 64*inverse)
			return false
		}
		due = done + 3 + done/8
	}
}

// correct removes the error that the approximate Hessian has left in the gradient,
// and keeps FISTA's momentum.
func (in *inner) correct() {
	in.at.loss = in.exact.Evaluate(in.at.beta, in.at.g)
	kernel.AddDifference(in.fista.previous.g, in.fista.previous.g, 1, in.at.g, in.fast.base.g)
	in.fast.base.set(&in.at)
	in.trusted, in.gap = in.gap*1e-5, math.Inf(1)
	in.check(&in.at)
}

// newtonPays reports whether to turn to Newton's method now. pace is what it costs FISTA to cut the gap by
// a factor of e, measured in Newton steps. Newton's method needs more steps the more clusters are still
// wrong, so it can pay to wait.
func (in *inner) newtonPays(pace float64) bool {
	repairs := min(2500*math.Sqrt(in.gap), 30) // as measured on SLOPE paths
	return pace*math.Log(in.gap/in.goal) > 2+repairs && pace > 0.4*repairs
}

// pace returns how many iterations FISTA has needed to cut the gap by a factor of e, over the later half
// of its run.
func (in *inner) pace() float64 {
	now, then := in.history[len(in.history)-1], in.history[0]
	for _, m := range in.history {
		if 2*m.iterations <= now.iterations {
			then = m
		}
	}
	if !(now.gap < then.gap) {
		return math.Inf(1)
	}
	return float64(now.iterations-then.iterations) / math.Log(then.gap/now.gap)
}

// stepCost estimates the work of a penalty's Step.
func (in *inner) stepCost() float64 { return 200 + 7*float64(in.exact.Features()) }

// newtonPrice estimates how many FISTA iterations cost as much as one Newton step. It is infinite if
// Newton's method cannot be used.
func (in *inner) newtonPrice() float64 {
	penalty, semismooth := in.objective.proximal.(prox.Stepper)
	if !semismooth {
		return math.Inf(1)
	}
	jacobian := &in.newton.system.jacobian
	penalty.Jacobian(jacobian)
	clusters, step := float64(jacobian.Clusters.Len()), in.stepCost()
	if in.singular || tooLarge(in.set, &jacobian.Clusters) {
		return math.Inf(1)
	}
	approximate, exact, reduce := in.set.Costs(&jacobian.Clusters)
	factor := clusters * (60 + clusters*(0.4+clusters/280))
	steps := 5.0
	if c, ok := in.objective.proximal.(*constrained); ok {
		// A long step moves the multipliers far, and they converge about one at a time.
		steps *= float64(1 + c.stepping.Active())
	}
	return (reduce + factor + 2*exact + steps*step) / (approximate + step)
}

// polish runs Newton's method as long as the gap keeps falling. It reports whether the solve is over.
func (in *inner) polish() bool {
	in.at.loss = in.exact.Evaluate(in.at.beta, in.at.g)
	if math.IsInf(in.newtonPrice(), 1) {
		return false
	}
	in.newton.start(in.objective.proximal, &in.at, 1/in.fista.inverse)
	for idle := 0; idle < 60; idle++ {
		before := in.gap
		if !in.newton.step(in.objective.proximal, &in.at, in.gap) {
			in.singular = in.newton.steps < 0 // FISTA must then go all the way
			break
		}
		latest := &in.at
		if in.newton.hasSharp() && in.check(&in.newton.sharp) {
			latest = &in.newton.sharp
		}
		if spent := in.iterated(latest); in.gap <= in.goal || in.check(latest) || spent {
			return true
		}
		if in.gap < 0.9*before {
			idle = 0
		}
	}
	in.newton.revert(&in.at)
	return false
}
