package dataio

import (
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
)

// maxWeight leaves room for weighted sums of squares.
const maxWeight = 1e60

// weightFault says why a value is no weight, or nothing if it is one or is missing.
func weightFault(weight float64) string {
	switch {
	case weight < 0:
		return fmt.Sprintf("the weight %s is negative; correct it, or give the row a weight of 0", cell.FormatNumber(weight))
	case weight > maxWeight:
		return fmt.Sprintf("the weight %g is above the limit of %g; divide all the weights by a constant", weight, maxWeight)
	}
	return ""
}

// missingFault is the message for a missing weight or offset.
func missingFault(role Role) string {
	return fmt.Sprintf("the %s is missing, and is never filled in; supply it, or leave such rows out with --missing drop", role)
}

func (f *file) allWeightsZero(column string) error {
	return f.in.Errorf(0, "the weights in column %s are 0 in every usable row; choose another column with --row-weights", cell.Quote(column))
}

// checkWeights finds the first value out of range, if c holds the weights.
func (fr *frame) checkWeights(c *column) error {
	if c.role != RoleWeight && c.role != RoleWeightAndOffset {
		return nil
	}
	for i, weight := range c.values {
		if fault := weightFault(weight); fault != "" {
			return fr.cellError(fr.lines.of(i), c.position, "%s", fault)
		}
	}
	return nil
}

// requireWeightsAndOffset clears keep for the rows that lack either, if the
// policy allows. It returns the number of rows left.
func (fr *frame) requireWeightsAndOffset(keep []bool, kept int, policy MissingPolicy) (int, error) {
	for _, c := range fr.columns {
		if !c.role.isWeightOrOffset() {
			continue
		}
		lacking := 0
		for i, value := range c.values {
			if !keep[i] || !math.IsNaN(value) {
				continue
			}
			if policy != MissingDrop {
				return 0, fr.cellError(fr.lines.of(i), c.position, "%s", missingFault(c.role))
			}
			keep[i], lacking = false, lacking+1
		}
		switch name := cell.Quote(fr.nameOf(c)); {
		case lacking == kept:
			return 0, fr.in.Errorf(0, "the %s %s has no value in any usable row; choose another column", c.role, name)
		case lacking > 0:
			fr.note(0, "left out %d of %d rows, which have no value for the %s %s", lacking, kept, c.role, name)
		}
		kept -= lacking
	}
	return kept, nil
}

// takeWeightsAndOffset records those of the rows kept in d.
func (fr *frame) takeWeightsAndOffset(d *Dataset) error {
	if c := fr.columnAt(fr.offset); c != nil {
		d.Offset, d.Schema.Offset = slices.Clone(c.values), fr.nameOf(c) // The weights may be the same column.
	}
	if c := fr.columnAt(fr.weight); c != nil {
		if d.Weights = slices.Clip(c.values); slices.Max(d.Weights) == 0 {
			return fr.allWeightsZero(fr.nameOf(c))
		}
	}
	return nil
}
