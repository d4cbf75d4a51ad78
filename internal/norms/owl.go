package norms

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/kernel"
)

// OWL is the ordered weighted ℓ₁ norm, Σ w[i]·|β|↓[i].
type OWL struct {
	weights []float64
	// positive counts the weights that are not zero. The order of the magnitudes after those does not matter.
	positive int
	// A Sorter starts from its last order, so the coefficients and the gradients each have their own.
	primal, dual Sorter
}

// NewOWL returns the norm of weights that pass CheckWeights.
func NewOWL(weights []float64) *OWL {
	return &OWL{weights: weights, positive: kernel.CountAbove(weights, 0)}
}

// Value returns the norm of beta.
func (o *OWL) Value(beta []float64) float64 {
	sum := 0.0
	for i, e := range o.primal.Top(beta, o.positive) {
		sum += o.weights[i] * e.Magnitude
	}
	return sum
}

// Dual returns the greater of floor and the dual norm of g, which is the largest
// ratio of a partial sum of |g|↓ to that of the weights. A high floor saves sorting.
func (o *OWL) Dual(g []float64, floor float64) float64 {
	if o.positive < len(g) {
		ratio, _, _ := o.bestPrefix(o.dual.Top(g, o.positive))
		return max(ratio, floats.Norm(g, 1)/floats.Sum(o.weights[:o.positive]), floor)
	}
	ratio, _, _ := o.bestPrefix(o.dual.Above(g, o.weights, floor))
	return max(ratio, floor)
}

// Atom sets dst to the point of the unit ball that maximises ⟨g, ·⟩.
func (o *OWL) Atom(dst, g []float64) {
	ranked := o.dual.NonZero(g)
	_, count, weight := o.bestPrefix(ranked)
	clear(dst)
	for _, e := range ranked[:count] {
		dst[e.Index] = math.Copysign(1/weight, g[e.Index])
	}
}

func (o *OWL) bestPrefix(ranked []Entry) (ratio float64, count int, weight float64) {
	var sum, weights float64
	for i, e := range ranked {
		sum += e.Magnitude
		weights += o.weights[i]
		if sum > ratio*weights {
			ratio, count, weight = sum/weights, i+1, weights
		}
	}
	return ratio, count, weight
}
