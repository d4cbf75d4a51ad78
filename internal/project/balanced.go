package project

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
	"owlreg/internal/prox"
)

// Balanced projects onto balls of a norm whose coefficients lie on very different scales.
// It is a prox.Balanced whose parameter is the radius. The projection is the prox at the
// strength where its norm meets the radius.
type Balanced struct {
	prox prox.BalancedNorm
	// value is the norm, on the penalty's own scale.
	value    func(beta []float64) float64
	strength float64 // the strength of the prox that gave the last projection
	inside   bool

	// Scratch space.
	v, pull, spare []float64
	jacobian       prox.Jacobian
}

// NewBalanced returns the projection that goes with the prox of a norm.
func NewBalanced(of prox.BalancedNorm, value func(beta []float64) float64) *Balanced {
	return &Balanced{prox: of, value: value}
}

func (b *Balanced) norm(u, balance []float64) float64 {
	b.spare = append(b.spare[:0], u...)
	for j := range u {
		b.spare[j] *= balance[j]
	}
	return b.value(b.spare)
}

// Apply sets dst to the projection of v. It uses Newton's method on the strength, within
// a bracket, since the norm is not convex in it and falls over many orders of magnitude.
func (b *Balanced) Apply(dst, v, balance []float64, radius float64) {
	b.v, b.pull = append(b.v[:0], v...), slices.Grow(b.pull[:0], len(v))[:len(v)]
	b.inside = b.norm(v, balance) <= radius
	if b.inside {
		copy(dst, b.v)
		return
	}
	if radius == 0 {
		clear(b.pull)
		b.prox.Apply(dst, b.pull, balance, 0)
		return
	}
	low, high, t := 0.0, math.Inf(1), b.strength
	for round := range 300 {
		b.prox.Apply(dst, b.v, balance, t)
		norm := b.prox.Norm(b.pull)
		if math.Abs(norm-radius) <= 2e-15*radius {
			break
		}
		if norm > radius {
			low = t
		} else {
			high = t
		}
		next := t + (norm-radius)/b.rate(norm, dst)
		if !(next > low && next < high) || round%8 == 7 {
			next = between(low, high)
		}
		if high-low <= 4e-16*low || math.Abs(next-t) <= 2e-16*t || math.IsNaN(norm) {
			break
		}
		t = next
	}
	b.strength = t
	if norm := b.norm(dst, balance); norm > radius {
		kernel.Scale(dst, radius/norm)
	}
}

// between returns a point well inside a bracket, whose ends may be 0 and infinity.
func between(low, high float64) float64 {
	switch {
	case math.IsInf(high, 1):
		return max(1e3*low, 1e-200)
	case low == 0:
		return high / 1e3
	}
	return math.Sqrt(low) * math.Sqrt(high)
}

// rate returns how fast the norm of the prox u falls as the strength grows.
func (b *Balanced) rate(norm float64, u []float64) float64 {
	b.prox.Jacobian(&b.jacobian)
	reduced := b.spare[:b.jacobian.Clusters.Len()]
	b.jacobian.Gather(reduced, b.pull)
	// The pull is a multiple of the norm's gradient, whose product with u is the norm.
	return kernel.Dot(reduced, reduced) * norm / kernel.Dot(b.pull, u)
}

// Jacobian sets j to the derivative of the last projection.
func (b *Balanced) Jacobian(j *prox.Jacobian) {
	if b.inside {
		j.Identity(len(b.v))
		return
	}
	b.prox.Jacobian(j)
	j.Confine(b.pull)
}
