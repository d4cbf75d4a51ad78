package prox

import (
	"math"
	"slices"
	"sort"
)

// BalancedKSupport is KSupport as a Balanced prox.
//
// With x = balance·|v| and s = t·balance², an entry is multiplied by θ/(θ + s), where
// θ = clip(x/level − s, 0, 1) and the level is chosen so that Σθ = k. The head is the
// entries with θ = 1, and the body those with 0 < θ < 1.
type BalancedKSupport struct {
	k          int
	head, body []shrunk
	entries    []shrunk
	levels     []float64
	t, level   float64
}

// shrunk is an entry of the input, with the x and s that BalancedKSupport defines.
type shrunk struct {
	index               int
	sign, balance, x, s float64
}

// NewBalancedKSupport returns the prox for k ≥ 1.
func NewBalancedKSupport(k int) *BalancedKSupport { return &BalancedKSupport{k: k} }

// Apply implements Balanced.
func (b *BalancedKSupport) Apply(dst, v, balance []float64, t float64) {
	b.t, b.entries = t, b.entries[:0]
	for j, x := range v {
		if x != 0 {
			b.entries = append(b.entries, shrunk{j, math.Copysign(1, x), balance[j], balance[j] * math.Abs(x), t * balance[j] * balance[j]})
		}
	}
	b.divide()
	clear(dst)
	for _, e := range b.head {
		dst[e.index] = e.sign * e.x / (1 + e.s) / e.balance
	}
	for _, e := range b.body {
		dst[e.index] = e.sign*max(e.x-e.s*b.level, 0)/e.balance + 0 // the sum turns −0 into 0
	}
}

// divide finds the head, the body and the level, by bisection over the levels at which
// an entry leaves the head or reaches zero.
func (b *BalancedKSupport) divide() {
	b.head, b.body, b.level = b.head[:0], b.body[:0], 0
	if len(b.entries) <= b.k {
		b.head = append(b.head, b.entries...)
		return
	}
	b.levels = b.levels[:0]
	for _, e := range b.entries {
		b.levels = append(b.levels, e.x/(1+e.s), e.x/e.s)
	}
	slices.Sort(b.levels)
	above := sort.Search(len(b.levels)-1, func(i int) bool {
		sum := 0.0
		for _, e := range b.entries {
			switch level := b.levels[i]; {
			case level <= e.x/(1+e.s):
				sum++
			case level < e.x/e.s:
				sum += min(max(e.x/level-e.s, 0), 1)
			}
		}
		return sum < float64(b.k)
	})
	high, sum, shrinks := b.levels[above], 0.0, 0.0
	for _, e := range b.entries {
		if high <= e.x/(1+e.s) {
			b.head = append(b.head, e)
		} else if high <= e.x/e.s {
			b.body, sum, shrinks = append(b.body, e), sum+e.x, shrinks+e.s
		}
	}
	if len(b.body) > 0 {
		b.level = sum / (b.places() + shrinks)
	}
}

// places returns k less the size of the head, which is what the body's θ must sum to.
func (b *BalancedKSupport) places() float64 { return float64(max(b.k-len(b.head), 0)) }

// Norm implements BalancedNorm.
func (b *BalancedKSupport) Norm(pull []float64) float64 {
	clear(pull)
	square := b.places() * b.level * b.level
	for _, e := range b.head {
		x := e.x / (1 + e.s)
		square, pull[e.index] = square+x*x, e.sign*e.balance*x
	}
	for _, e := range b.body {
		pull[e.index] = e.sign * e.balance * b.level
	}
	return math.Sqrt(square)
}

// Jacobian implements Balanced.
func (b *BalancedKSupport) Jacobian(j *Jacobian) {
	j.Reset()
	for _, e := range b.head {
		j.Clusters.Add(e.index, 1/math.Sqrt(1+e.s))
		j.Clusters.Close()
	}
	square := 0.0
	for _, e := range b.body {
		j.Clusters.Add(e.index, e.sign)
		j.Clusters.Close()
		square += e.balance * e.balance
	}
	if len(b.body) == 0 || b.t == 0 {
		return
	}
	// Raising the whole body raises the level too.
	unit := j.addDamper(1 - math.Sqrt(b.places()/(b.places()+b.t*square)))
	clear(unit[:len(b.head)])
	for i, e := range b.body {
		unit[len(b.head)+i] = e.balance / math.Sqrt(square)
	}
}
