package norms_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/norms"
	"owlreg/internal/oracle"
)

func magnitudes(t *testing.T, v []float64, ranked []norms.Entry) []float64 {
	t.Helper()
	out, seen := []float64{}, map[int]bool{}
	for _, e := range ranked {
		if seen[e.Index] || math.Abs(v[e.Index]) != e.Magnitude {
			t.Fatalf("entry %v is repeated or wrong", e)
		}
		out, seen[e.Index] = append(out, e.Magnitude), true
	}
	return out
}

func TestSorterAgreesWithTheLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var sorter norms.Sorter
	for range 300 {
		p := oracle.Size(rng) * (1 + rng.IntN(5))
		v, w := oracle.Vector(rng, p), oracle.Weights(rng, p)
		if rng.IntN(4) == 0 {
			for i := range v {
				v[i] *= math.Pow(10, float64(rng.IntN(600)-300))
			}
		}
		// Later rounds start from the last order, after small changes and large.
		for _, noise := range []float64{0, 1e-3, 1e-3, 10} {
			for i := range v {
				v[i] *= 1 + noise*rng.NormFloat64()
			}
			want := oracle.Ranked(v)
			nonZero := slices.DeleteFunc(slices.Clone(want), func(x float64) bool { return x == 0 })
			scale, k, above := 2*rng.Float64(), 1+rng.IntN(1+p/10), 0
			for i, x := range want {
				if x > scale*w[i] {
					above = i + 1
				}
			}
			if !slices.Equal(magnitudes(t, v, sorter.Top(v, k)), nonZero[:min(k, len(nonZero))]) ||
				!slices.Equal(magnitudes(t, v, sorter.Above(v, w, scale)), want[:above]) ||
				!slices.Equal(magnitudes(t, v, sorter.NonZero(v)), nonZero) {
				t.Fatalf("wrong order for %v", v)
			}
		}
	}
}

type norm interface {
	Value([]float64) float64
	Dual([]float64, float64) float64
	Atom(dst, g []float64)
}

func checkNorm(t *testing.T, got norm, want oracle.Norm, v []float64, floor float64) {
	t.Helper()
	atom := slices.Clone(v)
	got.Atom(atom, v)
	for name, pair := range map[string][2]float64{
		"norm":                      {got.Value(v), want.Value(v)},
		"dual":                      {got.Dual(v, 0), want.Dual(v)},
		"dual above a floor":        {got.Dual(v, floor), max(want.Dual(v), floor)},
		"product with the atom":     {oracle.Dot(atom, v), want.Dual(v)},
		"atom's norm, or 1 if less": {max(want.Value(atom), 1), 1},
	} {
		if !oracle.Near(pair[0], pair[1], 1e-12) {
			t.Fatalf("%s of %v is %v, want %v", name, v, pair[0], pair[1])
		}
	}
}

func TestNormsAgreeWithTheirDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		p := oracle.Size(rng)
		w, k := oracle.Weights(rng, p), 1+rng.IntN(p)
		v := oracle.Vector(rng, p-rng.IntN(2)*rng.IntN(p)) // often shorter than p
		checkNorm(t, norms.NewOWL(w), oracle.OWL(w), v, 3*rng.Float64())
		checkNorm(t, norms.NewKSupport(k), oracle.KSupport(k), v, 3*rng.Float64())
	}
}

func TestDualsAreTheBestOfAllAtoms(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	for range 200 {
		p := 1 + rng.IntN(7)
		g, w, k := oracle.Vector(rng, p), oracle.Weights(rng, p), 1+rng.IntN(p)
		var owl, support float64
		for subset := uint(1); subset < 1<<p; subset++ {
			var sum, squares, weight float64
			for i, x := range g {
				if subset>>i&1 == 1 {
					sum, squares = sum+math.Abs(x), squares+x*x
				}
			}
			for _, x := range w[:bits.OnesCount(subset)] {
				weight += x
			}
			owl = max(owl, sum/weight)
			if bits.OnesCount(subset) <= k {
				support = max(support, math.Sqrt(squares))
			}
		}
		if !oracle.Near(norms.NewOWL(w).Dual(g, 0), owl, 1e-13) || !oracle.Near(norms.NewKSupport(k).Dual(g, 0), support, 1e-13) {
			t.Fatalf("g %v, w %v, k %d: want duals %v and %v", g, w, k, owl, support)
		}
	}
}

func TestIdentitiesBetweenNorms(t *testing.T) {
	v := []float64{3, -4, 0, 12}
	pairs := 4.0 + 3 + 12 + 4 + 12 + 12 // Σ max(|vᵢ|, |vⱼ|) over i < j
	for name, pair := range map[string][2]float64{
		"lasso":           {norms.NewOWL(norms.Lasso(4)).Value(v), 19},
		"linf":            {norms.NewOWL(norms.LInf(4)).Value(v), 12},
		"oscar":           {norms.NewOWL(norms.OSCAR(4, 2, 0.5)).Value(v), 2*19 + 0.5*pairs},
		"k-support k = 1": {norms.NewKSupport(1).Value(v), 19},
		"k-support k = p": {norms.NewKSupport(4).Value(v), 13},
	} {
		if !oracle.Near(pair[0], pair[1], 1e-15) {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestSLOPEWeights(t *testing.T) {
	const p, n, q = 500, 1000, 0.1
	bh, gaussian := norms.BH(p, q), norms.Gaussian(p, n, q)
	for i, w := range bh {
		if tail := math.Erfc(w / math.Sqrt2); !oracle.Near(tail*p/q, float64(i+1), 1e-12) {
			t.Fatalf("BH weight %d has two-sided tail %v", i+1, tail)
		}
	}
	inflated := func(i int) float64 { return bh[i] * math.Sqrt(1+oracle.Dot(gaussian[:i], gaussian[:i])/float64(n-i-1)) }
	i := 0
	for ; i == 0 || inflated(i) <= gaussian[i-1]; i++ {
		if !oracle.Near(gaussian[i], inflated(i), 1e-14) {
			t.Fatalf("Gaussian weight %d is %v, want %v", i+1, gaussian[i], inflated(i))
		}
	}
	if i < 10 || gaussian[p-1] != gaussian[i-1] {
		t.Errorf("Gaussian weights are not flat from weight %d", i)
	}
	for rows := 1; rows < 6; rows++ {
		if err := norms.CheckWeights(norms.Gaussian(10, rows, q)); err != nil {
			t.Errorf("%d rows: %v", rows, err)
		}
	}
}

func TestCheckWeightsRefuses(t *testing.T) {
	for _, w := range [][]float64{nil, {0, 0}, {1, 2}, {1, -1}, {math.NaN()}, {math.Inf(1), 1}} {
		if norms.CheckWeights(w) == nil {
			t.Errorf("%v passed", w)
		}
	}
}
