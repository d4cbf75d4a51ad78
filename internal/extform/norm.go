package extform

import (
	"fmt"
	"strconv"
)

// Norm is an atomic norm whose atoms are sparse vectors of some ℓp length.
type Norm struct {
	weights  []float64 // nil for a k-support norm
	k        int
	exponent Exponent
}

// OWL returns the norm whose atoms have i non-zeros and the ℓp length
// (w₁ + … + wᵢ)^(−1/q), for each i. At Infinity that is the OWL norm, and otherwise
// the smoothed one. The weights pass norms.CheckWeights, and are no fewer than the
// entries of the vector.
func OWL(weights []float64, p Exponent) Norm { return Norm{weights: weights, exponent: p} }

// KSupport returns the norm whose atoms have k ≥ 1 non-zeros and unit ℓp length. At
// Two that is the k-support norm.
func KSupport(k int, p Exponent) Norm { return Norm{k: k, exponent: p} }

// Linear reports whether the norm's formulations need no cones.
func (o Norm) Linear() bool { return o.exponent.linear() || o.k == 1 }

// atoms is a class of them. A unit of ℓp length on a support of this size adds price
// to the norm.
type atoms struct {
	support int
	price   float64
}

// classes lists the atoms among vectors of n entries, by rising support. A class is
// left out if the next is no dearer.
func (o Norm) classes(n int) (classes []atoms) {
	if o.weights == nil {
		return []atoms{{min(o.k, n), 1}}
	}
	total := 0.0
	for i, weight := range o.weights[:n] {
		total += weight
		if i == n-1 || o.weights[i+1] > 0 {
			classes = append(classes, atoms{i + 1, o.exponent.dualRoot(total)})
		}
	}
	return classes
}

// norm returns a variable that can be as low as the norm of x, and no lower.
func (p *Program) norm(o Norm, x []expression) expression {
	n, magnitudes := len(x), make([]expression, len(x))
	for i := range x {
		magnitudes[i] = p.magnitude(name{"abs", i + 1, 0})
		p.atLeast(name{"sign", i + 1, 1}, magnitudes[i], x[i])
		p.atLeast(name{"sign", i + 1, 2}, magnitudes[i], x[i].times(-1))
	}
	var bound expression
	// A multiple of ℓ₁ has nothing to sort or to pick, so its formulations are the same.
	switch sorts := p.options.Formulation == SortingNetwork; {
	case o.weights != nil && o.exponent == Infinity && (sorts || o.weights[0] == o.weights[n-1]):
		bound = p.weightedBySorting(magnitudes, o.weights[:n])
	case sorts:
		bound = p.atomicBySorting(magnitudes, o.classes(n), o.exponent)
	default:
		bound = p.atomicByPicking(magnitudes, o.classes(n), o.exponent)
	}
	norm := p.magnitude(name{stem: "norm"})
	p.equal(name{stem: "total"}, norm, bound)
	return norm
}

// NormOf returns the program whose optimum is the norm of a vector. The variables
// x1, x2, … are its entries, each held by a row of its own.
func NormOf(vector []float64, o Norm, options Options) (*Program, error) {
	if len(vector) == 0 || o.weights != nil && len(o.weights) < len(vector) {
		return nil, fmt.Errorf("a vector of %d entries does not suit this norm", len(vector))
	}
	p, x := newProgram(options), make([]expression, len(vector))
	for i, value := range vector {
		place := strconv.Itoa(i + 1)
		x[i] = p.answer("x"+place, place, "")
		p.equal(name{"fix", i + 1, 0}, x[i], constant(value))
	}
	p.minimize(objective{linear: p.norm(o, x)})
	return p.done()
}
