package algos

import (
	"math"

	"owlreg/internal/kernel"
	"owlreg/internal/prox"
)

// point is a β with its loss and negative gradient.
type point struct {
	beta, g []float64
	loss    float64
}

// resize gives p room for n features. Its contents become arbitrary.
func (p *point) resize(n int) { p.beta, p.g = resize(p.beta, n), resize(p.g, n) }

func (p *point) set(q *point) {
	p.resize(len(q.beta))
	copy(p.beta, q.beta)
	copy(p.g, q.g)
	p.loss = q.loss
}

// extend sets p to a + s·(a − b). The loss is quadratic, so this needs no evaluation.
func (p *point) extend(a, b *point, s float64) {
	p.resize(len(a.beta))
	// The loss falls by ⟨Δβ, g⟩ − ‖ZΔβ‖²/2.
	slope, curve := kernel.Dot(a.g, a.beta)-kernel.Dot(a.g, b.beta), kernel.DotDifferences(a.beta, b.beta, b.g, a.g)
	p.loss = a.loss - s*slope + s*s*curve/2
	kernel.AddDifference(p.beta, a.beta, s, a.beta, b.beta)
	kernel.AddDifference(p.g, a.g, s, a.g, b.g)
}

func resize(v []float64, n int) []float64 {
	if n > cap(v) {
		v = kernel.Aligned[float64](n + min(n/4, 1024))
	}
	return v[:n]
}

// objective is a Term with the empty model, which gives the gap its scale.
type objective struct {
	Term
	empty *point
}

// certify returns the objective F at p, and (F − D)/max(F, 1e-4·F₀).
//
// The dual point is the residual, times the shrink that makes it feasible. Then
// F − D is the sum of two Fenchel–Young gaps, (1 − shrink)²·L for the loss and
// h(β) + h*(shrink·g) − shrink·⟨g, β⟩ for the term.
func (o objective) certify(p *point) (value, gap float64) {
	if !o.hasDual() {
		return p.loss, ratio(math.Sqrt(kernel.Dot(p.g, p.g)), math.Sqrt(kernel.Dot(o.empty.g, o.empty.g)))
	}
	penalty, inner := o.Value(p.beta), kernel.Dot(p.g, p.beta)
	shrink, conjugate := o.Conjugate(p.g, inner)
	value = p.loss + penalty
	gap = (1-shrink)*(1-shrink)*p.loss + (penalty + conjugate - shrink*inner)
	return value, ratio(max(gap, 0), max(value, 1e-4*o.empty.loss))
}

func (o objective) hasDual() bool {
	_, free := o.Term.(*unpenalized)
	return !free
}

// ratio is a/b, with 0/0 = 0.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}

// unpenalized stands in for a penalty at α = 0, whose dual has no interior.
type unpenalized struct {
	Term
	size int
}

func (*unpenalized) Value([]float64) float64 { return 0 }

func (u *unpenalized) Step(dst, v []float64, _ float64) { u.size = copy(dst, v) }

func (u *unpenalized) Jacobian(j *prox.Jacobian) { j.Identity(u.size) }

// gather sets p to the listed entries of q.
func (p *point) gather(q *point, features []int) {
	p.resize(len(features))
	for k, j := range features {
		p.beta[k], p.g[k] = q.beta[j], q.g[j]
	}
	p.loss = q.loss
}

// inner is ⟨g, β⟩.
func (p *point) inner() float64 { return kernel.Dot(p.g, p.beta) }
