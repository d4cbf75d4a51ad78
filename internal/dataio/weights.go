package dataio

import (
	"fmt"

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
