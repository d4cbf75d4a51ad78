package algos

import (
	"math"

	"owlreg/internal/kernel"
)

// admm is the alternating direction method of multipliers (Boyd et al. 2011), on
// min L(x) + h(z) with x = z. Its iterate is z, which is feasible and has exact zeros.
// Conjugate gradients update x, so nothing is factored and ρ is free to change.
type admm struct {
	rho, typical   float64
	x, trial, from point     // from is where the update of x began
	u              []float64 // the multiplier divided by ρ
	steps, due     int       // the steps taken, and the step at which ρ is next balanced

	// Scratch space.
	centre, residual, last, direction []float64
}

func newADMM(s *Solver) stepper {
	typical := curvature(s.loss, &s.empty, s.empty.g, 1)
	return &admm{rho: typical / 10, typical: typical}
}

func (a *admm) reset() { a.steps, a.due = 0, 5 }

func (a *admm) step(loss Loss, penalty proximal, z *point) {
	a.steps++
	if a.steps == 1 {
		for _, v := range []*[]float64{&a.u, &a.centre, &a.residual, &a.last, &a.direction} {
			*v = resize(*v, len(z.beta))
		}
		// The multiplier for which z is its own update.
		a.x.set(z)
		copy(a.u, z.g)
		kernel.Scale(a.u, 1/a.rho)
	}
	copy(a.centre, z.beta)
	kernel.Axpy(a.centre, -1, a.u)
	improved := a.update(loss)
	copy(a.last, z.beta)
	kernel.Axpy(a.u, 1, a.x.beta)
	penalty.Step(z.beta, a.u, 1/a.rho)
	kernel.Axpy(a.u, -1, z.beta)
	z.evaluate(loss)
	if !improved {
		a.setRho(10 * a.rho)
	}
	if a.steps == a.due {
		a.due += 5 + a.due/4 // ever more seldom, so that the method converges
		a.balance(z.beta)
	}
}

// balance moves ρ towards the value at which the primal and the dual residual are equal, each relative to
// the size of its variable.
func (a *admm) balance(z []float64) {
	primal := kernel.DotDifferences(a.x.beta, z, a.x.beta, z) * kernel.Dot(a.u, a.u)
	dual := kernel.DotDifferences(z, a.last, z, a.last) * max(kernel.Dot(z, z), kernel.Dot(a.x.beta, a.x.beta))
	factor := min(max(math.Pow(primal/dual, 0.25), 0.1), 10)
	if factor < 0.5 || factor > 2 {
		a.setRho(a.rho * factor)
	}
}

// setRho changes ρ, within limits, and keeps the multiplier.
func (a *admm) setRho(rho float64) {
	rho = min(max(rho, 1e-8*a.typical), 1e4*a.typical)
	kernel.Scale(a.u, a.rho/rho)
	a.rho = rho
}

// value is what the update of x lowers: L(x) + ρ/2·‖x − centre‖².
func (a *admm) value(p *point) float64 {
	return p.loss + a.rho/2*kernel.DotDifferences(p.beta, a.centre, p.beta, a.centre)
}

// search moves x along the direction by at most the given length, and reports whether it could. The
// curvature of a non-quadratic loss can grow without bound along a step, so the step is shortened until it
// lowers the value.
func (a *admm) search(loss Loss, length float64) bool {
	for range 30 {
		copy(a.trial.beta, a.x.beta)
		kernel.Axpy(a.trial.beta, length, a.direction)
		a.trial.evaluate(loss)
		if a.value(&a.trial) <= a.value(&a.x)*(1+1e-12) {
			a.x, a.trial = a.trial, a.x
			return true
		}
		length /= 4
	}
	return false
}

// update moves x towards argmin L(x) + ρ/2·‖x − centre‖², until the gradient of that
// has fallen tenfold. The method is Polak and Ribière's, which on a quadratic is
// plain conjugate gradients.
//
// Along a flat direction a small ρ lets rounding error pass for curvature, and the steps can run away. update then
// leaves x as it was, and reports false.
func (a *admm) update(loss Loss) bool {
	a.from.set(&a.x)
	kernel.AddDifference(a.residual, a.x.g, a.rho, a.centre, a.x.beta)
	copy(a.direction, a.residual)
	square := kernel.Dot(a.residual, a.residual)
	a.trial.resize(len(a.x.beta))
	for step, enough := 0, 1e-2*square; step < 50 && square > enough; step++ {
		// A trial step shows the curvature along the direction.
		trialStep := 1 / (a.rho + a.typical)
		copy(a.trial.beta, a.x.beta)
		kernel.Axpy(a.trial.beta, trialStep, a.direction)
		a.trial.evaluate(loss)
		moved, curve := displacement(&a.x, &a.trial)
		share := trialStep * kernel.Dot(a.residual, a.direction) / (max(curve, 0) + a.rho*moved)
		if !(share > 0) || math.IsInf(share, 1) {
			break
		}
		if isQuadratic(loss) {
			a.x.extend(&a.x, &a.trial, -share)
		} else if !a.search(loss, share*trialStep) {
			break
		}
		copy(a.last, a.residual)
		kernel.AddDifference(a.residual, a.x.g, a.rho, a.centre, a.x.beta)
		next := kernel.Dot(a.residual, a.residual)
		kernel.Scale(a.direction, max(next-kernel.Dot(a.residual, a.last), 0)/square)
		kernel.Axpy(a.direction, 1, a.residual)
		square = next
	}
	a.x.evaluate(loss) // so that the rounding errors of extend do not add up
	if !(a.value(&a.x) <= 2*a.value(&a.from)) {
		a.x.set(&a.from)
		return false
	}
	return true
}
