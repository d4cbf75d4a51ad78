package check

import (
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// counters points out a feature that is only the row's number, unless a flag asks for it by name.
func counters(data Data) error {
	const leastRows = 6 // Fewer could count by chance.
	for _, c := range data.Columns {
		if c.Role == dataset.RoleFeature && !c.IsText && !c.isIrregular && c.Count >= leastRows && !c.Claimed {
			data.Source.Warnf(0, "column %s counts the rows, from %v to %v, and is a feature; if it is no measurement, use --id %s or --drop %[4]s",
				wording.Quote(c.Name), c.Min, c.Max, wording.Argument(c.Name))
		}
	}
	return nil
}
