package dataio

import (
	"math"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/libsvm"
	"owlreg/internal/design"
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
	lowest, highest := math.MaxInt, -1
	err := libsvm.Scan(a.in, a.opts.Threads, func(b *libsvm.Block) error {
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
			if err := a.classify(b.Labels); err != nil {
				return err
			}
		}
		return a.deliver(a.newBatch(len(b.Labels), b.Labels), len(b.Labels), columns)
	})
	if err != nil {
		return err
	}
	last := s.Span.First + s.Span.Count - 1
	switch {
	case lowest < s.Span.First:
		a.warn(0, "index 0 occurs here but not in the training data; if this file counts from 0 and that one from 1, every feature is off by one")
	case s.Span.First == 0 && lowest == 1 && highest == last+1:
		a.warn(0, "the indices run from 1 to %d, and the training data's from 0 to %d; if the files count differently, every feature is off by one", highest, last)
	case highest > last:
		a.note(0, "ignored the indices above %d, the highest in the training data", last)
	}
	return nil
}

// classify replaces numeric labels with their places among the classes.
func (a *applier) classify(labels []float64) error {
	classes, err := levelIndex(a.schema.Classes)
	if err != nil {
		return err
	}
	for i, label := range labels {
		if math.IsNaN(label) {
			continue
		}
		name := cell.FormatNumber(label)
		place, known := classes[name]
		if !known {
			return a.in.Errorf(0, "row %d: the label %s", a.rows+i+1, a.unknownClass(name))
		}
		labels[i] = float64(place)
	}
	return nil
}
