package design_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/design"
	"owlreg/internal/design/gram"
	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
	"owlreg/internal/loss"
	"owlreg/internal/oracle"
)

type problem interface {
	Evaluate(beta, g []float64) float64
	WorkingSet() *hessian.WorkingSet
}

// losses returns the same rows of some data as each kind of squared loss that can hold them.
func losses(t *testing.T, data oracle.Regression, use []bool, prep design.Preparation) map[string]problem {
	t.Helper()
	out := map[string]problem{}
	for name, x := range map[string]*design.Matrix{"dense": data.Dense(), "sparse": data.Sparse()} {
		out[name] = leastSquares(t, x, data.Y, use, prep)
		if prep.Scaling == design.MaxAbs {
			continue
		}
		// Parts 0 and 1 are the rows in use.
		part, used := make([]int32, len(use)), int32(0)
		for i := range use {
			part[i] = 2
			if use[i] {
				part[i], used = used%2, used+1
			}
		}
		moments, err := design.PartMoments(t.Context(), x, data.Y, nil, part, 3, 2)
		must(t, err)
		out[name+" moments"], err = gram.New(design.Merge(moments[:2]...), prep)
		must(t, err)
	}
	return out
}

func leastSquares(t testing.TB, x design.Storage, y []float64, use []bool, prep design.Preparation) *loss.Profile {
	var weights []float64
	for _, used := range use {
		weights = append(weights, map[bool]float64{true: 1}[used])
	}
	scaled, err := design.NewScaled(x, weights, prep, 2)
	must(t, err)
	squared, err := loss.New(loss.Squared, scaled, loss.Data{Y: y, Classes: 1, NoIntercept: prep.NoIntercept})
	must(t, err)
	return squared
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func someRows(rng *rand.Rand, n int) []bool {
	use := make([]bool, n)
	for i := range use {
		use[i] = rng.IntN(5) > 0 || i >= n-2
	}
	return use
}

// prepared centres and scales the data explicitly.
func prepared(data oracle.Regression, prep design.Preparation) oracle.Regression {
	centre := oracle.Centred
	if prep.NoIntercept {
		centre = slices.Clone
	}
	out := oracle.Regression{Y: centre(data.Y)}
	for _, column := range data.X {
		z, sd := centre(column), oracle.SD(column)
		divisor := map[design.Scaling]float64{
			design.SD: sd, design.L2: math.Sqrt(oracle.Dot(z, z)), design.MaxAbs: oracle.Ranked(z)[0], design.Unscaled: 1,
		}[prep.Scaling]
		empty := sd == 0 && (!prep.NoIntercept || column[0] == 0)
		if divisor == 0 {
			divisor = math.Abs(column[0])
		}
		for i := range z {
			z[i] /= divisor
			if empty {
				z[i] = 0
			}
		}
		out.X = append(out.X, z)
	}
	return out
}

func near(t *testing.T, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if distance := oracle.Distance(got, want); !(distance <= tolerance*(1+math.Sqrt(oracle.Dot(want, want)))) {
		t.Fatalf("%s is off by %v", name, distance)
	}
}

func TestEveryLossEqualsExplicitScaling(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 1))
	for range 200 {
		n, p := 2+rng.IntN([]int{30, 30, 30, 2500}[rng.IntN(4)]), 1+rng.IntN(60)
		data, use := oracle.Awkward(rng, n, p), someRows(rng, n)
		prep := design.Preparation{Scaling: []design.Scaling{design.SD, design.L2, design.MaxAbs, design.Unscaled}[rng.IntN(4)], NoIntercept: rng.IntN(3) == 0}
		beta, g := oracle.Vector(rng, p), make([]float64, p)
		wantLoss, wantG := prepared(data.Rows(use), prep).Evaluate(beta)
		for name, squared := range losses(t, data, use, prep) {
			name = fmt.Sprint(name, n, p, prep)
			near(t, name+" loss", []float64{squared.Evaluate(beta, g)}, []float64{wantLoss}, 1e-11)
			near(t, name+" gradient", g, wantG, 1e-11)
		}
	}
}

func TestLongSparseProductsDoNotDependOnThreads(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	data, beta := benchmarkData(300, 900), oracle.Normal(rng, 900)
	for _, column := range data.X[1:] {
		for i := range column {
			column[i] *= float64(rng.IntN(2))
		}
	}
	var products [2][]float64
	for k, threads := range []int{1, 3} {
		z, err := design.NewScaled(data.Sparse(), nil, design.Preparation{}, threads)
		must(t, err)
		products[k] = make([]float64, 300)
		z.Multiply(products[k], z.All(), beta)
	}
	z := data.Standardized()
	if near(t, "the product", products[0], oracle.Minus(z.Y, z.Residual(beta)), 1e-13); !slices.Equal(products[0], products[1]) {
		t.Error("the products differ")
	}
}

