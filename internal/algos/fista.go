package algos

import (
	"math"

	"owlreg/internal/kernel"
)

// fista is the accelerated proximal gradient method of Beck and Teboulle (2009).
// It raises its inverse step size whenever the quadratic upper bound fails. From
// a true Lipschitz constant that never happens, and the step is fixed.
type fista struct {
	inverse float64
	// adaptive lets the step size grow again, gathers momentum sooner, and drops it
	// when it points uphill (O'Donoghue and Candès 2015).
	adaptive bool

	t, momentum     float64
	previous, ahead point
}

func newFixedFISTA(s *Solver) stepper { return &fista{inverse: lipschitz(s.loss, &s.empty)} }

func newBacktrackingFISTA(s *Solver) stepper {
	return &fista{inverse: curvature(s.loss, &s.empty, s.empty.g, 1) / 16}
}

// newAdaptiveFISTA is what auto runs, on all features, for a penalty that is not Screenable.
func newAdaptiveFISTA(s *Solver) stepper {
	return &fista{inverse: curvature(s.loss, &s.empty, s.empty.g, 1), adaptive: true}
}

func (f *fista) reset() { f.t, f.momentum = 1, 0 }

func (f *fista) step(loss Loss, penalty proximal, p *point) {
	if f.momentum == 0 {
		f.ahead.set(p)
	} else {
		f.ahead.extend(p, &f.previous, f.momentum)
		if !isQuadratic(loss) {
			f.ahead.evaluate(loss)
		}
	}
	*p, f.previous = f.previous, *p
	curve := backtrack(loss, penalty, p, &f.ahead, &f.inverse)
	next := (1 + math.Sqrt(1+4*f.t*f.t)) / 2
	f.t, f.momentum = next, (f.t-1)/next
	if !f.adaptive {
		return
	}
	if curve > 0 {
		f.inverse *= 0.97
	}
	f.momentum = 1 - 0.5/(f.t+2)
	if kernel.DotDifferences(f.ahead.beta, p.beta, p.beta, f.previous.beta) > 0 {
		f.reset()
	}
}
