package loss

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/design"
	"owlreg/internal/oracle"
)

// batches returns unpenalised columns for n rows: a number, 3 sites, 20 batches that lie within the sites, and a number
// that the batch decides. The sites' last column, some of the batches' and the last number are redundant.
func batches(rng *rand.Rand, n int) (columns [][]float64) {
	add := func(count int, value func(row, column int) float64) {
		for j := range count {
			column := make([]float64, n)
			for i := range column {
				column[i] = value(i, j)
			}
			columns = append(columns, column)
		}
	}
	one := map[bool]float64{true: 1}
	add(1, func(int, int) float64 { return rng.NormFloat64() })
	add(3, func(i, site int) float64 { return one[i%20/7 == site] })
	add(20, func(i, batch int) float64 { return one[i%20 == batch] })
	add(1, func(i, _ int) float64 { return math.Sqrt(float64(i % 20)) })
	return columns
}

// asDense hides that columns are indicators, by a change in the last digit of one row of each.
func asDense(columns [][]float64) (hidden [][]float64) {
	for _, column := range columns {
		column = slices.Clone(column)
		if row := slices.Index(column[100:], 1); row >= 0 {
			column[100+row] = math.Nextafter(1, 2)
		}
		hidden = append(hidden, column)
	}
	return hidden
}

func TestLevelsFitAsDenseColumnsDo(t *testing.T) {
	const n, p = 600, 4
	for _, family := range slices.DeleteFunc(slices.Clone(Families), func(f *Family) bool { return !f.Independent }) {
		for variant := range 4 {
			rng := rand.New(rand.NewPCG(17, uint64(variant)))
			data, values := Data{Classes: 1, NoIntercept: variant == 1}, 2
			if family.PerClass {
				data.Classes, values = 3, 3
			}
			features, unpenalized, weights := make([][]float64, p), batches(rng, n), make([]float64, n)
			for j := range features {
				features[j] = oracle.Normal(rng, n)
			}
			for i := range n {
				data.Y, weights[i] = append(data.Y, float64(i/20%values)), float64(1+rng.IntN(3))
				if variant == 2 && i%20 == 5 { // a fold that lacks a batch
					weights[i] = 0
				}
			}
			if variant == 3 { // one batch is the reference
				unpenalized = slices.Delete(unpenalized, 4, 5)
			}
			beta, v := oracle.Normal(rng, p*data.Classes), oracle.Normal(rng, p*data.Classes)
			// figures returns the loss, its gradient, a product with its Hessian, and the free parameters.
			figures := func(unpenalized [][]float64) (*Profile, []float64) {
				scale := func(columns [][]float64) *design.Scaled {
					z, err := design.NewScaled(oracle.Regression{X: columns, Y: data.Y}.Sparse(), weights, design.Preparation{NoIntercept: data.NoIntercept}, 1)
					if err != nil {
						t.Fatal(err)
					}
					return z
				}
				data.Unpenalized = scale(unpenalized)
				m, err := New(family, scale(features), data)
				if err != nil {
					t.Fatal(err)
				}
				g, product := make([]float64, len(beta)), make([]float64, len(beta))
				value := m.Evaluate(beta, g)
				set := m.WorkingSet()
				set.Change(nil, m.all)
				set.Apply(product, v)
				free := m.Free(m.all, beta)
				return m, slices.Concat([]float64{value, m.LossAt(free, m.all, beta)}, g, product, free)
			}
			byLevels, got := figures(unpenalized)
			byColumns, want := figures(asDense(unpenalized))
			if byLevels.basis.levels.columns == nil || byColumns.basis.levels.columns != nil {
				t.Fatalf("%s %d: the levels were not found in just one of the two", family, variant)
			}
			if !slices.Equal(byLevels.Redundant(), byColumns.Redundant()) || len(byLevels.Redundant()) < 3 {
				t.Errorf("%s %d: the redundant columns are %v, want %v", family, variant, byLevels.Redundant(), byColumns.Redundant())
			}
			if miss := oracle.Distance(got, want); !(miss < 1e-8) {
				t.Errorf("%s %d: the figures are off by %v", family, variant, miss)
			}
			for _, j := range byLevels.Redundant() {
				if coefficient := byLevels.Free(byLevels.all, beta)[1+j]; coefficient != 0 {
					t.Errorf("%s %d: the redundant column %d has the coefficient %v", family, variant, j, coefficient)
				}
			}
		}
	}
}
