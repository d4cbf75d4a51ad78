package encode

import (
	"fmt"
	"slices"

	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// JudgeRows follows the last Filter of training data. It reports the rows that were left out, and lists the faults of
// those that the policy forbids to leave out. The list may hold nils.
func (f *Frame) JudgeRows() []error {
	t, s, responses := &f.tally, f.Table.Source, f.Responses()
	f.tellOfSummaries()
	switch samples, faults, name := t.seen-t.absent, f.judgeResponses(), wording.Quote(f.responseName()); {
	case faults != nil:
		return faults
	case t.answered == 0 && len(responses) > 1:
		return []error{s.Errorf(0, "no row has all the responses; choose fewer with --target")}
	case t.answered == 0:
		return []error{s.Errorf(0, "the response %s has no values; choose a column with --target, or a file with --response", name)}
	case t.answered < samples && len(responses) > 1:
		s.Notef(0, "left out %d of %d rows, which lack responses", samples-t.answered, samples)
	case t.answered < samples:
		s.Notef(0, "left out %d of %d rows, which have no value for the response %s", samples-t.answered, samples, name)
	}
	faults := append(f.judgeRequired(), t.counts, f.judgeTimes())
	f.tellOfEmptySamples()
	faults = append(faults, f.rowFaults...)
	if t.eligible > 0 {
		faults = append(faults, f.judgeFeatures())
	}
	for _, c := range f.Columns {
		if c.Role.DividesRows() && c.missing.count > 0 {
			faults = append(faults, c.errorf(c.missing.row, "the row has no %s; give it one, or remove it", c.Role))
		}
	}
	return faults
}

// judgeResponses lists the faults of several responses: values that are no numbers, and rows that have only some.
func (f *Frame) judgeResponses() (faults []error) {
	responses := f.Responses()
	for _, c := range responses {
		if len(responses) > 1 && c.IsText() && c.fault == nil {
			first := c.words.Spellings[0]
			faults = append(faults, c.errorf(first.Row, "several responses must all be numbers, and this one holds levels, such as %s; fit it alone, or code it as 0 and 1", wording.Quote(first.Name)))
		}
	}
	if t := f.tally; t.partial.count > 0 && f.opts.Missing != dataset.MissingDrop {
		faults = append(faults, fault.Mendable(t.partialColumn.errorf(t.partial.row,
			"this response is missing, and others are not, as in %s in all; a response is never filled in, so leave such rows out with --missing drop, or fit each response alone",
			wording.Count(t.partial.count, "row")), missingFlag(dataset.MissingDrop)))
	}
	return faults
}

// lacksRequired is the error for the first missing value in a column that is required.
func (c *Column) lacksRequired() error {
	role := c.Role
	if !role.IsRequired() {
		role = dataset.RoleWeight
	}
	return fault.Mendable(c.errorf(c.missing.row, "the %s is missing, and is never filled in; supply it, or leave such rows out with --missing drop", role),
		missingFlag(dataset.MissingDrop))
}

// judgeRequired reports or refuses the rows that lack a value in a column that is required.
func (f *Frame) judgeRequired() (faults []error) {
	kept := f.tally.answered
	for _, c := range f.Columns {
		if !c.Role.IsRequired() || c.missing.count == 0 {
			continue
		}
		switch name := wording.Quote(c.Name); {
		case f.opts.Missing != dataset.MissingDrop:
			faults = append(faults, c.lacksRequired())
		case c.missing.count == kept:
			faults = append(faults, c.source().Errorf(0, "the %s %s has no value in any usable row; choose another column", c.Role, name))
		default:
			f.Table.Source.Notef(0, "left out %d of %d rows, which have no value for the %s %s", c.missing.count, kept, c.Role, name)
		}
		kept -= c.missing.count
	}
	return faults
}

// judgeFeatures applies the policy to missing features. A column with no value in any eligible row becomes RoleEmpty.
func (f *Frame) judgeFeatures() error {
	var lacking []*Column
	s, rows, incomplete := f.Table.Source, f.tally.eligible, f.tally.incomplete
	for _, c := range f.Columns {
		switch {
		case !c.needsValues() || c.missing.count == 0 || c.fault != nil:
		case c.missing.count == rows:
			c.Role = dataset.RoleEmpty
		default:
			lacking = append(lacking, c)
		}
	}
	if lacking == nil {
		return nil
	}
	first, counts := firstLacking(lacking), listLacking(lacking)
	switch {
	case f.FillsMeans():
		s.Notef(0, "filled %s with the column's mean: %s", wording.Count(countMissing(lacking), "missing value"), counts)
	case f.opts.Missing != dataset.MissingDrop:
		return fault.Mendable(first.errorf(first.missing.row,
			"the value is missing. %d of %d rows lack values, in %s; leave the rows out with --missing drop, fill the cells with --missing mean, or leave columns out with --drop",
			incomplete, rows, counts), missingFlag(dataset.MissingMean))
	case incomplete == rows:
		return fault.Mendable(s.Errorf(0, "every row lacks a value, in %s; use --missing mean, or leave columns out with --drop", counts), missingFlag(dataset.MissingMean))
	default:
		s.Notef(0, "left out %d of %d rows, which lack values in %s", incomplete, rows, counts)
	}
	return nil
}

// countMissing counts the missing cells of some columns.
func countMissing(columns []*Column) (cells int) {
	for _, c := range columns {
		cells += c.missing.count
	}
	return cells
}

// firstLacking returns the one of some columns whose first missing cell is highest in the file.
func firstLacking(columns []*Column) *Column {
	return slices.MinFunc(columns, func(a, b *Column) int { return a.missing.row - b.missing.row })
}

// listLacking lists some columns with their counts of missing cells, from the most.
func listLacking(columns []*Column) string {
	var counts []string
	for _, c := range slices.SortedStableFunc(slices.Values(columns), func(a, b *Column) int { return b.missing.count - a.missing.count }) {
		counts = append(counts, fmt.Sprintf("%s (%d)", wording.Quote(c.Name), c.missing.count))
	}
	return wording.List(counts)
}
