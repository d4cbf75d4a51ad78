package check

import (
	"cmp"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// totals points out a last row that a spreadsheet's author may have added.
func totals(data Data) error {
	const most = 8
	word, tried, sums := string(data.Labels.last), 0, 0
	for _, c := range data.Columns {
		if word = cmp.Or(word, c.LastWord); tried < most && !c.IsText && c.Count > 0 && !math.IsNaN(c.last) && c.Role != dataset.RoleLabel {
			if tried++; c.nonzeros > 3 && math.Abs(2*c.last-c.sum) < 1e-3*math.Abs(c.last) {
				sums++
			}
		}
	}
	switch last := data.Rows - 1; {
	case data.Rows < 3 || data.IsMatrix || data.IsSparse:
	case slices.Contains([]string{"total", "totals", "grand total", "sum", "mean", "average"}, cell.Key(word)):
		data.Warnf(last, table.WholeRow, "the last row is called %s and is read as data; if it sums up the others, remove it", wording.Quote(word))
	case sums >= 2 && 2*sums > tried:
		data.Warnf(last, table.WholeRow, "the last row holds the sums of the others and is read as data; if it is a total, remove it")
	}
	return nil
}
