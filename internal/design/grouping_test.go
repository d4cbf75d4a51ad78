package design_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/oracle"
)

// scatteredGroups deals some columns into feature groups of two to six, and leaves a few in none.
func scatteredGroups(rng *rand.Rand, p int) (featureGroups [][]int) {
	for rest := rng.Perm(p); len(rest) > 6; {
		size := 1 + rng.IntN(6)
		if size > 1 {
			featureGroups = append(featureGroups, slices.Sorted(slices.Values(rest[:size])))
		}
		rest = rest[size:]
	}
	return featureGroups
}

// decoded returns the columns of Z, with each row times the root of its weight.
func decoded(z *design.Scaled) (columns [][]float64) {
	for j := range z.All() {
		column := make([]float64, z.Rows())
		z.RowsOf(column[:3], j, 0)
		z.RowsOf(column[3:], j, 3)
		for i, w := range z.Weights() {
			column[i] *= math.Sqrt(w)
		}
		columns = append(columns, column)
	}
	return columns
}

// Whether the data is dense or sparse, the columns that stand for a feature group are orthogonal, have the mean
// square 1/rank, and span the group. Its coefficients are the shortest that give their fitted values.
func TestAnOrthonormalisedGroupKeepsItsSpan(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 5))
	for round := range 60 {
		data := oracle.Awkward(rng, []int{5, 40}[round%2], 30)
		n, prep := len(data.Y), design.Preparation{NoIntercept: round%3 == 0}
		weights := oracle.Ranked(oracle.Vector(rng, n))
		weights[0], weights[1] = 1, 2
		x := []design.Storage{data.Dense(), data.Sparse()}[rng.IntN(2)]
		plain, err := design.NewScaled(x, weights, prep, 1)
		must(t, err)
		prep.Grouping = &design.Grouping{FeatureGroups: scatteredGroups(rng, 30), Orthonormal: true}
		z, err := design.NewScaled(x, weights, prep, 1)
		must(t, err)
		before, after, bases := decoded(plain), decoded(z), z.Units().Bases
		for _, basis := range bases.List {
			var columns [][]float64
			for k, j := range basis.Columns {
				columns = append(columns, before[j])
				for _, other := range basis.Columns[:k+1] {
					want := 0.0
					if other == j && k < basis.Rank() {
						want = 1 / float64(basis.Rank())
					}
					near(t, "a mean product", []float64{oracle.Dot(after[j], after[other])}, []float64{want}, 1e-11)
				}
			}
			if rank := len(slices.DeleteFunc(oracle.SingularValues(columns), func(x float64) bool { return x < 1e-9 })); rank != basis.Rank() {
				t.Fatalf("the rank is %d, want %d", basis.Rank(), rank)
			}
			// Coefficients of the form Zᵀr are the shortest, so they must survive the way there and back.
			r, shortest, want := oracle.Normal(rng, n), make([]float64, len(columns)), make(oracle.Model, n)
			for k, column := range columns {
				shortest[k] = oracle.Dot(column, r)
				want = want.Plus(shortest[k], column)
			}
			var features []int
			var values []float64
			got, back, converter := make(oracle.Model, n), make([]float64, len(columns)), design.Converter{Bases: bases}
			for _, entry := range converter.FromStandard(basis.Columns, shortest) {
				features, values, got = append(features, entry.Column), append(values, entry.Value), got.Plus(entry.Value, after[entry.Column])
			}
			for _, entry := range converter.ToStandard(features, values) {
				back[slices.Index(basis.Columns, entry.Column)] = entry.Value
			}
			near(t, "the fitted values", got, want, 1e-9)
			near(t, "the coefficients", back, shortest, 1e-9)
		}
	}
}

// Every way to multiply by a Z that has feature groups and penalty factors agrees with its columns.
func TestTheProductsOfAGroupedDesign(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 6))
	for round := range 40 {
		const n, p = 70, 25
		data := oracle.Awkward(rng, n, p)
		grouping := &design.Grouping{FeatureGroups: scatteredGroups(rng, p), Orthonormal: round%4 > 0, PenaltyFactors: slices.Repeat([]float64{0.5}, p)}
		for _, j := range grouping.FeatureGroups[0] {
			grouping.PenaltyFactors[j] = 3000
		}
		prep, x := design.Preparation{Grouping: grouping, Balanced: round%3 == 0}, []design.Storage{data.Dense(), data.Sparse()}[round%2]
		z, err := design.NewScaled(x, nil, prep, 2)
		must(t, err)
		columns, features := decoded(z), rng.Perm(p)[:1+rng.IntN(p)]
		v, fitted, want := oracle.Normal(rng, len(features)), make([]float64, n), make(oracle.Model, n)
		for k, j := range features {
			want = want.Plus(v[k]*math.Sqrt(n), columns[j])
		}
		z.Multiply(fitted, features, v)
		near(t, "Multiply", fitted, want, 1e-11)

		vectors := new(kernel.Grid).Cut(1+rng.IntN(9), n)
		products := new(kernel.Grid).Cut(len(vectors), len(features))
		for _, vector := range vectors {
			copy(vector, oracle.Normal(rng, n))
		}
		design.NewCrosser(z).Products(products, vectors, features)
		for a, vector := range vectors {
			dots := make([]float64, len(features))
			for k, j := range features {
				dots[k] = oracle.Dot(columns[j], vector) * math.Sqrt(n)
			}
			z.Correlate(v, features, vector[:n])
			near(t, "Correlate", v, dots, 1e-11)
			near(t, "Products", products[a][:len(features)], dots, 1e-11)
		}

		moments, err := design.PartMoments(t.Context(), x, data.Y, nil, nil, 1, 1)
		must(t, err)
		sums, units, _, err := moments[0].Standardize(prep)
		must(t, err)
		near(t, "the lengths from sums", units.Lengths, z.Units().Lengths, 1e-12)
		for j, column := range columns {
			near(t, "a length", units.Lengths[j:j+1], []float64{math.Sqrt(oracle.Dot(column, column))}, 1e-11)
			for k, other := range columns {
				near(t, "a product from sums", sums[j][k:k+1], []float64{oracle.Dot(column, other)}, 1e-9)
			}
		}
	}
}

