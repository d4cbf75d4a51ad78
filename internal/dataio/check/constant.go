package check

import (
	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// constantResponse refuses a response with one value, which the intercept fits. With an offset or with constraints
// there is still a problem to solve.
func constantResponse(d *Data) error {
	if d.Fit.IsRestricted || d.Plan.Offset != table.None || d.Plan.Event != table.None {
		return nil
	}
	for _, position := range d.Plan.Responses {
		c := d.column(position)
		if c == nil || c.Words != nil || c.Summary.Count < 2 {
			continue
		}
		if all := c.Summary.Range(); all.Min == all.Max {
			return d.source(c).Errorf(0, "the response %s is constant, %s in every row, so there is nothing to fit; choose another with --target",
				wording.Quote(c.Name), cell.FormatNumber(all.Min))
		}
	}
	return nil
}
