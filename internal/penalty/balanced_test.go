package penalty_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/algos"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
	"owlreg/internal/prox"
)

// A step is right if it has no Fenchel–Young gap, by the value and the conjugate of the penalty
// that was not balanced.
func TestABalancedStepIsOptimalAndHasItsJacobian(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 1))
	for range 3000 {
		p := 1 + rng.IntN(9)
		spec := []penalty.Spec{
			{Name: "owl", Weights: oracle.Weights(rng, p)}, {Name: "lasso"}, {Name: "ridge"}, {Name: "k-support", K: new(1 + rng.IntN(p))},
			{Name: "elastic-net", L1Ratio: new(rng.Float64())}, {Name: "orbit", Orbit: penalty.Symmetries[rng.IntN(3)], Seed: oracle.Normal(rng, p)},
		}[rng.IntN(6)]
		mode, balance := spec.Modes()[rng.IntN(len(spec.Modes()))], make([]float64, p)
		for j := range balance {
			balance[j] = math.Exp2(float64(rng.IntN(9) - 4))
		}
		plain := spec.New(mode, 10, p).(algos.Convex)
		h := spec.Balanced(plain, 10, p, balance)
		strength, size := 0.1+rng.Float64(), 0.1+rng.Float64()
		h.SetStrength(strength)
		v, u := oracle.Normal(rng, p), make([]float64, p)
		h.Step(u, v, size)

		beta, g := floats.MulTo(make([]float64, p), u, balance), oracle.Minus(v, u)
		floats.Div(g, balance)
		floats.Scale(1/size, g)
		shrink, conjugate := plain.Conjugate(g, beta)
		gap, nearest := plain.Value(beta)+conjugate-oracle.Dot(g, beta), slices.Clone(beta)
		if mode != penalty.Tikhonov {
			plain.Step(nearest, beta, 0)
		}
		if !(math.Abs(gap) <= 1e-9) || shrink < 1-1e-9 || oracle.Distance(nearest, beta) > 1e-11 {
			t.Fatalf("%+v in %s mode, balance %v: %v goes to %v, with the gap %v and the shrink %v", spec, mode, balance, v, u, gap, shrink)
		}

		if semismooth, ok := h.(algos.Semismooth); ok {
			var jacobian prox.Jacobian
			semismooth.Jacobian(&jacobian)
			d, reduced, got := oracle.Normal(rng, p), make([]float64, jacobian.Clusters.Len()), make([]float64, p)
			jacobian.Gather(reduced, d)
			jacobian.Spread(got, reduced)
			if want := oracle.Slope(func(dst, v []float64) { h.Step(dst, v, size) }, v, d); oracle.Distance(got, want) > 1e-5 {
				t.Fatalf("%+v in %s mode, balance %v: the derivative at %v is %v, want %v", spec, mode, balance, v, got, want)
			}
		}
	}
}
