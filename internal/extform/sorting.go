package extform

import "slices"

// sorted passes magnitudes through the network for the k largest, with each
// comparator relaxed as in (10):
//
//	high + low = a + b,  high ≥ a,  high ≥ b.
//
// The paper prints low ≥ b for the last. The magnitudes are then an average of
// permutations of the result, and for j ≤ k its first j sum to no less than their j
// largest; the true sort is feasible. After the k largest come the rest, in no order.
// If sparse is set the rest are held at 0, and left out.
func (p *Program) sorted(magnitudes []expression, k int, sparse bool) []expression {
	const least = 7 // non-zeros of a comparator
	wires, net := slices.Clone(magnitudes), newNetwork(len(magnitudes), k, p.options.Limit/least)
	if k == 0 || !p.reserve(least*len(net.comparators)) {
		return wires
	}
	var rest []expression
	for i, c := range net.comparators {
		a, b := wires[c.high], wires[c.low]
		high, low := p.magnitude(name{"high", i + 1, 0}), expression{}
		if !c.last || !sparse {
			low = p.magnitude(name{"low", i + 1, 0})
			if c.last {
				rest = append(rest, low)
			}
		}
		p.equal(name{"keep", i + 1, 0}, sum(high, low), sum(a, b))
		p.atLeast(name{"order", i + 1, 1}, high, a)
		p.atLeast(name{"order", i + 1, 2}, high, b)
		wires[c.high], wires[c.low] = high, low
	}
	top := make([]expression, k)
	for i, wire := range net.outputs {
		top[i] = wires[wire]
	}
	return append(top, rest...)
}

// weightedBySorting is the OWL norm itself, p = ∞, for which (12) to (15) come to
// Σ wᵢzᵢ over the sorted z. Places that share the last weight need no sorting.
func (p *Program) weightedBySorting(magnitudes []expression, weights []float64) (norm expression) {
	flat := slices.Index(weights, weights[len(weights)-1])
	for i, z := range p.sorted(magnitudes, flat, false) {
		norm.add(weights[i], z)
	}
	return norm
}

// atomicBySorting is (12) to (15). Each class of atoms buys a budget of ℓp length
// for the first places of the sorted vector. Going from the largest class down, the
// budget in hand pays for the places that no smaller class reaches, and what is
// left is handed on. With one class that is (11).
func (p *Program) atomicBySorting(magnitudes []expression, classes []atoms, e Exponent) (norm expression) {
	// Atoms on every place can be in any order.
	n, k := len(magnitudes), 0
	for _, class := range classes {
		if class.support < n {
			k = class.support
		}
	}
	z := p.sorted(magnitudes, k, classes[len(classes)-1].support < n)
	var left expression
	for c, class := range slices.Backward(classes) {
		bought := p.magnitude(name{"budget", class.support, 0})
		norm.add(class.price, bought)
		inHand, parts := sum(bought, left), z[:class.support]
		if c > 0 {
			left = p.magnitude(name{"left", class.support, 0})
			parts = append(slices.Clone(parts[classes[c-1].support:]), left)
		}
		p.lengthAtMost(e, parts, inHand)
	}
	return norm
}
