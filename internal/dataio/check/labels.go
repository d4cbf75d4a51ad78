package check

import (
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// Labels summarises a column of row labels.
type Labels struct {
	count int
	last  []byte
	// distinct has the different labels, until they are more than a category could have.
	distinct map[string]bool
}

// mostLevels is the most levels of a column that could be taken for a category.
const mostLevels = 1000

// Add takes account of the next label.
func (l *Labels) Add(label []byte) {
	if l.distinct == nil {
		l.distinct = map[string]bool{}
	}
	if l.count, l.last = l.count+1, append(l.last[:0], label...); len(l.distinct) <= mostLevels {
		l.distinct[string(label)] = true
	}
}

// repeatedLabels refuses a first column that only its first rows made labels, and whose later rows show a category.
func repeatedLabels(data Data) error {
	distinct := len(data.Labels.distinct)
	if data.LabelColumn == table.None || distinct > mostLevels || 2*distinct > data.Labels.count {
		return nil
	}
	c := data.Table.Columns()[data.LabelColumn]
	if c.Labels != table.ByValues {
		return nil
	}
	return fault.Mendable(c.Source.Errorf(0, "column %s starts like row labels, but has only %d different values in %d rows; make it a feature with --categorical %s, or leave it out with --drop %[4]s",
		wording.Quote(c.Name), distinct, data.Labels.count, wording.Argument(c.Name)), fault.Names("--categorical", c.Name))
}
