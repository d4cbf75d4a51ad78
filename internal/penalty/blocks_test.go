package penalty_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
	"owlreg/internal/prox"
)

// blockCase is a random penalty on blocks, with its norm in the oracle's terms.
type blockCase struct {
	blockOf []int32
	count   int
	h       algos.Penalty
	norm    oracle.Norm
	// squared is set for α/2·Ω², and ball for Ω ≤ strength.
	squared, ball bool
	strength      float64
}

func newBlockCase(rng *rand.Rand) blockCase {
	c := blockCase{count: 1 + rng.IntN(8), ball: rng.IntN(2) == 0, squared: rng.IntN(2) == 0, strength: math.Exp(1.5 * rng.NormFloat64())}
	for range 1 + rng.IntN(30) { // Some blocks stay empty, as those of a class that a fold lacks do.
		c.blockOf = append(c.blockOf, int32(rng.IntN(c.count)))
	}
	spec, mode := penalty.Spec{Name: "owl", Weights: oracle.Weights(rng, c.count)}, penalty.Tikhonov
	c.norm = oracle.OWL(spec.Weights)
	if c.squared {
		spec = penalty.Spec{Name: "k-support", K: new(1 + rng.IntN(c.count))}
		c.norm = oracle.KSupport(*spec.K)
	}
	if c.ball {
		mode = penalty.Ivanov
	}
	c.h = penalty.NewBlocks(c.blockOf, slices.Repeat([]int{1}, c.count), 1).Penalty(spec.New(mode, 0, c.count))
	c.h.SetStrength(c.strength)
	return c
}

func (c blockCase) lengths(v []float64) []float64 {
	lengths := make([]float64, c.count)
	for j, b := range c.blockOf {
		lengths[b] = math.Hypot(lengths[b], v[j])
	}
	return lengths
}

// x is the prox of v exactly when x and v − x meet the Fenchel–Young inequality with equality.
func TestAStepOnBlocksIsOptimal(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 1))
	for range 2000 {
		c := newBlockCase(rng)
		v := oracle.Vector(rng, len(c.blockOf))
		x := slices.Clone(v)
		c.h.Step(x, x, 1)
		g := oracle.Minus(v, x)
		norm, dual := c.norm.Value(c.lengths(x)), c.norm.Dual(c.lengths(g))
		sum, excess := c.strength*norm, dual-c.strength
		if c.ball {
			sum, excess = c.strength*dual, norm-c.strength
		} else if c.squared {
			sum, excess = c.strength/2*norm*norm+dual*dual/(2*c.strength), 0
		}
		if !oracle.Near(sum, oracle.Dot(g, x), 1e-9) || excess > 1e-9*c.strength || !oracle.Near(c.h.Gauge(x), norm, 1e-9) {
			t.Fatalf("%+v takes %v to %v", c, v, x)
		}
		if ball, ok := c.h.(algos.Ball); ok != c.ball {
			t.Fatalf("%+v is the wrong kind", c)
		} else if ok {
			want := c.norm.Dual(c.lengths(v))
			ball.Vertex(x, v)
			if !oracle.Near(ball.Dual(v), want, 1e-12) || !oracle.Near(oracle.Dot(x, v), c.strength*want, 1e-12) || c.norm.Value(c.lengths(x)) > c.strength*(1+1e-9) {
				t.Fatalf("%+v has the vertex %v for %v", c, x, v)
			}
		}
	}
}

func TestAStepOnBlocksHasItsJacobian(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 2))
	for range 2000 {
		c := newBlockCase(rng)
		size := len(c.blockOf)
		v, d := oracle.Normal(rng, size), oracle.Normal(rng, size)
		for j, b := range c.blockOf { // A block may have zeros, as long as it is not all zero.
			if slices.Index(c.blockOf, b) != j && rng.IntN(4) == 0 {
				v[j] = 0
			}
		}
		want := oracle.Slope(func(dst, v []float64) { c.h.Step(dst, v, 0.5) }, v, d)
		var j prox.Jacobian
		got := make([]float64, size)
		c.h.Step(got, v, 0.5)
		c.h.(algos.Semismooth).Jacobian(&j)
		reduced := make([]float64, j.Clusters.Len())
		j.Gather(reduced, d)
		j.Spread(got, reduced)
		if oracle.Distance(got, want) > 1e-5 {
			t.Fatalf("%+v at %v: the derivative is %v, want %v", c, v, got, want)
		}
		requireOrthogonalColumns(t, &j.Clusters, size)
	}
}

// requireOrthogonalColumns checks what Newton's system assumes of Q.
func requireOrthogonalColumns(t *testing.T, q *design.Clusters, size int) {
	column, products := make([]float64, size), make([]float64, q.Len())
	for k := range products {
		clear(products)
		products[k] = 1
		q.Spread(column, products)
		q.Gather(products, column)
		products[k] = 0
		if oracle.Ranked(products)[0] > 1e-14 {
			t.Fatalf("column %d has the products %v with the others", k, products)
		}
	}
}

func TestARestrictionToAnyFeaturesTakesTheOthersAsZero(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 3))
	for range 500 {
		c := newBlockCase(rng)
		features := rng.Perm(len(c.blockOf))[:1+rng.IntN(len(c.blockOf))]
		part, whole := oracle.Normal(rng, len(features)), make([]float64, len(c.blockOf))
		for k, j := range features {
			whole[j] = part[k]
		}
		c.h.Step(whole, whole, 0.3)
		c.h.(algos.Screenable).On(features).Step(part, part, 0.3)
		for k, j := range features {
			if !oracle.Near(part[k], whole[j], 1e-12) {
				t.Fatalf("%+v on %v gives %v, and on all %v", c, features, part, whole)
			}
		}
	}
}

func TestTheLengthOfABlockNeitherVanishesNorOverflows(t *testing.T) {
	blocks := penalty.NewBlocks([]int32{0, 0, 1, 1}, []int{2, 2}, 1)
	for _, unit := range []float64{1e-300, 1e-160, 1, 1e160, 1e300} {
		lengths, _ := blocks.Lengths([]int{0, 1, 2, 3}, []float64{3 * unit, -4 * unit, 5, 12})
		if !oracle.Near(lengths[0]/unit, 5, 1e-15) || !oracle.Near(lengths[1], 13, 1e-15) {
			t.Errorf("in units of %v the lengths are %v", unit, lengths)
		}
	}
}
