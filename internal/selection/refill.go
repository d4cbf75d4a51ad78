package selection

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/memory"
	"owlreg/internal/parallel"
	"owlreg/internal/selection/correlation"
	"owlreg/internal/wording"
)

// leastRefilled is the share of missing cells from which a feature is refilled.
const leastRefilled = 0.02

// refill replaces the means that fill missing cells by what the row's other features predict.
//
// Where a feature with an effect holds only its mean, the features that are correlated with it predict what is missing.
// So they have real coefficients beside it, and any method would discover them.
func (s *Selector) refill(ctx context.Context) error {
	d := s.data
	if !d.Filled() {
		return nil
	}
	rows, count := d.RowCount(), d.FeatureCount()
	lacking := func(j int) float64 { return float64(len(d.Gaps(j))) / float64(rows) }
	_, packed := d.X.(design.PackedStorage)
	if packed { // Genotypes are unpacked only if many are missing overall, which a sample shows.
		sample, mean := evenly(design.Indices(count), 2000), 0.0
		for _, j := range sample {
			mean += lacking(j) / float64(len(sample))
		}
		if mean < leastRefilled {
			return nil
		}
	}
	patchy := slices.DeleteFunc(design.Indices(count), func(j int) bool { return lacking(j) < leastRefilled })
	if len(patchy) == 0 {
		return nil
	}
	copied := 2 * len(patchy)
	if packed {
		copied += count
	}
	advice := "Missing cells are filled from the other features, which takes a dense copy. Take fewer --features"
	if err := s.checkMemory(memory.PerValue*float64(rows)*float64(copied), advice); err != nil {
		return err
	}
	s.Begin("filling missing cells")
	x, adjustment := &design.Matrix{Rows: rows, Columns: make([]design.Column, count)}, correlation.NewAdjustment(rows, d.Weights, nil)
	f := &filler{x: x}
	for j := range x.Columns {
		x.Columns[j], f.gaps = design.ColumnOf(d.X, j), append(f.gaps, d.Gaps(j))
	}
	s.setRows(s.rowsWith(x))
	// First the broad patterns predict the cells, and then the nearest features predict what those leave.
	all, err := s.newColumns(ctx, design.Indices(count), adjustment)
	if err != nil {
		return err
	}
	for _, factor := range s.factorsOf(all, design.Indices(count)) {
		adjustment = adjustment.With(factor)
	}
	parallel.For(s.threads(), len(patchy), func(_, k int) { f.fillFrom(adjustment, patchy[k]) })
	if f.all, err = s.newColumns(ctx, design.Indices(count), adjustment); err != nil {
		return err
	}
	earlier, err := s.finder(design.Indices(count))(ctx, f.all, s.Estimator.Step)
	if err != nil {
		return err
	}
	f.chooseNearest(earlier)
	filled, grids := slices.Clone(x.Columns), make([]kernel.Grid, s.threads())
	parallel.For(s.threads(), len(patchy), func(worker, k int) {
		if ctx.Err() == nil {
			filled[patchy[k]] = f.fromNearest(patchy[k], &grids[worker])
		}
	})
	x.Columns = filled
	s.Log.Note(fmt.Sprintf("in place of the mean, the missing cells of %s are predicted from the features most correlated with each, which would otherwise stand in for them", wording.Count(len(patchy), "feature")))
	return ctx.Err()
}

// filler predicts the missing cells of a matrix.
type filler struct {
	x    *design.Matrix
	gaps [][]int32
	// all has every feature, less the broad patterns, and nearest lists those that each is then most correlated with.
	all     *correlation.Columns
	nearest [][]correlation.Neighbour
}

