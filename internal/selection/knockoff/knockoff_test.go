package knockoff

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/design"
	"owlreg/internal/selection/correlation"
)

func normals(rng *rand.Rand, count int) []float64 {
	v := make([]float64, count)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// chain draws columns of which each has the correlation rho with the one before.
func chain(rng *rand.Rand, rows, count int, rho float64) [][]float64 {
	x := [][]float64{normals(rng, rows)}
	for j := 1; j < count; j++ {
		v := normals(rng, rows)
		floats.Scale(math.Sqrt(1-rho*rho), v)
		floats.AddScaled(v, rho, x[j-1])
		x = append(x, v)
	}
	return x
}

// runsOf divides so many columns into sets of 1, 2, …, most, 1, 2, … adjacent ones.
func runsOf(count, most int) (sets [][]int, setOf []int) {
	for rest := design.Indices(count); len(rest) > 0; {
		size := min(len(sets)%most+1, len(rest))
		setOf = append(setOf, slices.Repeat([]int{len(sets)}, size)...)
		sets, rest = append(sets, rest[:size]), rest[size:]
	}
	return sets, setOf
}

func newModel(t *testing.T, x [][]float64, sets [][]int, threads int) Model {
	t.Helper()
	matrix := &design.Matrix{Rows: len(x[0])}
	for _, values := range x {
		matrix.Columns = append(matrix.Columns, design.Column{Values: values})
	}
	columns, err := correlation.NewColumns(t.Context(), matrix, correlation.NewAdjustment(matrix.Rows, nil, nil), threads)
	if err != nil {
		t.Fatal(err)
	}
	m := Model{Columns: columns, Sets: sets, Find: correlation.AllPairs, Seed: 1, Begin: func(string) {}, Step: func(int) {}}
	if m.Neighbours, err = m.Find(t.Context(), columns, m.Step); err != nil {
		t.Fatal(err)
	}
	return m
}

// draw returns twins for some columns, and the number of factors.
func draw(t *testing.T, x [][]float64, sets [][]int, threads int) ([][]float64, int) {
	t.Helper()
	drawn, err := newModel(t, x, sets, threads).Draw(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for j, difference := range drawn.Differences {
		floats.Add(difference, x[j])
	}
	return drawn.Differences, drawn.Factors
}

// asymmetry returns the largest change in a product that swapping some sets with their twins can make.
func asymmetry(x, twins [][]float64, setOf []int, product func(a, b []float64) float64) (largest float64) {
	for j := range x {
		for k := range x {
			own := product(x[j], x[k])
			largest = max(largest, math.Abs(product(twins[j], twins[k])-own), math.Abs(product(x[j], twins[k])-product(twins[j], x[k])))
			if setOf[j] != setOf[k] {
				largest = max(largest, math.Abs(product(x[j], twins[k])-own))
			}
		}
	}
	return largest
}

func TestQValuesAreTheLeastRatesThatSelect(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		w := make([]float64, rng.IntN(60))
		for g := range w {
			w[g] = math.Round(3*rng.NormFloat64() + 3) // with ties and zeros
		}
		for g, got := range QValues(w) {
			want := 1.0
			for threshold := 1.0; threshold <= w[g]; threshold++ {
				wins, losses := 0.0, 0.0
				for _, other := range w {
					if other >= threshold {
						wins++
					} else if other <= -threshold {
						losses++
					}
				}
				want = min(want, (1+losses)/wins)
			}
			if got != want {
				t.Fatalf("%v: the q-value of %v is %v, want %v", w, w[g], got, want)
			}
		}
	}
}

func TestFixedTwinsCanBeSwappedExactly(t *testing.T) {
	const rows, count = 70, 24
	for name, spoil := range map[string]func(x [][]float64){
		"full rank":           func([][]float64) {},
		"a copy within a set": func(x [][]float64) { x[2] = x[1] },
		"a copy across sets":  func(x [][]float64) { x[9] = x[0] },
		"a sum across sets":   func(x [][]float64) { floats.AddTo(x[20], x[3], x[11]) },
	} {
		rng := rand.New(rand.NewPCG(2, 2))
		x, y := chain(rng, rows, count, 0.7), normals(rng, rows)
		spoil(x)
		sets, setOf := runsOf(count, 4)
		f, err := NewFixed(t.Context(), newModel(t, x, sets, 1).Columns, sets, y, 1)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if worst := asymmetry(f.Features, f.Twins, setOf, floats.Dot); !(worst < 1e-8) {
			t.Errorf("%s: a swap changes a product by %g", name, worst)
		}
		spread := stat.StdDev(y, nil) * math.Sqrt(rows-1)
		for j := range x {
			if got, want := floats.Dot(f.Features[j], f.Response)/spread, stat.Correlation(x[j], y, nil); math.Abs(got-want) > 1e-8 {
				t.Errorf("%s: feature %d has the correlation %v with the response, want %v", name, j, got, want)
			}
			if got, want := floats.Dot(f.Features[j], f.Features[5]), stat.Correlation(x[j], x[5], nil); math.Abs(got-want) > 1e-8 {
				t.Errorf("%s: features %d and 5 have the correlation %v, want %v", name, j, got, want)
			}
		}
		if alike := floats.Dot(f.Features[15], f.Twins[15]); alike > 0.9 {
			t.Errorf("%s: a feature has the correlation %v with its twin", name, alike)
		}
	}
}

// Under the model, a set with no effect must have the same mean product with the response as its twins, and the
// difference must have the variance that their distance implies.
func TestTheFixedResponseIsDistributedAsInTheData(t *testing.T) {
	const rows, count, draws, sigma = 40, 6, 3000, 2.0
	rng := rand.New(rand.NewPCG(3, 3))
	x := chain(rng, rows, count, 0.6)
	sets, _ := runsOf(count, 1)
	columns := newModel(t, x, sets, 1).Columns
	var scores, variances []float64
	for seed := range uint64(draws) {
		y := normals(rng, rows)
		floats.Scale(sigma, y)
		floats.AddScaled(y, 5, x[2])
		f, err := NewFixed(t.Context(), columns, sets, y, seed)
		if err != nil {
			t.Fatal(err)
		}
		floats.Sub(f.Features[3], f.Twins[3])
		scores = append(scores, floats.Dot(f.Features[3], f.Response)/floats.Norm(f.Features[3], 2)/sigma)
		variances = append(variances, f.Sigma*f.Sigma/(sigma*sigma))
	}
	mean, variance := stat.MeanVariance(scores, nil)
	if noise := stat.Mean(variances, nil); math.Abs(mean) > 0.07 || math.Abs(variance-1) > 0.1 || math.Abs(noise-1) > 0.02 {
		t.Errorf("the score has mean %v and variance %v, and the noise's variance is estimated at %v of the truth", mean, variance, noise)
	}
}

// entropy returns log det S + log det(2Σ − S), or NaN if that does not exist.
func entropy(sigma, s mat.Matrix) (sum float64) {
	var rest mat.Dense
	rest.Scale(2, sigma)
	rest.Sub(&rest, s)
	for _, m := range []*mat.Dense{mat.DenseCopyOf(s), &rest} {
		var root mat.Cholesky
		if !root.Factorize(mat.NewSymDense(m.RawMatrix().Rows, m.RawMatrix().Data)) {
			return math.NaN()
		}
		sum += root.LogDet()
	}
	return sum
}

func dense(p panel) *mat.Dense { return mat.NewDense(len(p), len(p[0]), slices.Concat(p...)) }

func identity(size int) panel {
	p := newPanel(size, size)
	for j := range p {
		p[j][j] = 1
	}
	return p
}

func TestBothWaysToSeparateNearlyMaximiseTheEntropy(t *testing.T) {
	const count = 60
	rng := rand.New(rand.NewPCG(4, 4))
	x := chain(rng, 500, count, 0.8)
	rng.Shuffle(count/2, func(a, b int) { x[a], x[b] = x[b], x[a] }) // so that some features need several parents
	sets, setOf := runsOf(count, 3)
	m := newModel(t, x, sets, 1)
	l, _, err := innovate(t.Context(), newPanel(count, 500), m.Columns, m.Neighbours)
	if err != nil {
		t.Fatal(err)
	}
	factor := identity(count)
	l.multiply(factor)
	var q, sigma mat.Dense
	q.Mul(dense(factor).T(), dense(factor))
	if err := sigma.Inverse(&q); err != nil {
		t.Fatal(err)
	}
	upper := newPanel(count, count)
	for j := range upper {
		copy(upper[j], sigma.RawRowView(j))
	}
	root, _ := raisedRoot(upper)
	exact, err := maximizeEntropy(t.Context(), root, divide(sets))
	if err != nil {
		t.Fatal(err)
	}
	best := entropy(&sigma, dense(exact))
	for range 200 {
		moved, j, step := dense(exact), rng.IntN(count), 0.1*rng.NormFloat64()
		k := sets[setOf[j]][0]
		moved.Set(j, k, exact[j][k]+step*math.Sqrt(exact[j][j]*exact[k][k]))
		moved.Set(k, j, moved.At(j, k))
		if gain := entropy(&sigma, moved) - best; gain > 0.01 || math.IsNaN(best) {
			t.Fatalf("moving S at %d, %d gains %v on %v", j, k, gain, best)
		}
	}

	s, err := separate(t.Context(), l, sets, rng)
	if err != nil {
		t.Fatal(err)
	}
	f := identity(count)
	s.multiplyF(f)
	var sparse mat.Dense
	sparse.Mul(dense(f), dense(f).T())
	if shortfall := (best - entropy(&sigma, &sparse)) / count; !(shortfall < 0.03) {
		t.Errorf("the sparse S falls short by %v for each feature", shortfall)
	}

	// Noise that is the identity comes out as a root of its covariance, which must be 2S − SQS.
	noise := newPanel(count, count)
	s.displace(noise, identity(count), [3]panel{newPanel(count, count), newPanel(count, count), newPanel(count, count)})
	var got, want mat.Dense
	got.Mul(dense(noise), dense(noise).T())
	want.Product(&sparse, &q, &sparse)
	got.Add(&got, &want)
	want.Scale(2, &sparse)
	if !mat.EqualApprox(&got, &want, 2e-3) {
		t.Error("the noise has the wrong covariance")
	}
}

func TestDrawnTwinsCanBeSwapped(t *testing.T) {
	const rows, count = 20_000, 20
	x := chain(rand.New(rand.NewPCG(5, 5)), rows, count, 0.7)
	x[2], x[17] = x[1], x[4] // copies within a set, and across two
	sets, setOf := runsOf(count, 3)
	twins, _ := draw(t, x, sets, 3)
	covariance := func(a, b []float64) float64 { return stat.Covariance(a, b, nil) }
	// The standard error of each difference is about 0.008.
	if worst := asymmetry(x, twins, setOf, covariance); !(worst < 0.035) {
		t.Errorf("a swap changes a covariance by %v", worst)
	}
	if alike := covariance(x[10], twins[10]); alike > 0.75 {
		t.Errorf("a feature has the covariance %v with its twin", alike)
	}
	if again, _ := draw(t, x, sets, 1); !slices.EqualFunc(twins, again, slices.Equal) {
		t.Error("the twins depend on the threads")
	}
}

func TestTwinsShareAFactorThatParentsCannotCapture(t *testing.T) {
	const rows, count = 200, 400
	rng := rand.New(rand.NewPCG(6, 6))
	x, factor := chain(rng, rows, count, 0), normals(rng, rows)
	sets, _ := runsOf(count, 1)
	if _, factors := draw(t, x, sets, 1); factors != 0 {
		t.Errorf("independent features have %d factors", factors)
	}
	for _, v := range x {
		floats.AddScaled(v, 0.3, factor)
	}
	twins, factors := draw(t, x, sets, 1)
	loading := func(columns [][]float64) (mean float64) {
		for _, v := range columns {
			mean += stat.Correlation(v, factor, nil) / count
		}
		return mean
	}
	if factors != 1 || math.Abs(loading(twins)/loading(x)-1) > 0.03 {
		t.Errorf("%d factors; the features' correlation with the true one is %v, and the twins' %v", factors, loading(x), loading(twins))
	}
}

func TestTwinsOfRareValuesAreRareAndExtremeRowsStayExtreme(t *testing.T) {
	const rows, count = 1000, 100
	rng := rand.New(rand.NewPCG(7, 7))
	sets, _ := runsOf(count, 1)
	rare := newPanel(count, rows)
	for _, v := range rare {
		for _, i := range rng.Perm(rows)[:30] {
			v[i] = 1
		}
	}
	skew := func(columns [][]float64) (mean float64) {
		for _, v := range columns {
			mean += stat.Skew(v, nil) / count
		}
		return mean
	}
	if twins, _ := draw(t, rare, sets, 1); math.Abs(skew(twins)/skew(rare)-1) > 0.2 {
		t.Errorf("the features' skew is %v, and the twins' %v", skew(rare), skew(twins))
	}

	x := chain(rng, rows, count, 0)
	for _, v := range x {
		floats.Scale(4, v[:20])
	}
	energy := func(columns [][]float64) (sum float64) {
		for _, v := range columns {
			sum += floats.Dot(v[:20], v[:20])
		}
		return sum
	}
	if twins, _ := draw(t, x, sets, 1); math.Abs(energy(twins)/energy(x)-1) > 0.15 {
		t.Errorf("the extreme rows' sum of squares is %v, and their twins' %v", energy(x), energy(twins))
	}
}

func TestASetLargerThanABlockIsStillValid(t *testing.T) {
	const rows, count = 3000, largestBlock + 20
	rng := rand.New(rand.NewPCG(8, 8))
	x := chain(rng, rows, count, 0.5)
	sets, setOf := [][]int{design.Indices(count - 1), {count - 1}}, append(make([]int, count-1), 1)
	f, err := NewFixed(t.Context(), newModel(t, x, sets, 1).Columns, sets, normals(rng, rows), 1)
	if err != nil {
		t.Fatal(err)
	}
	if worst := asymmetry(f.Features, f.Twins, setOf, floats.Dot); !(worst < 1e-10) {
		t.Errorf("a swap changes a product by %g", worst)
	}
}
