package algos

import (
	"math"

	"owlreg/internal/design"
)

// inner solves on a working set. FISTA moves many clusters at once and cheaply,
// but crawls along flat directions. Newton's method takes over when the rest of
// FISTA's way would cost more than a few factorisations.
type inner struct {
	set         *design.WorkingSet
	exact, fast quadratic
	fista       fista
	newton      newton
	at, best    point

	// Of the current solve.
	objective objective
	goal, gap float64 // gap is that of best
	iterated  func(*point) (spent bool)
	history   []milestone
}

// milestone is the best gap after so many iterations.
type milestone struct {
	iterations int
	gap        float64
}

func (in *inner) init(set *design.WorkingSet, curvature float64) {
	in.set, in.exact, in.fast = set, exactly(set), approximately(set)
	in.fista = fista{inverse: curvature, adaptive: true}
	in.newton = newton{loss: &in.exact, set: set}
}

// solve improves on the working set's entries of start, until their gap meets
// the goal or stops falling. known is a point whose g is exact on the set. It
// calls iterated with each iterate, and returns the best.
func (in *inner) solve(o objective, known, start *point, goal float64, iterated func(*point) bool) *point {
	in.objective, in.goal, in.gap, in.iterated = o, goal, math.Inf(1), iterated
	in.exact.base.gather(known, in.set.Features())
	in.at.gather(start, in.set.Features())
	in.at.loss = in.fastFrom(&in.exact.base, &in.at)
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

func (in *inner) fastFrom(base, p *point) float64 {
	if in.goal < 1e-7 {
		return in.exact.Evaluate(p.beta, p.g)
	}
	in.fast.base.set(base)
	return in.fast.Evaluate(p.beta, p.g)
}

// check reports whether the current point meets the goal, and keeps the best.
func (in *inner) check() bool {
	if _, gap := in.objective.certify(&in.at); gap < in.gap {
		in.gap = gap
		in.best.set(&in.at)
	}
	if Debug {
		_, gap := in.objective.certify(&in.at)
		println(len(in.history), "gap", gap, "sigma", in.newton.sigma, "L", in.fista.inverse)
	}
	return in.gap <= in.goal
}

// accelerate runs FISTA while that pays. It reports whether the solve is over.
func (in *inner) accelerate() bool {
	in.fast.base.set(&in.at)
	inverse := in.fista.inverse
	in.fista.reset()
	in.history = in.history[:0]
	price := 0.0 // of a Newton step, in FISTA iterations
	for done, due := 1, 1; ; done++ {
		in.fista.step(&in.fast, in.objective.Term, &in.at)
		Stats.Fista++
		if in.iterated(&in.at) {
			in.check()
			return true
		}
		if done < due {
			continue
		}
		if in.check() {
			return true
		}
		if done == 4 {
			price = in.newtonPrice()
		}
		in.history = append(in.history, milestone{done, in.gap})
		left := in.iterationsLeft()
		if done >= 4 && float64(done) > TuneA*price && left > TuneB*price || done >= 2000 && math.IsInf(left, 1) {
			in.fista.inverse = min(in.fista.inverse, 64*inverse)
			return false
		}
		due = done + 3 + done/8
	}
}

// iterationsLeft extends the rate at which the gap fell over the later half of
// FISTA's run.
func (in *inner) iterationsLeft() float64 {
	now, then := in.history[len(in.history)-1], in.history[0]
	for _, m := range in.history {
		if 2*m.iterations <= now.iterations {
			then = m
		}
	}
	if !(now.gap < then.gap) {
		return math.Inf(1)
	}
	return float64(now.iterations-then.iterations) * math.Log(now.gap/in.goal) / math.Log(then.gap/now.gap)
}

// maxClusters bounds the Newton system, whose memory is their square.
const maxClusters = 4096

// newtonPrice estimates the cost of a Newton step over that of a FISTA iteration.
func (in *inner) newtonPrice() float64 {
	jacobian := &in.newton.system.jacobian
	in.objective.Jacobian(jacobian)
	clusters, step := float64(jacobian.Groups.Len()), 200+7*float64(in.exact.Features())
	if clusters > maxClusters {
		return math.Inf(1)
	}
	approximate, exact, reduce := in.set.Costs(&jacobian.Groups)
	factor := clusters * (60 + clusters*(0.4+clusters/280))
	return (reduce + factor + 2*exact + 5*step) / (approximate + step)
}

// polish runs Newton's method while it gains. It reports whether the solve is over.
func (in *inner) polish() bool {
	in.at.loss = in.exact.Evaluate(in.at.beta, in.at.g)
	if math.IsInf(in.newtonPrice(), 1) {
		return false
	}
	in.newton.start(in.objective.Term, &in.at, 1/in.fista.inverse)
	for idle := 0; idle < 60; idle++ {
		before := in.gap
		if !in.newton.step(in.objective.Term, &in.at) {
			break
		}
		if spent := in.iterated(&in.at); in.check() || spent {
			return true
		}
		if in.gap < 0.9*before {
			idle = 0
		}
	}
	in.newton.settle(&in.at)
	return false
}
