package project_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/norms"
	"owlreg/internal/oracle"
	"owlreg/internal/project"
	"owlreg/internal/prox"
)

type projection struct {
	name     string
	apply    func(dst, v []float64, radius float64)
	jacobian func(*prox.Jacobian)
	norm     oracle.Norm
}

func projections(w []float64, k int) []projection {
	newton, brent, support := project.NewOWL(w), project.NewOWL(w), project.NewKSupport(k)
	return []projection{
		{"OWL-Newton", newton.Apply, newton.Jacobian, oracle.OWL(w)},
		{"OWL-Brent", brent.ApplyBrent, brent.Jacobian, oracle.OWL(w)},
		{"KSupport", support.Apply, support.Jacobian, oracle.KSupport(k)},
	}
}

func (p projection) of(v []float64, radius float64) []float64 {
	x := slices.Clone(v)
	p.apply(x, x, radius)
	return x
}

// x is the projection of v exactly when it is in the ball, and no point of the
// ball has a larger product with v − x.
func TestProjectionMeetsItsOptimalityConditions(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	for range 500 {
		size := oracle.Size(rng)
		for _, p := range projections(oracle.Weights(rng, size), 1+rng.IntN(size)) {
			for range 4 { // a projection remembers its last root
				v := oracle.Vector(rng, size)
				radius := (p.norm.Value(v) + 0.01) * []float64{1e-30, 1e-9, 0.01, 0.3, 0.7, 0.999, 1.5}[rng.IntN(7)]
				x := p.of(v, radius)
				normal := oracle.Minus(v, x)
				if p.norm.Value(v) < radius && !slices.Equal(x, v) || !(p.norm.Value(x) <= radius*(1+1e-13)) ||
					!oracle.Near(oracle.Dot(normal, x)/radius, p.norm.Dual(normal), 1e-6) {
					t.Fatalf("%s of %v at radius %v is %v, of norm %v", p.name, v, radius, x, p.norm.Value(x))
				}
			}
		}
	}
}

func TestNoPointOfTheBoundaryIsNearer(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 2))
	for range 20 {
		for _, p := range projections(oracle.Weights(rng, 2), 1+rng.IntN(2)) {
			v := oracle.Normal(rng, 2)
			radius, nearest := p.norm.Value(v)*rng.Float64(), math.Inf(1)
			for step := range 2000 {
				sin, cos := math.Sincos(math.Pi * float64(step) / 1000)
				scale := radius / p.norm.Value([]float64{cos, sin})
				nearest = min(nearest, oracle.Distance(v, []float64{scale * cos, scale * sin}))
			}
			if got := oracle.Distance(v, p.of(v, radius)); got > nearest+1e-12 || got < nearest-5e-3 {
				t.Fatalf("%s of %v is %v away, and the boundary %v", p.name, v, got, nearest)
			}
		}
	}
}

func TestJacobiansEqualFiniteDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	var jacobian prox.Jacobian
	for range 300 {
		size := 1 + rng.IntN(12)
		for _, p := range projections(oracle.Weights(rng, size), 1+rng.IntN(size)) {
			v, d := oracle.Normal(rng, size), oracle.Normal(rng, size)
			radius := 1.2 * rng.Float64() * p.norm.Value(v)
			want := oracle.Slope(func(dst, v []float64) { p.apply(dst, v, radius) }, v, d)
			got := p.of(v, radius)
			p.jacobian(&jacobian)
			reduced := make([]float64, jacobian.Clusters.Len())
			jacobian.Gather(reduced, d)
			jacobian.Spread(got, reduced)
			if oracle.Distance(got, want) > 1e-6 {
				t.Fatalf("%s at %v: derivative %v, want %v", p.name, v, got, want)
			}
		}
	}
}

func BenchmarkProjection(b *testing.B) {
	for _, size := range []int{1000, 1_000_000} {
		rng := rand.New(rand.NewPCG(3, 4))
		vectors, dst := [2][]float64{oracle.Normal(rng, size), oracle.Normal(rng, size)}, make([]float64, size)
		for _, p := range projections(norms.BH(size, 0.1), size/10) {
			b.Run(fmt.Sprint(p.name, "/", size), func(b *testing.B) {
				radius := p.norm.Value(vectors[0]) / 2
				for i := 0; b.Loop(); i++ {
					p.apply(dst, vectors[i%2], radius)
				}
			})
		}
	}
}
