package prox_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/norms"
	"owlreg/internal/oracle"
	"owlreg/internal/prox"
)

type operator interface {
	Apply(dst, v []float64, t float64)
	Jacobian(*prox.Jacobian)
}

func apply(op operator, v []float64, t float64) []float64 {
	x := slices.Clone(v)
	op.Apply(x, x, t)
	return x
}

// x is the prox of v exactly when v − x is a subgradient at x: it has the right
// dual norm, and attains Hölder's inequality.
func TestProxMeetsItsOptimalityConditions(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for range 1000 {
		p := oracle.Size(rng)
		w, k := oracle.Weights(rng, p), 1+rng.IntN(p)
		owl, support := prox.NewOWL(w), prox.NewKSupport(k)
		for range 3 { // an operator remembers its last order
			v, strength := oracle.Vector(rng, p), math.Exp(3*rng.NormFloat64()-1)

			x, norm := apply(owl, v, strength), oracle.OWL(w)
			s := oracle.Minus(v, x)
			if norm.Dual(s) > strength+1e-12 || !oracle.Near(oracle.Dot(s, x), strength*norm.Value(x), 1e-11) {
				t.Fatalf("OWL prox of %v, w %v, t %v is %v", v, w, strength, x)
			}

			x, norm = apply(support, v, strength), oracle.KSupport(k)
			s = oracle.Minus(v, x)
			if size := norm.Value(x); !oracle.Near(norm.Dual(s), strength*size, 1e-9) || !oracle.Near(oracle.Dot(s, x), strength*size*size, 1e-9) {
				t.Fatalf("k-support prox of %v, k %d, t %v is %v", v, k, strength, x)
			}
		}
	}
}

// bruteOWL tries every way to rank the entries, ties and zeros included. Given
// the ranks, each cluster's best magnitude has a closed form.
func bruteOWL(v, w []float64) (best []float64) {
	p, least := len(v), math.Inf(1)
	for code := range int(math.Pow(float64(p+1), float64(p))) {
		members := make([][]int, p+1) // the last cluster is zero
		for i := range p {
			members[code%(p+1)] = append(members[code%(p+1)], i)
			code /= p + 1
		}
		x, rank := make([]float64, p), 0
		for _, cluster := range members[:p] {
			sum := 0.0
			for _, i := range cluster {
				sum += math.Abs(v[i]) - w[rank]
				rank++
			}
			for _, i := range cluster {
				x[i] = math.Copysign(sum/float64(len(cluster)), v[i])
			}
		}
		if value := math.Pow(oracle.Distance(x, v), 2)/2 + oracle.OWL(w).Value(x); value < least {
			best, least = x, value
		}
	}
	return best
}

func TestOWLProxEqualsBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 150 {
		p := 1 + rng.IntN(4)
		v, w := oracle.Vector(rng, p), oracle.Weights(rng, p)
		if got, want := apply(prox.NewOWL(w), v, 1), bruteOWL(v, w); oracle.Distance(got, want) > 1e-7 {
			t.Fatalf("prox of %v, w %v is %v, want %v", v, w, got, want)
		}
	}
}

// algorithm1 is that of Argyriou, Foygel and Srebro (2012), which searches all
// pairs of breakpoints. It takes and returns ranked magnitudes.
func algorithm1(ranked []float64, k int, l float64) []float64 {
	const slack = 1e-12
	z := slices.Concat([]float64{math.Inf(1)}, ranked, []float64{math.Inf(-1)})
	for r := range k {
		for end := k; end <= len(ranked); end++ {
			cut := 0.0
			for _, x := range z[k-r : end+1] {
				cut += x / (float64(end-k) + (l+1)*float64(r+1))
			}
			if z[k-r-1]/(l+1) < cut-slack || cut < z[k-r]/(l+1)-slack || z[end] < cut-slack || cut < z[end+1]-slack {
				continue
			}
			q := make([]float64, len(ranked))
			for i := 1; i <= end; i++ {
				q[i-1] = z[i] - cut
				if i < k-r {
					q[i-1] = z[i] * l / (l + 1)
				}
			}
			return q
		}
	}
	return nil
}

func TestKSupportProxEqualsAlgorithm1(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 3))
	for range 2000 {
		p := 1 + rng.IntN(20)
		v, k, strength := oracle.Ranked(oracle.Vector(rng, p)), 1+rng.IntN(p), math.Exp(2*rng.NormFloat64())
		if got, want := apply(prox.NewKSupport(k), v, strength), algorithm1(v, k, 1/strength); oracle.Distance(got, want) > 1e-10 {
			t.Fatalf("prox of %v, k %d, t %v is %v, want %v", v, k, strength, got, want)
		}
	}
}

func TestElasticNetProx(t *testing.T) {
	if got := apply(&prox.ElasticNet{L1Ratio: 0.5}, []float64{5, -3, 1, 0}, 2); !slices.Equal(got, []float64{2, -1, 0, 0}) {
		t.Errorf("got %v", got)
	}
	v := []float64{5, -3, 1, 0}
	if ridge, full := apply(&prox.ElasticNet{}, v, 3), apply(prox.NewKSupport(4), v, 3); !slices.Equal(ridge, full) {
		t.Errorf("ridge gives %v, but k = p gives %v", ridge, full)
	}
}

func TestJacobiansEqualFiniteDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 4))
	var jacobian prox.Jacobian
	for range 300 {
		p := 1 + rng.IntN(12)
		v, d, strength := oracle.Normal(rng, p), oracle.Normal(rng, p), rng.Float64()
		for _, op := range []operator{prox.NewOWL(oracle.Weights(rng, p)), prox.NewKSupport(1 + rng.IntN(p)), &prox.ElasticNet{L1Ratio: rng.Float64()}} {
			want := oracle.Slope(func(dst, v []float64) { op.Apply(dst, v, strength) }, v, d)
			got := apply(op, v, strength)
			op.Jacobian(&jacobian)
			reduced := make([]float64, jacobian.Clusters.Len())
			jacobian.Gather(reduced, d)
			jacobian.Spread(got, reduced)
			if oracle.Distance(got, want) > 1e-6 {
				t.Fatalf("%T at %v: derivative %v, want %v", op, v, got, want)
			}
		}
	}
}

func BenchmarkProx(b *testing.B) {
	for _, p := range []int{1000, 1_000_000} {
		rng := rand.New(rand.NewPCG(2, 5))
		vectors, dst := [2][]float64{oracle.Normal(rng, p), oracle.Normal(rng, p)}, make([]float64, p)
		for _, op := range []operator{prox.NewOWL(norms.BH(p, 0.1)), prox.NewKSupport(p / 10)} {
			b.Run(fmt.Sprintf("%T/%d", op, p)[len("*prox."):], func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					op.Apply(dst, vectors[i%2], 0.1) // two vectors, so that the last order is no help
				}
			})
		}
	}
}

// A prox tries the blocks of its last call first. Its inputs here drift, jump and change their length.
func TestOWLProxDoesNotDependOnEarlierCalls(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 9))
	w := oracle.Weights(rng, 200)
	used, v := prox.NewOWL(w), oracle.Normal(rng, 200)
	for call := range 600 {
		for j := range v {
			v[j] = 0.99*v[j] + math.Pow(10, -float64(call%5))*rng.NormFloat64()
		}
		part, strength := v[:200-call%3/2*rng.IntN(100)], 3*rng.Float64()
		if got, want := apply(used, part, strength), apply(prox.NewOWL(w), part, strength); oracle.Distance(got, want) > 1e-12 {
			t.Fatalf("call %d is off by %v", call, oracle.Distance(got, want))
		}
	}
}
