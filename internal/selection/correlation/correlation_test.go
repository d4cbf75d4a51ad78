package correlation

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/design"
)

// families draws columns that follow one of a few latent ones more or less closely. Every fifth is sparse.
func families(rng *rand.Rand, rows, count, latents int) (*design.Matrix, [][]float64) {
	normal := func() []float64 {
		v := make([]float64, rows)
		for i := range v {
			v[i] = rng.NormFloat64()
		}
		return v
	}
	var sources, dense [][]float64
	for range latents {
		sources = append(sources, normal())
	}
	var columns []design.Column
	for j := range count {
		v, source, weight := normal(), sources[rng.IntN(latents)], 4*rng.Float64()-2
		var sparse design.Column
		for i := range v {
			if v[i] += weight * source[i]; j%5 == 0 && v[i] < 0.3 {
				v[i] = 0
			} else {
				sparse.Index, sparse.Values = append(sparse.Index, int32(i)), append(sparse.Values, v[i])
			}
		}
		dense, columns = append(dense, v), append(columns, sparse)
	}
	return design.NewMatrix(rows, columns), dense
}

func plainColumns(t *testing.T, x *design.Matrix, threads int) *Columns {
	t.Helper()
	columns, err := NewColumns(t.Context(), x, NewAdjustment(x.Rows, nil, nil), threads)
	if err != nil {
		t.Fatal(err)
	}
	return columns
}

func find(t *testing.T, finder Finder, columns *Columns) Neighbours {
	t.Helper()
	neighbours, err := finder(t.Context(), columns, func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	return neighbours
}

func TestCorrelationsAreThoseOfLeastSquaresResiduals(t *testing.T) {
	const rows, used = 50, 44
	rng := rand.New(rand.NewPCG(1, 2))
	x, dense := families(rng, rows, 9, 2)
	weights, strata := make([]float64, rows), make([]int32, rows)
	covariates := mat.NewDense(used, 4, nil) // three strata, and column 1
	for i := range used {
		weights[i], strata[i] = 2, int32(i%3)
		covariates.Set(i, i%3, 1)
		covariates.Set(i, 3, dense[1][i])
	}
	adjustment := NewAdjustment(rows, weights, strata).With(dense[1]).With(dense[1]).With(make([]float64, rows))
	columns, err := NewColumns(t.Context(), x, adjustment, 1)
	if err != nil || columns.Freedom() != used-4 || !columns.Empty(1) {
		t.Fatalf("%v; freedom %d; the covariate is empty: %v", err, adjustment.Freedom(), columns.Empty(1))
	}
	residual := func(j int) []float64 {
		var coefficients, r mat.VecDense
		y := mat.NewVecDense(used, dense[j][:used])
		if err := coefficients.SolveVec(covariates, y); err != nil {
			t.Fatal(err)
		}
		r.MulVec(covariates, &coefficients)
		r.SubVec(y, &r)
		return r.RawVector().Data
	}
	features := []int{0, 2, 5, 8}
	columns.Correlator().Each(features, features, func(a, _ int, r []float64) {
		own := residual(features[a])
		if got, want := columns.Length(features[a]), Normalize(slices.Clone(own)); math.Abs(got-want) > 1e-12*want {
			t.Errorf("column %d has length %v, want %v", features[a], got, want)
		}
		for b, got := range r {
			if want := stat.Correlation(own, residual(features[b]), nil); math.Abs(got-want) > 1e-12 {
				t.Errorf("columns %d and %d have correlation %v, want %v", features[a], features[b], got, want)
			}
		}
	})
}

func TestNeighboursAreTheNearestOfThoseCompared(t *testing.T) {
	const count = 1100 // more than one block each way
	x, dense := families(rand.New(rand.NewPCG(3, 4)), 30, count, 8)
	runs := []Run{{Reach: count}, {Reach: count}}
	for j := range count {
		if j%7 != 0 {
			runs[j%2].Features = append(runs[j%2].Features, j)
		}
	}
	for name, c := range map[string]struct {
		finder   Finder
		compared func(j, k int) bool
	}{
		"all pairs": {AllPairs, func(_, _ int) bool { return true }},
		"runs":      {Nearby(runs), func(j, k int) bool { return j%7 == 0 || k%7 == 0 || j%2 == k%2 }},
	} {
		got := find(t, c.finder, plainColumns(t, x, 3))
		for j := 0; j < count; j += 13 {
			var want []Neighbour
			for k := range j {
				if c.compared(j, k) {
					want = append(want, Neighbour{k, stat.Correlation(dense[j], dense[k], nil)})
				}
			}
			slices.SortFunc(want, func(a, b Neighbour) int { return cmp.Compare(math.Abs(b.R), math.Abs(a.R)) })
			same := func(a, b Neighbour) bool { return a.Feature == b.Feature && math.Abs(a.R-b.R) < 1e-12 }
			if want = want[:min(len(want), MostNeighbours)]; !slices.EqualFunc(got[j], want, same) {
				t.Fatalf("%s: feature %d has %v, want %v", name, j, got[j], want)
			}
		}
		if !slices.EqualFunc(got, find(t, c.finder, plainColumns(t, x, 1)), slices.Equal) {
			t.Errorf("%s: the neighbours depend on the threads", name)
		}
	}
}

func TestARunIsComparedWithinItsReachAndNotFarBeyond(t *testing.T) {
	const count, reach = 3*BlockRows + 20, 10
	x, _ := families(rand.New(rand.NewPCG(5, 6)), 30, count, count)
	x.Columns[2*BlockRows], x.Columns[count-1] = x.Columns[2*BlockRows-reach], x.Columns[1]
	got := find(t, Nearby([]Run{{design.Indices(count), reach}}), plainColumns(t, x, 1))
	if near, far := got[2*BlockRows][0].Feature, got[count-1][0].Feature; near != 2*BlockRows-reach || far == 1 {
		t.Errorf("the copies' nearest neighbours are %d and %d", near, far)
	}
}

// plainLinkage recomputes every mean before each merger.
func plainLinkage(dense [][]float64, sets [][]int, resolution float64) [][]int {
	r := make([][]float64, len(dense))
	for j := range dense {
		for k := range dense {
			r[j] = append(r[j], math.Abs(stat.Correlation(dense[j], dense[k], nil)))
		}
	}
	for sets = slices.Clone(sets); ; {
		first, second, best := -1, -1, resolution
		for a := range sets {
			for b := a + 1; b < len(sets); b++ {
				sum := 0.0
				for _, j := range sets[a] {
					for _, k := range sets[b] {
						sum += r[j][k]
					}
				}
				if mean := sum / float64(len(sets[a])*len(sets[b])); mean >= best {
					first, second, best = a, b, mean
				}
			}
		}
		if first < 0 {
			return sets
		}
		sets[first] = slices.Sorted(slices.Values(slices.Concat(sets[first], sets[second])))
		sets = slices.Delete(sets, second, second+1)
	}
}

func TestClusterIsAverageLinkage(t *testing.T) {
	merged := 0
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 7))
		x, dense := families(rng, 25+rng.IntN(30), MostNeighbours+1, 1+rng.IntN(6))
		start := [][]int{{0, 1, 2}, {3, 4}} // as categories would be
		for j := 5; j < len(dense); j++ {
			start = append(start, []int{j})
		}
		columns, resolution := plainColumns(t, x, 1), 0.2+0.6*rng.Float64()
		got, err := Cluster(t.Context(), columns, find(t, AllPairs, columns), start, resolution)
		for k := range got {
			got[k] = slices.Sorted(slices.Values(got[k]))
		}
		if want := plainLinkage(dense, start, resolution); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("seed %d: %v\ngot  %v\nwant %v", seed, err, got, want)
		}
		merged += len(start) - len(got)
	}
	if merged < 300 {
		t.Errorf("only %d mergers were tested", merged)
	}
}