// fillFrom replaces a feature by a copy whose missing cells hold its regression on the vectors of an Adjustment. Each
// step moves them to the fit to all the cells, which ends at the fit to those that are known.
func (f *filler) fillFrom(adjustment correlation.Adjustment, feature int) {
	const steps = 6
	values, residual := f.x.Columns[feature].AppendRows(nil, 0, f.x.Rows), make([]float64, f.x.Rows)
	for range steps {
		copy(residual, values)
		adjustment.Project(residual)
		for _, i := range f.gaps[feature] {
			values[i] -= residual[i]
		}
	}
	f.x.Columns[feature] = design.Column{Values: values}
}

// chooseNearest sets nearest, given each feature's neighbours among the earlier ones.
func (f *filler) chooseNearest(earlier correlation.Neighbours) {
	const mostPredictors = 16
	all := f.all
	f.nearest = make([][]correlation.Neighbour, all.Len())
	// The largest of p correlations that are only noise has a square of about 2 ln p / n.
	least := math.Sqrt(2 * math.Log(float64(all.Len())) / float64(all.Freedom()))
	for j, list := range earlier {
		for _, near := range list {
			if math.Abs(near.R) >= least {
				f.nearest[j], f.nearest[near.Feature] = append(f.nearest[j], near), append(f.nearest[near.Feature], correlation.Neighbour{Feature: j, R: near.R})
			}
		}
	}
	for j, list := range f.nearest {
		slices.SortStableFunc(list, func(a, b correlation.Neighbour) int { return cmp.Compare(math.Abs(b.R), math.Abs(a.R)) })
		f.nearest[j] = list[:min(len(list), mostPredictors, all.Freedom()/10)]
	}
}

// fromNearest returns a feature whose missing cells gain its regression on the nearest features that the row has.
func (f *filler) fromNearest(feature int, grid *kernel.Grid) design.Column {
	rows, features := f.all.Rows(), []int{feature}
	for _, near := range f.nearest[feature] {
		features = append(features, near.Feature)
	}
	// For each of them, present has 1 where it is known. values has its cells over their spread, and 0 elsewhere.
	vectors := grid.Cut(3*len(features), rows)
	values, squares, present := vectors[:len(features)], vectors[len(features):2*len(features)], vectors[2*len(features):]
	spreads := make([]float64, len(features))
	for a, j := range features {
		clear(present[a])
		for _, i := range f.all.Used() {
			present[a][i] = 1
		}
		for _, i := range f.gaps[j] {
			present[a][i] = 0
		}
		f.all.Decode(values[a], j)
		spreads[a] = 1 / math.Sqrt(max(kernel.Dot(present[a], present[a]), 1))
		kernel.Standardize(values[a], values[a], 0, 1/spreads[a], present[a])
		kernel.Standardize(squares[a], values[a], 0, 1, values[a])
	}
	// Each correlation is taken over the rows that have both.
	correlations, shared := products(values, values), products(squares, present)
	correlations.Apply(func(a, b int, product float64) float64 {
		return product / math.Sqrt(max(shared.At(a, b)*shared.At(b, a), math.SmallestNonzeroFloat64))
	}, correlations)

	filled := slices.Clone(f.x.Columns[feature].Values)
	var root kernel.Cholesky
	var known []int
	var coefficients []float64
	for _, i := range f.gaps[feature] {
		known, coefficients = known[:0], coefficients[:0]
		for a := 1; a < len(features); a++ {
			if present[a][i] == 1 {
				known, coefficients = append(known, a), append(coefficients, correlations.At(0, a))
			}
		}
		if len(known) == 0 {
			continue
		}
		// Correlations from different rows need not fit together, so they get a ridge, and a larger one until they do.
		for ridge, factored := float64(len(known))*spreads[0]*spreads[0], false; !factored; ridge *= 4 {
			root.Reset(len(known))
			for k, a := range known {
				for l, b := range known[k:] {
					root.Row(k)[l] = correlations.At(a, b)
				}
				root.Row(k)[0] += ridge
			}
			factored = root.Factor()
		}
		root.Solve(coefficients)
		for k, a := range known {
			filled[i] += coefficients[k] * values[a][i] * spreads[0] * f.all.Length(feature)
		}
	}
	return design.Column{Values: filled}
}
