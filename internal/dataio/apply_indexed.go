package dataio

import (
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/design"
	"owlreg/internal/usage"
)

// applyIndexed reads an indexedFile. An index that the file lacks is a feature
// of zeros, and one that the model lacks is ignored.
func (a *applier) applyIndexed() error {
	s := a.schema
	if s.Layout != Indexed {
		return a.in.Errorf(0, "this is a LIBSVM file, but the model was fitted to a table or matrix, whose columns cannot be matched to indices; give new data in the form of the training data")
	}
	features := make(map[int32]int, len(s.Features))
	for j, feature := range s.Features {
		index, _ := Indexed.number(feature.Column)
		features[int32(index)] = j
	}
	offset, err := a.flagIndex("--offset", a.offsetName())
	if err != nil {
		return err
	}
	if _, used := features[offset]; used {
		return usage.Errorf("--offset: index %d is one of the model's features; choose another", offset)
	}
	weight, err := a.flagIndex("--row-weights", a.opts.RowWeights)
	if err != nil {
		return err
	}
	lowest, highest, hasOffset := math.MaxInt, -1, false
	err = a.scan(request{}, func(b *columnBatch) error {
		lowest, highest = min(lowest, b.lowest), max(highest, b.highest)
		columns := make([]design.Column, s.Len())
		for _, e := range b.entries {
			j, used := features[e.Column]
			if s.WholeSpan {
				j, used = int(e.Column)-s.Span.First, s.Span.has(int(e.Column))
			}
			if used {
				columns[j].Index, columns[j].Values = append(columns[j].Index, e.Row), append(columns[j].Values, e.Value)
			}
		}
		if a.needsTarget() && s.Classes != nil {
			if err := a.classify(b); err != nil {
				return err
			}
		}
		batch := a.newBatch(b.rows, b.response)
		batch.Offset, batch.Weights = valuesAt(b, offset), valuesAt(b, weight)
		hasOffset = hasOffset || slices.ContainsFunc(batch.Offset, func(value float64) bool { return value != 0 })
		for i, value := range batch.Weights {
			if fault := weightFault(value); fault != "" {
				return a.in.Errorf(b.line(i), "index %d: %s", weight, fault)
			}
		}
		return a.deliver(batch, b.rows, columns)
	})
	if err != nil {
		return err
	}
	if offset != noIndex && !hasOffset {
		a.in.Warnf(0, "the offset, index %d, is absent or 0 in every row; if another index holds it, name that with --offset", offset)
	}
	asked := func(index int) bool { return index == int(offset) || index == int(weight) }
	last := s.Span.First + s.Span.Count - 1
	switch {
	case lowest < s.Span.First && !asked(lowest):
		a.in.Warnf(0, "index 0 occurs here but not in the training data; if this file counts from 0 and that one from 1, every feature is off by one")
	case s.Span.First == 0 && lowest == 1 && highest == last+1 && !asked(highest):
		a.in.Warnf(0, "the indices run from 1 to %d, and the training data's from 0 to %d; if the files count differently, every feature is off by one", highest, last)
	case highest > last && !asked(highest):
		a.in.Notef(0, "ignored the indices above %d, the highest in the training data", last)
	}
	return nil
}

// classify replaces numeric labels with their places among the classes.
func (a *applier) classify(b *columnBatch) error {
	for i, label := range b.response {
		if math.IsNaN(label) {
			continue
		}
		name := cell.FormatNumber(label)
		place, known := a.classes[name]
		if !known {
			return a.in.Errorf(b.line(i), "the label %s", a.unknownClass(name))
		}
		b.response[i] = float64(place)
	}
	return nil
}

// noIndex stands for weights or an offset that a LIBSVM file is not asked for.
const noIndex = -1

// flagIndex reads the name of a LIBSVM file's column, which may be empty.
func (a *applier) flagIndex(flag, name string) (int32, error) {
	if name == "" {
		return noIndex, nil
	}
	index, ok := Indexed.number(cell.Key(name))
	if !ok || index < 0 || index > sparse.MaxColumns {
		return 0, usage.Errorf("%s: %s has no column %s; its features are named by their indices", flag, a.in.Name, cell.Quote(name))
	}
	return int32(index), nil
}

// valuesAt returns each row's value at an index, or nil for noIndex.
func valuesAt(b *columnBatch, index int32) []float64 {
	if index == noIndex {
		return nil
	}
	values := make([]float64, b.rows)
	for _, e := range b.entries {
		if e.Column == index {
			values[e.Row] = e.Value
		}
	}
	return values
}