func TestHeldOutRowsLeaveNoTrace(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 2))
	data, use, beta := oracle.Regression{Y: oracle.Normal(rng, 50)}, someRows(rng, 50), oracle.Normal(rng, 6)
	for range beta {
		data.X = append(data.X, oracle.Normal(rng, 50))
	}
	evaluate := func() map[string][]float64 {
		out := map[string][]float64{}
		for name, squared := range losses(t, data, use, design.Preparation{}) {
			figures := make([]float64, 1+len(beta))
			figures[0] = squared.Evaluate(beta, figures[1:])
			out[name] = figures
		}
		return out
	}
	before := evaluate()
	for i := range use {
		for _, column := range append(data.X, data.Y) {
			if !use[i] {
				column[i] = 1e40 * rng.NormFloat64()
			}
		}
	}
	for name, after := range evaluate() {
		if !slices.Equal(after, before[name]) {
			t.Errorf("%s: %v became %v", name, before[name], after)
		}
	}
}

func TestWorkingSetFollowsItsMembers(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 3))
	for round := range 12 {
		n, p := []int{9, 70, 600}[rng.IntN(3)], 20+rng.IntN(400)
		if round == 0 {
			n, p = 150, 1400 // a Gram matrix too large to unfold
		}
		data, use := oracle.Awkward(rng, n, p), someRows(rng, n)
		z := data.Rows(use).Standardized()
		clear(z.Y)
		for name, squared := range losses(t, data, use, design.Preparation{}) {
			set := squared.WorkingSet()
			for range 7 {
				var remove, add, want []int
				for k, j := range set.Features() {
					if rng.IntN(5) == 0 {
						remove = append(remove, k)
					} else {
						want = append(want, j)
					}
				}
				for j := range p {
					if !slices.Contains(set.Features(), j) && rng.IntN(3) == 0 {
						add = append(add, j)
					}
				}
				set.Change(remove, add)
				if !slices.Equal(slices.Sorted(slices.Values(set.Features())), slices.Sorted(slices.Values(append(want, add...)))) {
					t.Fatalf("%s: wrong members", name)
				}
				checkHessian(t, rng, name, set, z)
			}
		}
	}
}

// checkHessian compares products, and a solve with QᵀHQ + I, with those of z.
func checkHessian(t *testing.T, rng *rand.Rand, name string, set *hessian.WorkingSet, z oracle.Regression) {
	members := oracle.Regression{Y: z.Y}
	var clusters design.Clusters
	for k, j := range set.Features() {
		members.X = append(members.X, z.X[j])
		if rng.IntN(4) > 0 {
			clusters.Add(k, rng.NormFloat64())
			if rng.IntN(2) == 0 {
				clusters.Close()
			}
		}
	}
	clusters.Members = clusters.Members[:slices.Max(append([]int{0}, clusters.Ends...))]
	c, v, got := oracle.Normal(rng, clusters.Len()), make([]float64, len(members.X)), make([]float64, len(members.X))
	clusters.Spread(v, c)
	_, want := members.Evaluate(v)
	kernel.Scale(want, -1)
	set.Apply(got, v)
	near(t, name+" product", got, want, 1e-12)
	set.Approximate(got, v)
	near(t, name+" approximate product", got, want, set.Accuracy())

	var system kernel.Cholesky
	set.Reduce(&system, &clusters)
	solution := make([]float64, len(c))
	clusters.Gather(solution, want)
	for k := range c {
		system.Row(k)[0]++
		solution[k] += c[k]
	}
	if !system.Factor() {
		t.Fatalf("%s: the reduced matrix is indefinite", name)
	}
	system.Solve(solution)
	near(t, name+" reduced solve", solution, c, 1e-10)
}

func TestEstimateBoundsTheGradient(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 4))
	roughs := 0
	for range 20 {
		n, p := 20+rng.IntN(300), 1001
		data := oracle.Awkward(rng, n, p)
		scaled := leastSquares(t, data.Dense(), data.Y, someRows(rng, n), design.Preparation{})
		beta, got, want, features := make([]float64, p), make([]float64, p), make([]float64, p), []int{3, 500, 8}
		for range 6 {
			beta[3], beta[8] = rng.NormFloat64(), rng.NormFloat64()
			loss, rough := scaled.EvaluateBounded(beta, got, features, nil)
			if wantLoss := scaled.Evaluate(beta, want); !oracle.Near(loss, wantLoss, 1e-14) {
				t.Fatalf("the loss is %v, want %v", loss, wantLoss)
			}
			if rough {
				roughs++
				scaled.ExactGradientOn(got, []int{1000})
			}
			for j := range got {
				excess := (math.Abs(got[j]) - math.Abs(want[j])) / math.Sqrt(2*loss)
				if exact := j == 1000 || slices.Contains(features, j); excess < -1e-14 || excess > 2e-3 || exact && excess > 1e-14 {
					t.Fatalf("feature %d: estimate %v of %v", j, got[j], want[j])
				}
			}
		}
	}
	if roughs == 0 {
		t.Error("no estimate was rough, so the bounds went untested")
	}
}

