package penalty_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"owlreg/internal/norms"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

func operate(t testing.TB, spec penalty.Spec, o penalty.Operation, v []float64, strength float64) []float64 {
	t.Helper()
	err := spec.CheckOperation(o)
	if err == nil {
		spec, err = spec.Resolve(len(v))
	}
	if err == nil {
		v, err = spec.Operate(o, v, strength, 100)
	}
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func orbit(symmetry penalty.Symmetry, seed []float64) penalty.Spec {
	return penalty.Spec{Name: "orbit", Orbit: symmetry, Seed: seed}
}

func randomSeed(rng *rand.Rand, p int) []float64 {
	seed := oracle.Vector(rng, p)
	seed[0] += 0.25
	return seed
}

// vertices lists the whole orbit.
func vertices(seed []float64, signed bool) (all [][]float64) {
	for _, order := range combin.Permutations(len(seed), len(seed)) {
		for signs := 0; signs == 0 || signed && signs < 1<<len(seed); signs++ {
			vertex := make([]float64, len(seed))
			for j, from := range order {
				vertex[j] = seed[from] * float64(1-2*(signs>>j&1))
			}
			all = append(all, vertex)
		}
	}
	return all
}

// majorized is the test of Hardy, Littlewood and Pólya.
func majorized(x, seed []float64, signed bool) bool {
	if signed {
		x, seed = oracle.Ranked(x), oracle.Ranked(seed)
	}
	x, seed = slices.Sorted(slices.Values(x)), slices.Sorted(slices.Values(seed))
	for k := range x {
		if floats.Sum(x[k:]) > floats.Sum(seed[k:])+1e-10 {
			return false
		}
	}
	return signed || oracle.Near(floats.Sum(x), floats.Sum(seed), 1e-10)
}

func TestPermutahedraAgainstTheirVertices(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 1))
	for trial := range 400 {
		p, signed := 1+rng.IntN(5), trial%2 == 0
		seed, v := randomSeed(rng, p), oracle.Vector(rng, p)
		spec, all := orbit(penalty.Symmetries[1-trial%2], seed), vertices(seed, signed)
		match, atom, x := math.Inf(-1), operate(t, spec, penalty.OpAtom, v, 1), operate(t, spec, penalty.OpProject, v, 1)
		for _, vertex := range all {
			match = max(match, oracle.Dot(v, vertex))
			if oracle.Dot(oracle.Minus(v, x), oracle.Minus(vertex, x)) > 1e-10 {
				t.Fatalf("%+v: a step from %v towards %v comes nearer to %v", spec, x, vertex, v)
			}
		}
		isVertex := slices.ContainsFunc(all, func(vertex []float64) bool { return slices.Equal(vertex, atom) })
		if !isVertex || !majorized(x, seed, signed) || !oracle.Near(oracle.Dot(v, atom), match, 1e-12) || !oracle.Near(operate(t, spec, penalty.OpDual, v, 1)[0], match, 1e-12) {
			t.Fatalf("%+v at %v: atom %v and projection %v, for a match of %v", spec, v, atom, x, match)
		}
		if gauge := operate(t, spec, penalty.OpNorm, operate(t, spec, penalty.OpAtom, v, 2.5), 1)[0]; !oracle.Near(gauge, 2.5, 1e-12) {
			t.Fatalf("%+v: a vertex at radius 2.5 has the gauge %v", spec, gauge)
		}
	}
}

func TestOrbitsThatAreFamiliarBalls(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 2))
	for range 200 {
		p := oracle.Size(rng)
		v, w, radius := oracle.Vector(rng, p), oracle.Weights(rng, p), 3*rng.Float64()
		for name, spec := range map[string]penalty.Spec{
			"lasso": orbit(penalty.SignedPermutation, norms.LInf(p)),
			"linf":  orbit(penalty.SignedPermutation, norms.Lasso(p)),
			"ridge": orbit(penalty.Orthogonal, []float64{-1}),
		} {
			for _, o := range []penalty.Operation{penalty.OpNorm, penalty.OpDual, penalty.OpProject} {
				if got, want := operate(t, spec, o, v, radius), operate(t, penalty.Spec{Name: name}, o, v, radius); oracle.Distance(got, want) > 1e-10 {
					t.Fatalf("the %s of %v is %v, and that of %s %v", o, v, got, name, want)
				}
			}
		}
		// Moreau's identity: the signed permutahedron is the dual ball of the OWL norm.
		prox := operate(t, penalty.Spec{Name: "owl", Weights: w}, penalty.OpProx, v, radius)
		if got := operate(t, orbit(penalty.SignedPermutation, w), penalty.OpProject, v, radius); oracle.Distance(got, oracle.Minus(v, prox)) > 1e-10 {
			t.Fatalf("the projection of %v is %v, and the prox %v", v, got, prox)
		}
	}
}

