package algos

import (
	"context"
	"math"
	"slices"

	"owlreg/internal/kernel"
)

// SolveMorozov minimises the norm Ω(β) subject to √(2L) ≤ rmse, for a quadratic loss and a Screenable
// Ball. Its other arguments are those of Solve. If even least squares has an error above rmse, that fit is
// the result, and it stops as Unreachable.
//
// The error is a convex, falling function of the ball's radius. Newton's method on that function (van den
// Berg and Friedlander 2008) climbs through radii that are each a dual bound on the least norm. It aims a
// little above each, so the first fit that is feasible is also certified.
func (s *Solver) SolveMorozov(ctx context.Context, rmse float64, limits Limits, trace func(Progress)) (Result, error) {
	z := &morozov{Solver: s, rmse: rmse, tolerance: limits.Tolerance}
	m := newMonitor(ctx, limits, nil)
	if trace != nil {
		m.tracer = func(p Progress) { trace(z.judge(p)) }
	}
	floor, loss := s.Floor()
	if s.constraints != nil && floor > 0 {
		z.bound = -s.constraints.support / s.penalty.(Ball).Dual(s.constraints.pull)
	}
	if s.objective.proximal == nil || math.Sqrt(2*loss) <= rmse {
		s.setStrength(floor * (1 + headroom))
		s.restart()
	}
	stop := z.search(m, floor*(1+headroom))
	if stop == Stalled && math.Sqrt(2*s.at.loss) > rmse {
		stop = z.unreachable(m)
	}
	m.result.Beta, m.result.Loss, m.result.Stop = s.at.beta, s.at.loss, stop
	m.trace(nil)
	m.result.Progress = z.judge(m.result.Progress)
	m.result.Rounding = s.loss.Rounding(nonZeros(s.at.beta)).Loss
	if stop == Stalled && m.result.Rounding > limits.Tolerance*s.at.loss/2 {
		m.result.Stop = Rounded
	}
	return m.finish()
}

// morozov is the state of a search for the radius at which the error meets its target.
type morozov struct {
	*Solver
	rmse, tolerance float64
	bound           float64 // the best lower bound on the norm
	slope           float64 // the latest rate at which the loss falls as the radius grows
}

// judge restates the progress of a solve at one radius as that of the Morozov problem. A point that is not
// yet feasible has no gap. Its Gap is the share by which its norm still has to grow, to first order.
func (z *morozov) judge(p Progress) Progress {
	p.Objective, p.Certified = z.penalty.Gauge(p.Beta), true
	p.Gap = ratio(math.Abs(p.Objective-z.bound), p.Objective)
	if have := math.Sqrt(2 * p.Loss); have > z.rmse {
		excess := have * (have - z.rmse)
		p.Gap, p.Certified = max(excess/(excess+z.slope*p.Objective), 1-ratio(p.Objective, z.bound)), false
	}
	return p
}

// search solves at one radius after another, none below floor, and returns why it stopped.
func (z *morozov) search(m *monitor, floor float64) Stop {
	care, solved := 1.0, false
	for futile := 0; futile < 6; futile++ {
		have, norm, before := math.Sqrt(2*z.at.loss), z.penalty.Gauge(z.at.beta), z.bound
		met := func() bool { return have <= z.rmse && math.Abs(norm-z.bound) <= z.tolerance*norm }
		rounding := z.loss.Rounding(nonZeros(z.at.beta))
		z.raiseBound(&z.at, z.margins(rounding.Gradient), rounding.Loss)
		if solved && (m.result.Stop == Stalled || futile > 0) && !met() {
			z.correctDual(m, func(c correction) bool {
				z.raiseBound(c.point(), c.margins, rounding.Loss)
				return met()
			})
		}
		switch {
		case met():
			return Converged
		case m.result.Stop == Diverged || m.spent():
			return m.result.Stop
		case z.slope == 0 && have > z.rmse:
			return Stalled
		case z.bound > before*(1+z.tolerance/100):
			futile = -1
		case futile > 0 && m.result.Stop == Stalled && m.result.Gap > 1e3*m.Tolerance:
			return Stalled // A solve that misses its tolerance so far will not meet a tighter one.
		default:
			care /= 10
		}
		// Each solve need only be as exact as the step after it will be short.
		radius := max(z.bound*(1+z.tolerance/2), floor)
		far := ratio(math.Abs(radius-norm), max(radius, norm))
		m.Tolerance = care * max(z.tolerance/10, far*min(far, 0.2)) * z.slope * radius / max(z.at.loss, 1e-4*z.empty.loss)
		if slack := solved && have > z.rmse && norm < 0.9*z.strength; slack {
			if stop := z.unreachable(m); stop != Stalled {
				return stop
			}
			radius, m.Tolerance = z.strength, min(m.Tolerance, 1e-6*care) // the solve was too loose
		}
		if norm > 0 && radius > 4*norm { // near least squares the bound is huge
			radius, m.Tolerance = 4*norm, loose*care
		}
		m.Tolerance, m.result.Stop = min(max(m.Tolerance, 1e-14), 0.3), Converged
		z.run(m, radius)
		solved = true
	}
	return Stalled
}

// raiseBound improves the lower bound on the norm, with the residual r of p as the dual point. If have is
// the root mean square of r, any β′ that meets the target has ⟨g, β′⟩ = ⟨r, y − r′⟩ ≥ ⟨g, β⟩ + have·(have
// − rmse). The bound allows for the given errors of g and of the loss.
func (z *morozov) raiseBound(p *point, margins *margins, lossError float64) {
	_, left, support := z.objective.split(p)
	have, ball := math.Sqrt(2*p.loss), z.penalty.(Ball)
	z.slope = ball.Dual(left)
	if z.slope > 0 {
		earned := p.inner() + have*(have-z.rmse) - support - margins.on(p.beta) - lossError
		z.bound = max(z.bound, earned/ball.Dual(z.objective.widen(p.g, margins)))
	}
}

// point returns the corrected point of a quadratic loss.
func (c correction) point() *point {
	p := &point{beta: slices.Clone(c.from.beta), g: c.g, loss: max(c.from.loss-kernel.Dot(c.from.g, c.move)+c.curve/2, 0)}
	kernel.Axpy(p.beta, 1, c.move)
	return p
}

// unreachable compares the target with the error of least squares. If the target is below
// it, that fit becomes the solver's point, and the result is Unreachable. Otherwise it is
// Stalled, or the limit that was met.
func (z *morozov) unreachable(m *monitor) Stop {
	if z.leastSquares == nil {
		var at point
		at.set(&z.at)
		own := newMonitor(m.ctx, Limits{Tolerance: 1e-6, MaxIterations: m.MaxIterations, MaxTime: m.MaxTime}, nil)
		z.finishByNewton(own, objective{new(unpenalized), &z.empty, false, false}, &at)
		if own.result.Stop == interrupted {
			return interrupted
		}
		z.leastSquares = &own.result
	}
	fit := z.leastSquares
	least := fit.Loss - fit.Gap*GapScale(fit.Loss, z.empty.loss)
	if fit.Stop != Converged || !(least > z.rmse*z.rmse/2) {
		return Stalled
	}
	copy(z.at.beta, fit.Beta)
	z.at.evaluate(z.loss)
	z.setStrength(z.penalty.Gauge(z.at.beta) * (1 + headroom))
	z.moved = true
	return Unreachable
}