func TestMeanSquaredErrorFromMoments(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 5))
	data, beta := oracle.Awkward(rng, 700, 9), oracle.Vector(rng, 9)
	moments, err := design.PartMoments(t.Context(), data.Sparse(), data.Y, nil, nil, 1, 1)
	must(t, err)
	residual := oracle.Minus(data.Residual(beta), slices.Repeat([]float64{2.5}, 700))
	near(t, "the error", []float64{moments[0].MeanSquaredError(2.5, beta)}, []float64{oracle.Dot(residual, residual) / 700}, 1e-12)
}

func TestColumnsConstantButForRoundingAreConstant(t *testing.T) {
	almost := math.Nextafter(0.1, 1)
	data := oracle.Regression{X: [][]float64{{0.1, almost, 0.1, almost}, {1, 2, 3, 5}}, Y: []float64{1, 2, 1, 2}}
	for name, squared := range losses(t, data, []bool{true, true, true, true}, design.Preparation{}) {
		g := make([]float64, 2)
		squared.Evaluate([]float64{0, 0}, g)
		if g[0] != 0 || g[1] == 0 {
			t.Errorf("%s: the gradient is %v", name, g)
		}
	}
}

func TestExtremeColumnsAreRefused(t *testing.T) {
	for _, size := range []float64{1e300, 1e70, 1e-70, 1e-300} {
		data := oracle.Regression{X: [][]float64{{1, 2, 4}, {size, -size, 0}}, Y: []float64{1, 2, 3}}
		_, fromRows := design.NewScaled(data.Dense(), nil, design.Preparation{}, 1)
		moments, err := design.PartMoments(t.Context(), data.Dense(), data.Y, nil, nil, 1, 1)
		must(t, err)
		_, fromMoments := gram.New(moments[0], design.Preparation{})
		for _, err := range []error{fromRows, fromMoments} {
			if outOfRange, ok := errors.AsType[*design.RangeError](err); !ok || outOfRange.Column != 1 {
				t.Errorf("size %v gives error %v", size, err)
			}
		}
	}
}

func benchmarkData(n, p int) oracle.Regression {
	rng := rand.New(rand.NewPCG(7, 6))
	data := oracle.Regression{Y: oracle.Normal(rng, n)}
	data.X = slices.Collect(slices.Chunk(oracle.Normal(rng, n*p), n))
	return data
}

func BenchmarkGramMatrix(b *testing.B) {
	data := benchmarkData(20_000, 500)
	for b.Loop() {
		_, err := design.PartMoments(b.Context(), data.Dense(), data.Y, nil, nil, 1, 2)
		must(b, err)
	}
}

func BenchmarkMatrixVector(b *testing.B) {
	for _, shape := range [][2]int{{20_000, 500}, {200, 20_000}, {1000, 5000}} {
		b.Run(fmt.Sprint(shape[0], "x", shape[1]), func(b *testing.B) {
			data := benchmarkData(shape[0], shape[1])
			scaled, err := design.NewScaled(data.Dense(), nil, design.Preparation{}, 2)
			must(b, err)
			g := make([]float64, shape[1])
			for b.Loop() {
				scaled.Correlate(g, scaled.All(), data.Y)
			}
		})
	}
}

func TestProductsWithManyVectorsDoNotDependOnThreads(t *testing.T) {
	const rows, count = 4000, 200
	rng := rand.New(rand.NewPCG(7, 1))
	columns, vectors := make([]design.Column, count), make([][]float64, 40)
	for j := range columns {
		for i := j % 10; i < rows; i += 10 {
			columns[j].Index, columns[j].Values = append(columns[j].Index, int32(i)), append(columns[j].Values, rng.NormFloat64())
		}
	}
	for a := range vectors {
		vectors[a] = oracle.Normal(rng, rows)
	}
	products := func(threads int) []float64 {
		z, err := design.NewScaled(design.NewMatrix(rows, columns), nil, design.Preparation{}, threads)
		if err != nil {
			t.Fatal(err)
		}
		dst := new(kernel.Grid).Cut(len(vectors), count)
		design.NewCrosser(z).Products(dst, vectors, z.All())
		return slices.Concat(dst...)
	}
	if !slices.Equal(products(1), products(3)) {
		t.Error("the products differ")
	}
}
