package dataio

import (
	"math"

	"owlreg/internal/dataio/sparse"
)

// takeWeightsAndOffset copies the weights and the offset from columns whose missing cells are still NaN.
func (a *applier) takeWeightsAndOffset(batch *Batch, bindings []*binding, c *columnBatch, policy MissingPolicy) error {
	take := func(position int, role Role) ([]float64, error) {
		values := sparse.Expand(c.columns[position], c.rows)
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
	for _, b := range bindings {
		if b.role == RoleOffset {
			if batch.Offset, err = take(b.position, RoleOffset); err != nil {
				return err
			}
		}
		if b.weighs {
			if batch.Weights, err = take(b.position, RoleWeight); err != nil {
				return err
			}
		}
	}
	return nil
}
