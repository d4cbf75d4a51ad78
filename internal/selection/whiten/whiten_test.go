package whiten

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func normals(rng *rand.Rand, count int) []float64 {
	v := make([]float64, count)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func ones(count int) []float64 { return slices.Repeat([]float64{1}, count) }

func allRows(count int) *Rows {
	r := &Rows{Free: [][]float64{ones(count)}}
	for i := range count {
		r.Used = append(r.Used, i)
	}
	return r
}

// families returns variants that are alike within each run of five rows, and their Kinship.
func families(t *testing.T, rng *rand.Rand, used []int, rows int) ([][]float64, *Kinship) {
	t.Helper()
	variants := make([][]float64, 300)
	for j := range variants {
		variants[j] = normals(rng, rows)
		for lo := 0; lo < rows; lo += 5 {
			floats.AddConst(1.5*rng.NormFloat64(), variants[j][lo:min(lo+5, rows)])
		}
		floats.AddConst(-stat.Mean(variants[j], nil), variants[j])
	}
	k, err := NewKinship(t.Context(), used, rows, len(variants), func(dst []float64, j int) { copy(dst, variants[j]) }, 2, func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	return variants, k
}

// matrixOf returns a Whitener of so many rows, or its transpose, as a matrix.
func matrixOf(apply func(...[]float64), rows int) *mat.Dense {
	m, units := mat.NewDense(rows, rows, nil), make([][]float64, rows)
	for i := range units {
		units[i] = Padded(make([]float64, rows))[0]
		units[i][i] = 1
	}
	apply(units...)
	for i, image := range units {
		m.SetCol(i, image[:rows])
	}
	return m
}

func TestEveryStepTogetherHasItsTransposeAndItsFreedom(t *testing.T) {
	const count = 203
	rng := rand.New(rand.NewPCG(1, 1))
	r := &Rows{Free: [][]float64{ones(count), normals(rng, count)}, InOrder: true, Continuous: true}
	r.Free = append(r.Free, floats.AddTo(make([]float64, count), r.Free[0], r.Free[1]))
	noise, trend, weights, shared := make([]float64, count), normals(rng, count), make([]float64, count), normals(rng, count)
	for i := range count {
		r.Groups, r.Strata = append(r.Groups, int32(i%20)), append(r.Strata, int32(i/150))
		if weights[i] = 1 + rng.Float64(); i%9 != 4 {
			r.Used = append(r.Used, i)
		}
		noise[i] = 2*shared[i%20] + 3*math.Sin(float64(i)/4) + rng.NormFloat64()*math.Exp(trend[i]) + 25*math.Floor(rng.Float64()+0.02)
	}
	_, r.Kinship = families(t, rng, r.Used, count)
	w := r.Weighted(weights)
	// The steps are made one by one, since no one draw of noise is sure to call for them all.
	residuals, found := Padded(noise), new(Findings)
	w.Apply(residuals...)
	r.Kinship.factor(0.4)
	squares := meanSquares(residuals, len(r.Used))
	w.steps = append(w.steps, newSubstitution(&r.Kinship.work, len(r.Used)), newGrouping(inUse(r, r.Groups), nil).estimate(residuals, found),
		estimateAutoregression(Padded(slices.Sorted(slices.Values(noise[:len(r.Used)]))), len(r.Used), found), estimateOutliers(squares, found))
	if slices.Contains(w.steps, nil) {
		t.Fatalf("a step is missing: %+v", found)
	}
	w.project(r.Free)

	a, transposed := matrixOf(w.Apply, count), matrixOf(w.ApplyTransposed, count)
	if used := len(r.Used); !mat.EqualApprox(a.Slice(0, used, 0, count).T(), transposed.Slice(0, count, 0, used), 1e-9) {
		t.Error("ApplyTransposed is not the transpose of Apply")
	}
	var svd mat.SVD
	if svd.Factorize(a, mat.SVDNone); svd.Rank(1e-10) != w.Freedom || w.Freedom != len(r.Used)-3 {
		t.Errorf("the rank is %d, and the freedom %d, of %d rows", svd.Rank(1e-10), w.Freedom, len(r.Used))
	}
	for _, image := range Padded(r.Free...) {
		if w.Apply(image); floats.Norm(image, 2) > 1e-9 {
			t.Error("a free column is left")
		}
	}
}

// Noise is drawn with a known covariance V. A good estimate makes AVAᵀ nearly a multiple of the identity, which is measured by the
// spread of the logarithms of its eigenvalues.
func TestTheEstimateWhitensAKnownCovariance(t *testing.T) {
	const count = 300
	rng := rand.New(rand.NewPCG(2, 2))
	variants, kinship := families(t, rng, allRows(count).Used, count)
	trend, groups := normals(rng, count), make([]int32, count)
	for i := range groups {
		groups[i] = int32(math.Sqrt(float64(9 * i)))
	}
	same := func(equal bool) float64 {
		if equal {
			return 1
		}
		return 0
	}
	for name, c := range map[string]struct {
		know       func(*Rows)
		covariance func(a, b int) float64
	}{
		"kinship": {func(r *Rows) { r.Kinship = kinship }, func(a, b int) (sum float64) {
			for _, v := range variants {
				sum += v[a] * v[b] / float64(len(variants)) / 3.25
			}
			return 0.7*sum + 0.3*same(a == b)
		}},
		"groups":     {func(r *Rows) { r.Groups = groups }, func(a, b int) float64 { return 0.6*same(groups[a] == groups[b]) + 0.4*same(a == b) }},
		"one lag":    {func(r *Rows) { r.InOrder = true }, func(a, b int) float64 { return math.Pow(0.85, math.Abs(float64(a-b))) }},
		"four apart": {func(r *Rows) { r.InOrder = true }, func(a, b int) float64 { return same((a-b)%4 == 0) * math.Pow(0.7, math.Abs(float64(a-b))/4) }},
		"a trend":    {func(*Rows) {}, func(a, b int) float64 { return same(a == b) * math.Exp(1.2*trend[a]) }},
	} {
		t.Run(name, func(t *testing.T) {
			rng, v, r := rand.New(rand.NewPCG(3, 3)), mat.NewSymDense(count, nil), allRows(count)
			for a := range count {
				for b := range a + 1 {
					v.SetSym(a, b, c.covariance(a, b))
				}
			}
			var cholesky mat.Cholesky
			var root mat.TriDense
			var noise mat.VecDense
			cholesky.Factorize(v)
			cholesky.LTo(&root)
			noise.MulVec(&root, mat.NewVecDense(count, normals(rng, count)))
			spread := func(w *Whitener) float64 {
				var image mat.Dense
				var svd mat.SVD
				image.Mul(matrixOf(w.Apply, count), &root)
				svd.Factorize(&image, mat.SVDNone)
				logs := svd.Values(nil)[:w.Freedom]
				for k, value := range logs {
					logs[k] = 2 * math.Log(value)
				}
				return stat.StdDev(logs, nil)
			}
			c.know(r)
			w := r.Estimate(Pilot{Weights: ones(count), Residuals: [][]float64{noise.RawVector().Data}, Trends: [][]float64{trend}})
			if before, after := spread(r.Weighted(ones(count))), spread(w); after > before/3 {
				t.Errorf("the spread falls only from %.2f to %.2f, with %+v", before, after, w.Findings)
			}
		})
	}
}

func TestGaussianNoiseIsSeldomWhitened(t *testing.T) {
	const draws = 1000
	rng, changed := rand.New(rand.NewPCG(4, 4)), 0
	for range draws {
		count := 20 + rng.IntN(300)
		r := allRows(count)
		r.InOrder, r.Continuous = true, true
		if r.Estimate(Pilot{Weights: ones(count), Residuals: [][]float64{normals(rng, count)}, Trends: [][]float64{normals(rng, count)}}).Findings != (Findings{}) {
			changed++
		}
	}
	if changed > draws/10 {
		t.Errorf("%d of %d were", changed, draws)
	}
}

func TestOutliersAreBroughtDown(t *testing.T) {
	const count = 200
	r, noise := allRows(count), normals(rand.New(rand.NewPCG(5, 5)), count)
	r.Continuous, noise[7], noise[90] = true, 30, -30
	image := Padded(noise)[0]
	r.Estimate(Pilot{Weights: ones(count), Residuals: [][]float64{noise}}).Apply(image)
	if largest := floats.Norm(image, math.Inf(1)); largest > 3 || math.Abs(image[20]-noise[20]) > 0.2 {
		t.Errorf("the largest residual is %v, and an ordinary one goes from %v to %v", largest, noise[20], image[20])
	}
}