func rotation(rng *rand.Rand, n int) *mat.Dense {
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(mat.NewDense(n, n, oracle.Normal(rng, n*n)))
	qr.QTo(&q)
	return &q
}

func TestMatrixOrbitsActOnTheSpectrum(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 3))
	for trial := range 200 {
		shape := penalty.Shape{Rows: 1 + rng.IntN(5), Columns: 1 + rng.IntN(5)}
		left, right, symmetry, simple := rotation(rng, shape.Rows), rotation(rng, shape.Columns), penalty.SingularValues, penalty.SignedPermutation
		if trial%2 == 0 {
			shape.Columns, right, symmetry, simple = shape.Rows, left, penalty.Eigenvalues, penalty.Permutation
		}
		turn := func(diagonal []float64) []float64 {
			middle := mat.NewDense(shape.Rows, shape.Columns, nil)
			for i, x := range diagonal {
				middle.Set(i, i, x)
			}
			var out mat.Dense
			out.Product(left, middle, right.T())
			return out.RawMatrix().Data
		}
		size := min(shape.Rows, shape.Columns)
		seed, spectrum := randomSeed(rng, size), oracle.Normal(rng, size)
		spec, v := orbit(symmetry, seed), turn(spectrum)
		spec.Shape = shape
		if trial%4 < 2 {
			spec.Seed = turn(seed)
		}
		if symmetry == penalty.Eigenvalues && size > 1 { // a skew part changes nothing
			v[1], v[size] = v[1]+1, v[size]-1
		}
		for _, o := range []penalty.Operation{penalty.OpDual, penalty.OpProject, penalty.OpAtom} {
			got, want := operate(t, spec, o, v, 0.7), operate(t, orbit(simple, seed), o, spectrum, 0.7)
			if !o.Scalar() {
				want = turn(want)
			}
			if oracle.Distance(got, want) > 1e-9 {
				t.Fatalf("%+v: the %s of %v is %v, want %v", spec, o, v, got, want)
			}
		}
	}
}

// SMAP is the least, over all orders of its weights, of a weighted ℓ₁ norm.
func TestTheProxOfSMAPIsAGlobalMinimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 4))
	for range 300 {
		spec := penalty.Spec{Name: "smap", Lambda1: new(rng.Float64()), Lambda2: new(rng.Float64())}
		v := oracle.Vector(rng, 1+rng.IntN(5))
		objective := func(x []float64) float64 {
			sum := math.Pow(oracle.Distance(x, v), 2)/2 + *spec.Lambda1*floats.Norm(x, 1)
			for i := range x {
				for j := range i {
					sum += *spec.Lambda2 * min(math.Abs(x[i]), math.Abs(x[j]))
				}
			}
			return sum
		}
		best := math.Inf(1)
		for _, x := range vertices(operate(t, spec, penalty.OpWeights, v, 1), false) {
			for j, w := range x {
				x[j] = math.Copysign(max(math.Abs(v[j])-w, 0), v[j])
			}
			best = min(best, objective(x))
		}
		if got := operate(t, spec, penalty.OpProx, v, 1); !oracle.Near(objective(got), best, 1e-12) || !oracle.Near(operate(t, spec, penalty.OpNorm, v, 1)[0], objective(v), 1e-12) {
			t.Fatalf("the prox of %v is %v, at %v; the least is %v", v, got, objective(got), best)
		}
	}
}

// BenchmarkOperate is all that op does between reading and printing.
func BenchmarkOperate(b *testing.B) {
	const size = 1_000_000
	rng := rand.New(rand.NewPCG(8, 5))
	v, seed := oracle.Normal(rng, size), oracle.Normal(rng, size)
	for _, spec := range []penalty.Spec{
		{Name: "slope"}, {Name: "oscar"}, {Name: "lasso"}, {Name: "linf"}, {Name: "k-support", K: new(size / 10)}, {Name: "elastic-net"}, {Name: "ridge"}, {Name: "smap"},
		orbit(penalty.Permutation, seed), orbit(penalty.SignedPermutation, seed), orbit(penalty.Orthogonal, seed),
	} {
		strengths := map[penalty.Operation]float64{penalty.OpProx: 0.1, penalty.OpProject: operate(b, spec, penalty.OpNorm, v, 1)[0] / 2}
		for _, o := range []penalty.Operation{penalty.OpProx, penalty.OpProject} {
			if spec.Has(o) {
				b.Run(string(o)+"/"+spec.Name+"/"+string(spec.Orbit), func(b *testing.B) {
					for b.Loop() {
						operate(b, spec, o, v, strengths[o])
					}
				})
			}
		}
	}
}
