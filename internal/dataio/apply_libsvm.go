package dataio

import (
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/libsvm"
	"owlreg/internal/design"
	"owlreg/internal/usage"
)

// applyLIBSVM streams a LIBSVM file. An index that the file lacks is a feature
// of zeros, and one that the model lacks is ignored.
func (a *applier) applyLIBSVM() error {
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
	err = libsvm.Scan(a.in, a.opts.Threads, func(b *libsvm.Block) error {
		lowest, highest = min(lowest, b.Lowest), max(highest, b.Highest)
		columns := make([]design.Column, s.Len())
		for _, e := range b.Entries {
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
		batch := a.newBatch(len(b.Labels), b.Labels)
		batch.Offset, batch.Weights = valuesAt(b, offset), valuesAt(b, weight)
		hasOffset = hasOffset || slices.ContainsFunc(batch.Offset, func(value float64) bool { return value != 0 })
		for i, value := range batch.Weights {
			if fault := weightFault(value); fault != "" {
				return a.indexError(b.Lines[i], int(weight), fault)
			}
		}
		return a.deliver(batch, len(b.Labels), columns)
	})
	if err != nil {
		return err
	}
	if offset != noIndex && !hasOffset {
		a.warn(0, "the offset, index %d, is absent or 0 in every row; if another index holds it, name that with --offset", offset)
	}
	asked := func(index int) bool { return index == int(offset) || index == int(weight) }
	last := s.Span.First + s.Span.Count - 1
	switch {
	case lowest < s.Span.First && !asked(lowest):
		a.warn(0, "index 0 occurs here but not in the training data; if this file counts from 0 and that one from 1, every feature is off by one")
	case s.Span.First == 0 && lowest == 1 && highest == last+1 && !asked(highest):
		a.warn(0, "the indices run from 1 to %d, and the training data's from 0 to %d; if the files count differently, every feature is off by one", highest, last)
	case highest > last && !asked(highest):
		a.note(0, "ignored the indices above %d, the highest in the training data", last)
	}
	return nil
}

// classify replaces numeric labels with their places among the classes.
func (a *applier) classify(b *libsvm.Block) error {
	classes, err := a.schema.levelIndex(a.schema.Classes)
	if err != nil {
		return err
	}
	for i, label := range b.Labels {
		if math.IsNaN(label) {
			continue
		}
		name := cell.FormatNumber(label)
		place, known := classes[name]
		if !known {
			return a.in.Errorf(b.Lines[i], "the label %s", a.unknownClass(name))
		}
		b.Labels[i] = float64(place)
	}
	return nil
}