func TestAGroupTooLargeToOrthonormaliseIsRefused(t *testing.T) {
	const size = design.MostOrthonormalized + 1
	x := &design.Matrix{Rows: size, Columns: make([]design.Column, size+2)}
	grouping := &design.Grouping{FeatureGroups: [][]int{design.Indices(size + 2)[2:]}, Orthonormal: true}
	_, err := design.NewScaled(x, nil, design.Preparation{Grouping: grouping}, 1)
	if tooLarge, ok := errors.AsType[*design.SizeError](err); !ok || tooLarge.Column != 2 {
		t.Errorf("the error is %v", err)
	}
}

// A Split whose classes share their columns reads each column once. A few of its entries are missing here, and the
// others come in any order.
func TestAJointProductEqualsOneForEachClass(t *testing.T) {
	const n, p, classes = 1100, 90, 5
	rng := rand.New(rand.NewPCG(16, 8))
	data := oracle.Regression{Y: oracle.Normal(rng, n)}
	var r [][]float64
	for range p {
		data.X, r = append(data.X, oracle.Model(oracle.Normal(rng, n)).Plus(3, data.Y)), append(r, oracle.Normal(rng, n))
	}
	features, values := rng.Perm(classes * p)[7:], oracle.Normal(rng, classes*p)
	for _, grouping := range []*design.Grouping{nil, {FeatureGroups: scatteredGroups(rng, p), Orthonormal: true}} {
		var results [][]float64
		for _, threads := range []int{1, 3} {
			z, err := design.NewScaled(data.Dense(), nil, design.Preparation{Grouping: grouping}, threads)
			must(t, err)
			split, sums, dots := design.NewSplit(p, classes), new(kernel.Grid).Cut(classes, n), make([]float64, len(features))
			for place, feature := range features {
				split.Add(feature, place, values[place])
			}
			split.Multiply(z, sums)
			for k, class := range split.Classes {
				want := make([]float64, n)
				z.Multiply(want, class.Columns, class.Values)
				near(t, "Multiply", sums[k][:n], want, 1e-12)
			}
			split.Correlate(z, dots, r)
			for place, feature := range features {
				want := []float64{0}
				z.Correlate(want, []int{feature % p}, r[feature/p])
				near(t, "Correlate", dots[place:place+1], want, 1e-11)
			}
			results = append(results, slices.Concat(append(sums, dots)...))
		}
		if !slices.Equal(results[0], results[1]) {
			t.Error("the products depend on the threads")
		}
	}
}

// Two columns that are all but equal, wherever they stand in their group, cost it at most the one rank.
func TestNearTwinsDoNotHideTheOtherColumns(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 9))
	for round := range 600 {
		n, size := 5+rng.IntN(3)*rng.IntN(10), 3+rng.IntN(6)
		data := oracle.Regression{Y: oracle.Normal(rng, n)}
		for range size {
			data.X = append(data.X, oracle.Normal(rng, n))
		}
		twin := 1 + rng.IntN(size-1)
		data.X[twin] = oracle.Model(data.X[twin-1]).Plus(math.Pow(10, -5-2*rng.Float64()), data.X[twin])
		prep := design.Preparation{NoIntercept: round%2 == 0}
		plain, err := design.NewScaled(data.Dense(), nil, prep, 1)
		must(t, err)
		prep.Grouping = &design.Grouping{FeatureGroups: [][]int{design.Indices(size)}, Orthonormal: true}
		z, err := design.NewScaled(data.Dense(), nil, prep, 1)
		must(t, err)
		members := decoded(z)
		for j, column := range decoded(plain) {
			rest := oracle.Model(column)
			for _, member := range members[:z.Units().Bases.List[0].Rank()] {
				rest = rest.Plus(-oracle.Dot(rest, member)/oracle.Dot(member, member), member)
			}
			if share := math.Sqrt(oracle.Dot(rest, rest) / oracle.Dot(column, column)); share > 10*design.Collinearity {
				t.Fatalf("round %d: the basis misses %v of column %d", round, share, j)
			}
		}
	}
}
