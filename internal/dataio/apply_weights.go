package dataio

import (
	"math"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/libsvm"
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/usage"
)

// takeWeightsAndOffset copies them from a chunk whose missing cells are still NaN.
func (a *applier) takeWeightsAndOffset(batch *Batch, bindings []*binding, c chunk, policy MissingPolicy) error {
	take := func(slot int, role Role) ([]float64, error) {
		values, position := sparse.Expand(c.columns[slot], c.rows), bindings[slot].position
		for row, value := range values {
			if role == RoleWeight {
				if fault := weightFault(value); fault != "" {
					return nil, a.cellError(c.line(row), position, "%s", fault)
				}
			}
			if !math.IsNaN(value) {
				continue
			}
			if policy != MissingDrop && (batch.Incomplete == nil || !batch.Incomplete[row]) {
				return nil, a.cellError(c.line(row), position, "%s", missingFault(role))
			}
			values[row] = 0
			batch.markIncomplete(row, c.rows)
		}
		return values, nil
	}
	var err error
	for slot, b := range bindings {
		if b.role == RoleOffset {
			if batch.Offset, err = take(slot, RoleOffset); err != nil {
				return err
			}
		}
		if b.weighs {
			if batch.Weights, err = take(slot, RoleWeight); err != nil {
				return err
			}
		}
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
func valuesAt(b *libsvm.Block, index int32) []float64 {
	if index == noIndex {
		return nil
	}
	values := make([]float64, len(b.Labels))
	for _, e := range b.Entries {
		if e.Column == index {
			values[e.Row] = e.Value
		}
	}
	return values
}
