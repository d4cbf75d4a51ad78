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
	if err := a.bindVariants(); err != nil {
		return err
	}
	bindings, err := a.ownBindings(func(name string) bool {
		_, isIndex := Indexed.number(cell.Key(name))
		return isIndex || name == indexedTarget
	})
	if err != nil {
		return err
	}
	if err := a.checkRepeats(a.lent); err != nil {
		return err
	}
	byIndex, err := a.bindIndices(bindings)
	if err != nil {
		return err
	}
	a.joined.join(a.file, nil, -1, a.opts)
	offset := noIndex
	lowest, highest, hasOffset := math.MaxInt, -1, false
	err = a.scan(request{}, func(c *columnBatch) error {
		lowest, highest = min(lowest, c.lowest), max(highest, c.highest)
		for _, b := range bindings {
			b.values = design.Column{}
		}
		for _, e := range c.entries {
			for _, b := range byIndex[e.Column] {
				b.values.Index, b.values.Values = append(b.values.Index, e.Row), append(b.values.Values, e.Value)
			}
		}
		for _, b := range bindings {
			switch b.role {
			case RoleTarget:
				b.values.Values = c.response
				if err := a.classify(c); err != nil {
					return err
				}
			case RoleOffset:
				offset, hasOffset = b.position, hasOffset || slices.ContainsFunc(b.values.Values, func(value float64) bool { return value != 0 })
			default:
			}
		}
		return a.encodeBatch(bindings, c)
	})
	if err != nil {
		return err
	}
	a.warnOfUnseen(nil)
	if offset != noIndex && !hasOffset {
		a.in.Warnf(0, "the offset, index %d, is absent or 0 in every row; if another index holds it, name that with --offset", offset)
	}
	asked := func(index int) bool {
		return slices.ContainsFunc(bindings, func(b *binding) bool { return b.role.isRequired() && b.position == index })
	}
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
		if math.IsNaN(label) || a.classes == nil {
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

// noIndex stands for an offset that a LIBSVM file is not asked for.
const noIndex = -1

// bindIndices makes each binding's index its position, and returns the bindings of each index.
func (a *applier) bindIndices(bindings []*binding) (map[int32][]*binding, error) {
	a.header = numberedHeader(a.in.Name, Indexed, Span{Count: sparse.MaxColumns + 1})
	if a.opts.ID != "" {
		_, err := a.findLabels("--id", a.opts.ID)
		return nil, err
	}
	byIndex := make(map[int32][]*binding, len(bindings))
	for _, b := range bindings {
		if b.role == RoleTarget {
			continue
		}
		found := a.header.find(b.name)
		if found == nil {
			return nil, usage.Errorf("%s: %s has no column %s; its features are named by their indices", b.flag, a.in.Name, cell.Quote(b.name))
		}
		b.position = found[0]
		if index := int32(b.position); b.role == RoleOffset && byIndex[index] != nil {
			return nil, usage.Errorf("--offset: index %d is one of the model's features; choose another", index)
		}
		byIndex[int32(b.position)] = append(byIndex[int32(b.position)], b)
	}
	return byIndex, nil
}
