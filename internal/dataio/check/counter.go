package check

import (
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/wording"
)

// timeWords are the words for a measurement that may well run 1, 2, 3, ...
var timeWords = []string{
	"t", "x", "time", "trend", "period", "year", "quarter", "month", "week", "day", "hour", "minute", "second", "age", "dose",
}

// counter refuses a feature that is only the row's number, unless a flag asks for it by name. In a file that is sorted
// by the response, it would predict that.
func counter(d *Data) error {
	const leastRows = 10
	isTime := func(word string) bool { return slices.Contains(timeWords, strings.TrimSuffix(word, "s")) }
	for c := range d.features {
		if c.Words != nil || c.Summary.isIrregular || c.Summary.Count < leastRows || c.Claimed {
			continue
		}
		if slices.ContainsFunc(cell.Words(c.Name), isTime) || d.hasOneFeature() {
			continue
		}
		all := c.Summary.Range()
		return fault.Mendable(d.source(c).Errorf(0, "column %s counts the rows, from %v to %v; leave it out with --drop %s",
			wording.Quote(c.Name), all.Min, all.Max, wording.Argument(c.Name)), fault.Names("--drop", c.Name))
	}
	return nil
}