func TestCopiesFormOneSetEvenBeyondAListOfNeighbours(t *testing.T) {
	x, _ := families(rand.New(rand.NewPCG(8, 9)), 20, 2, 2)
	x.Columns = slices.Repeat(x.Columns[1:], 5*MostNeighbours)
	var start [][]int
	for j := range x.Columns {
		start = append(start, []int{j})
	}
	columns := plainColumns(t, x, 1)
	if sets, err := Cluster(t.Context(), columns, find(t, AllPairs, columns), start, 0.99); err != nil || len(sets) != 1 {
		t.Errorf("%d sets, %v", len(sets), err)
	}
}

func TestARoundedCopyFindsTheSameNeighboursButForNearTies(t *testing.T) {
	x, _ := families(rand.New(rand.NewPCG(10, 11)), 45, 2*BlockRows+70, 8)
	x.Columns[300], x.Columns[9] = x.Columns[2], design.Column{}
	x.Columns[7] = design.Column{Index: []int32{3}, Values: []float64{-1}} // The largest entry that there can be.
	x.Columns[8] = x.Columns[7]
	columns := plainColumns(t, x, 2)
	got, want := find(t, roundedPairs, columns), find(t, Nearby(nil), columns)
	for j := range want {
		if len(got[j]) != len(want[j]) {
			t.Fatalf("feature %d has %d neighbours, want %d", j, len(got[j]), len(want[j]))
		}
		for k, near := range want[j] {
			tolerance := 1e-12
			if math.Abs(near.R) < admission(want[j])+1e-4 {
				tolerance = 1e-4
			}
			if got[j][k].Feature >= j || math.Abs(math.Abs(got[j][k].R)-math.Abs(near.R)) > tolerance {
				t.Errorf("neighbour %d of feature %d is %v, want %v", k, j, got[j][k], near)
			}
		}
	}
}
