package algos

import (
	"math"

	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
)

// splitting is the Douglas–Rachford method on a quadratic loss, with Anderson acceleration. From a point s
// it takes the prox of the loss and then that of the penalty, both with the step size 1/ρ:
//
//	x = argmin L(x) + ρ/2·‖x − s‖²,  z = Step(2x − s, 1/ρ),  s ← s + relaxation·(z − x).
//
// At a fixed point x = z is the solution. The first prox is a solve with H + ρI, so unlike a gradient step
// it is not held back by the large eigenvalues of correlated features.
type splitting struct {
	set      *hessian.WorkingSet
	shift    float64 // ρ
	anderson anderson
	mixed    bool // whether s came from a mixture, which may be worse than a plain step

	// The prox of the loss takes the point source to the point image. Each solve is for the way from there.
	source, image []float64
	s, x, r       []float64
	// residual is the length of r at the last iterate that was accepted.
	residual float64
}

// relaxation lengthens each step. The method converges for any value below 2.
const relaxation = 1.8

// start begins at a point whose gradient is known. It reports false if H + ρI cannot be factored.
func (d *splitting) start(p *point, shift float64) bool {
	d.shift = d.set.FactorNear(shift)
	if d.shift == 0 {
		return false
	}
	for _, v := range []*[]float64{&d.source, &d.image, &d.s, &d.x, &d.r} {
		*v = resize(*v, len(p.beta))
	}
	d.anchor(p)
	copy(d.s, d.source)
	return true
}

// anchor makes the solves exact at a point whose gradient is known, so that their errors are in proportion
// to the distance from it. That changes the iteration a little, so the acceleration starts afresh.
func (d *splitting) anchor(p *point) {
	copy(d.image, p.beta)
	copy(d.source, p.beta)
	kernel.Axpy(d.source, -1/d.shift, p.g)
	d.anderson.reset(len(p.beta))
	d.mixed, d.residual = false, math.Inf(1)
}

// step takes one iteration, and sets z to its output of the penalty's prox. It reports false if that was
// a mixture that did so badly that it was dropped.
func (d *splitting) step(penalty proximal, z []float64) bool {
	copy(d.x, d.s)
	kernel.Axpy(d.x, -1, d.source)
	d.set.Solve(d.x)
	kernel.Scale(d.x, d.shift)
	kernel.Axpy(d.x, 1, d.image)
	kernel.AddDifference(z, d.x, 1, d.x, d.s)
	penalty.Step(z, z, 1/d.shift)
	clear(d.r)
	kernel.AddDifference(d.r, d.r, relaxation, z, d.x)
	residual := length(d.r)
	if d.mixed && !(residual <= 2*d.residual) {
		d.anderson.retreat(d.s)
		d.mixed = false
		return false
	}
	d.residual, d.mixed = residual, d.anderson.advance(d.s, d.r)
	return true
}
