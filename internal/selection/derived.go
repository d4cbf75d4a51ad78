package selection

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/loss"
	"owlreg/internal/memory"
	"owlreg/internal/model"
	"owlreg/internal/parallel"
	"owlreg/internal/resample"
	"owlreg/internal/selection/whiten"
	"owlreg/internal/wording"
)

// This file replaces a Selector's data by data whose rows are independent. Each feature keeps its number.

// rowsWith returns the data's rows with other features.
func (s *Selector) rowsWith(x design.Storage) *dataset.Rows {
	d := s.data
	return &dataset.Rows{X: x, Response: d.Response, Weights: d.Weights, Offset: d.Offset, Loci: d.Loci}
}

// setRows replaces the rows of the data, and leaves the Estimator's as they are.
func (s *Selector) setRows(rows *dataset.Rows) {
	data, set := *s.data, *s.data.Dataset
	s.data, data.Dataset, set.Rows = &data, &set, rows
}

// addUnpenalized adds some columns after the features of the data, whose storage must be a matrix.
func (s *Selector) addUnpenalized(columns [][]float64) {
	x := &design.Matrix{Rows: s.data.RowCount(), Columns: slices.Clip(s.data.X.(*design.Matrix).Columns)}
	s.setRows(s.rowsWith(x))
	s.data.Schema = s.data.Schema.Restrict(design.Indices(len(x.Columns)))
	for _, values := range columns {
		s.data.Schema.Features = append(s.data.Schema.Features, dataset.Feature{Column: "(adjustment)"})
		s.data.Unpenalized = append(slices.Clip(s.data.Unpenalized), len(x.Columns))
		x.Columns, s.origins = append(x.Columns, design.Column{Values: values}), append(s.origins, 0)
	}
}

// transformed returns a dense matrix of so many rows. Its columns are the data's, after a change that works in place on
// padded vectors.
func (s *Selector) transformed(ctx context.Context, rows int, reason string, change func(vectors ...[]float64)) (*design.Matrix, error) {
	count, length := s.data.FeatureCount(), s.data.RowCount()
	if err := s.checkMemory(memory.PerValue*float64(rows)*float64(count), reason+", which takes a dense copy of the features. Take fewer --features"); err != nil {
		return nil, err
	}
	x, grids := &design.Matrix{Rows: rows, Columns: make([]design.Column, count)}, make([]kernel.Grid, s.threads())
	parallel.Ranges(s.threads(), count, 32, func(worker, lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		vectors := grids[worker].Cut(hi-lo, length)
		for k, v := range vectors {
			copy(v, s.data.X.Decode(v, lo+k, 0, length))
			clear(v[length:])
		}
		change(vectors...)
		for k, v := range vectors {
			x.Columns[lo+k].Values = slices.Clone(v[:rows])
		}
	})
	return x, ctx.Err()
}

// averageGroups makes each group of rows into one row, if its rows all have the same response. The differences
// within a group then say nothing, and a model of shared noise would take them for proof that no feature has an effect.
func (s *Selector) averageGroups(ctx context.Context) error {
	d := s.data
	if d.RowGroup == nil {
		return nil
	}
	if resample.Distinct(d.RowGroup) == 1 {
		return errors.New("--group-column has one value in every row, so it makes no groups: leave it out, or name another column")
	}
	var firsts []int // the first row of each group that is in use
	var totals, sizes []float64
	places := map[int32]int{}
	for i, code := range d.RowGroup.Codes {
		if d.Weight(i) == 0 {
			continue
		}
		place, seen := places[code]
		if !seen {
			place, places[code] = len(firsts), len(firsts)
			firsts, totals, sizes = append(firsts, i), append(totals, 0), append(sizes, 0)
		} else if !sameResponse(d.Rows, i, firsts[place]) {
			return nil
		}
		totals[place] += d.Weight(i)
		sizes[place]++
	}
	if slices.Max(sizes) == 1 {
		return nil
	}
	x, err := s.transformed(ctx, len(firsts), "Each group of rows is averaged", func(vectors ...[]float64) {
		means := make([]float64, len(firsts))
		for _, v := range vectors {
			clear(means)
			for i, code := range d.RowGroup.Codes {
				if d.Weight(i) > 0 { // Differences from the first row keep a constant column exactly constant.
					place := places[code]
					means[place] += (v[i] - v[firsts[place]]) * d.Weight(i) / totals[place]
				}
			}
			floats.Add(means, model.Gather(v, firsts))
			copy(v, means)
		}
	})
	if err != nil {
		return err
	}
	rows := &dataset.Rows{X: x, Response: dataset.Response{Y: model.Gather(d.Y, firsts)}, Offset: model.Gather(d.Offset, firsts), Loci: d.Loci}
	for _, y := range d.Responses {
		rows.Responses = append(rows.Responses, model.Gather(y, firsts))
	}
	if d.Weights != nil {
		rows.Weights = floats.DivTo(totals, totals, sizes)
	}
	if d.Times != nil {
		rows.Times = d.Times.Select(firsts)
		rows.Times.Sort()
	}
	s.setRows(rows)
	s.data.RowGroup = nil
	s.Log.Note(fmt.Sprintf("the rows of each group have one response, so their features are averaged: %s become %d", wording.Count(int(floats.Sum(sizes)), "row"), len(firsts)))
	return nil
}

// sameResponse reports whether two rows agree in all but their features and weights.
func sameResponse(r *dataset.Rows, a, b int) bool {
	vectors := append([][]float64{r.Y, r.Offset}, r.Responses...)
	if t := r.Times; t != nil {
		if vectors = append(vectors, t.Start); t.Event[a] != t.Event[b] || t.Stratum(a) != t.Stratum(b) {
			return false
		}
	}
	return !slices.ContainsFunc(vectors, func(v []float64) bool { return v != nil && v[a] != v[b] })
}

// useWhitenedRows makes the data a least squares problem in the whitened working response and features.
func (s *sampler) useWhitenedRows(ctx context.Context) error {
	whitener, count := s.whitener.Unprojected(), len(s.rows.Used)
	x, err := s.transformed(ctx, count, "The rows are correlated, and are whitened", whitener.Apply)
	if err != nil {
		return err
	}
	images := whiten.Padded(append([][]float64{s.rows.Free[0]}, s.response.values...)...)
	whitener.Apply(images...)
	for k := range images {
		images[k] = images[k][:count]
	}
	constants, responses := images[:1], images[1:]
	if s.rows.Strata != nil { // Whitening took out their constants.
		constants = nil
	}
	s.setRows(&dataset.Rows{X: x, Response: dataset.Response{Y: responses[0]}, Loci: s.data.Loci})
	d := s.data
	d.Loss, d.Classes, d.RowGroup = loss.Squared, nil, nil
	d.Schema.Responses, d.Schema.Classes, d.Schema.Censoring = nil, nil, nil
	if len(responses) > 1 {
		d.Responses, d.Schema.Responses = responses, slices.Repeat([]string{d.Schema.Target}, len(responses))
	}
	s.addUnpenalized(constants)
	return s.adjust(ctx)
}

// predictIndependent cross-validates, on whitened rows if they are a series. Kinship is left in: whitening would take
// out the very signal that is spread over the genome.
func (s *sampler) predictIndependent(ctx context.Context) (*Prediction, error) {
	if s.whitener.Lags > 0 {
		if err := s.useWhitenedRows(ctx); err != nil {
			return nil, err
		}
	}
	return s.predict(ctx)
}
