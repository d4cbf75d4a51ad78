package check

import (
	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// Labels summarises a column of row labels.
type Labels struct {
	count int
	// first has the first different labels, and repeats counts the later labels that are among those.
	first   map[string]bool
	repeats int
}

// keptLabels is more than the levels that a category could have.
const keptLabels = table.HeadRows

// Add takes account of the next label.
func (l *Labels) Add(label []byte) {
	if l.first == nil {
		l.first = map[string]bool{}
	}
	if l.count++; l.first[string(label)] {
		l.repeats++
	} else if len(l.first) < keptLabels && !(cell.Missing{}).Word(label) {
		l.first[string(label)] = true
	}
}

// repeatedLabels refuses a first column that only its first rows made labels, and whose later rows show a category.
func repeatedLabels(d *Data) error {
	const mostLevels = 1000
	distinct := len(d.Labels.first)
	if d.Plan.Labels == table.None || distinct > mostLevels || d.Labels.repeats < distinct {
		return nil
	}
	c := d.Table.Columns()[d.Plan.Labels]
	if c.Labels != table.ByValues {
		return nil
	}
	err := c.Source.Errorf(0, "column %s starts like row labels, but has only %d different values in %d rows; "+
		"make it a feature with --categorical %s, or leave it out with --drop %[4]s", wording.Quote(c.Name), distinct, d.Labels.count, wording.Argument(c.Name))
	return fault.Mendable(err, fault.Names("--categorical", c.Name))
}
