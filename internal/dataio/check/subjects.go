package check

import (
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// lateSubjects refuses to divide the rows one by one if a column is named like a subject and has repeated values, although
// its first rows did not show that it identifies one.
func lateSubjects(d *Data) error {
	if !d.Fit.DividesRows || d.Plan.RowGroup != table.None || d.Plan.Fold != table.None {
		return nil
	}
	const cause = "column %s is named like a subject, and its values repeat; keep each one's rows together with --group-column %s"
	columns := d.Table.Columns()
	if j := d.Plan.Labels; j != table.None && columns[j].Subject != table.NotSubject && 20*d.Labels.repeats > len(d.Labels.first) {
		name := columns[j].Name
		return fault.Mendable(columns[j].Source.Errorf(0, cause, wording.Quote(name), wording.Argument(name)), fault.Set("--group-column", name))
	}
	for c := range d.features {
		if columns[c.Position].Subject != table.NotSubject && !c.Claimed && c.hasSeveralValues() {
			return fault.Mendable(d.source(c).Errorf(0, cause+", or make it a feature with --categorical %[2]s", wording.Quote(c.Name), wording.Argument(c.Name)),
				fault.Set("--group-column", c.Name))
		}
	}
	return nil
}

// hasSeveralValues reports whether a column of words or whole numbers may have as many values as a column of subjects.
func (c *Column) hasSeveralValues() bool {
	if c.Words != nil {
		return len(c.Words.Spellings) >= table.LeastSubjects
	}
	all := c.Summary.Range()
	return all.Max-all.Min+1 >= table.LeastSubjects
}
