package algos

import "owlreg/internal/kernel"

// point is a β with its loss and negative gradient g.
type point struct {
	beta, g []float64
	loss    float64
	misfit  misfit
	// rough is true if, outside a working set, g holds only bounds on the gradient's magnitudes.
	rough bool
}

// misfit describes the residual at a point, which the duality gap uses as its dual point. The zero
// value stands for a quadratic loss.
type misfit struct {
	kind residualKind
	// chiSquare is Pearson's χ², for a devianceResidual.
	chiSquare float64
}

// residualKind says how the loss's part of the duality gap is bounded.
type residualKind uint8

const (
	// quadraticResidual is that of a quadratic loss, whose part of the gap is known exactly.
	quadraticResidual residualKind = iota
	// devianceResidual is that of a NonQuadratic loss, whose part of the gap χ² bounds.
	devianceResidual
	// infeasibleResidual is no dual point, because the unpenalised parameters have not converged.
	infeasibleResidual
)

// misfitOf returns the misfit at the point where a loss was last evaluated.
func misfitOf(loss Loss) misfit {
	nonQuadratic, ok := loss.(NonQuadratic)
	if !ok {
		return misfit{kind: quadraticResidual}
	}
	chiSquare, feasible := nonQuadratic.ChiSquare()
	if !feasible {
		return misfit{kind: infeasibleResidual}
	}
	return misfit{devianceResidual, chiSquare}
}

// isQuadratic reports whether a loss has the same Hessian everywhere.
func isQuadratic(loss Loss) bool {
	_, nonQuadratic := loss.(NonQuadratic)
	return !nonQuadratic
}

func (p *point) evaluate(loss Loss) {
	p.loss = loss.Evaluate(p.beta, p.g)
	p.misfit, p.rough = misfitOf(loss), false
}

// resize gives p room for n features. Its contents become arbitrary.
func (p *point) resize(n int) { p.beta, p.g = resize(p.beta, n), resize(p.g, n) }

func (p *point) set(q *point) {
	p.resize(len(q.beta))
	copy(p.beta, q.beta)
	copy(p.g, q.g)
	p.loss, p.misfit, p.rough = q.loss, q.misfit, q.rough
}

// extend sets p to a + s·(a − b). Its loss and g are exact if the loss is quadratic.
func (p *point) extend(a, b *point, s float64) {
	p.resize(len(a.beta))
	// The loss falls by ⟨Δβ, g⟩ − ‖ZΔβ‖²/2.
	slope, curve := kernel.Dot(a.g, a.beta)-kernel.Dot(a.g, b.beta), kernel.DotDifferences(a.beta, b.beta, b.g, a.g)
	p.loss, p.rough = a.loss-s*slope+s*s*curve/2, a.rough || b.rough
	kernel.AddDifference(p.beta, a.beta, s, a.beta, b.beta)
	kernel.AddDifference(p.g, a.g, s, a.g, b.g)
}

func resize(v []float64, n int) []float64 {
	if n > cap(v) {
		v = kernel.Aligned[float64](n + min(n/4, 1024))
	}
	return v[:n]
}

// gather sets p to the listed entries of q.
func (p *point) gather(q *point, features []int) {
	p.resize(len(features))
	for k, j := range features {
		p.beta[k], p.g[k] = q.beta[j], q.g[j]
	}
	p.loss, p.misfit = q.loss, q.misfit
}

// inner returns the inner product ⟨g, β⟩.
func (p *point) inner() float64 { return kernel.Dot(p.g, p.beta) }
