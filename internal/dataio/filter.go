package dataio

import (
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
)

// rowFilter finds the rows of a frame that missing values make unusable. It counts them
// as they pass, and reports or refuses them once the whole file has been read.
type rowFilter struct {
	*frame
	policy MissingPolicy
	// Each count is a part of the one before: seen is all the rows so far, answered those
	// with a response, eligible those that also have every required column, and
	// incomplete those among them that lack a feature.
	seen, answered, eligible, incomplete int
	// unpaired counts the rows that a sample sheet lacks. They are not among those answered.
	unpaired int
	// partial has the rows that lack only some of several responses. They are not among those answered either.
	partial partialRows
	times   timeFaults
}

// missingCells counts a column's missing cells, and has the line of the first.
type missingCells struct{ count, line int }

// findMissing counts a column's missing cells in the rows that keep marks, and passes
// each such row to found.
func (f *rowFilter) findMissing(c *column, keep []bool, found func(row int)) {
	for i, value := range c.values {
		if math.IsNaN(value) && keep[i] {
			if c.missing.count == 0 {
				c.missing.line = f.lineOf(c, i)
			}
			c.missing.count++
			found(i)
		}
	}
}

func countTrue(marks []bool) (count int) {
	for _, marked := range marks {
		if marked {
			count++
		}
	}
	return count
}

// usableRows marks the rows of the frame that can be used, and counts the others. restart
// says that all the rows before the frame's have turned out to be unusable.
func (f *rowFilter) usableRows() (keep []bool, restart bool) {
	keep = make([]bool, f.rows)
	leaveOut := func(row int) { keep[row] = false }
	f.leaveOutUnanswered(keep)
	f.seen, f.answered = f.allRows(), f.answered+countTrue(keep)
	for _, c := range f.allColumns() {
		if c.role.isRequired() {
			f.findMissing(c, keep, leaveOut)
		}
	}
	incomplete, late := f.findIncomplete(keep)
	if f.policy != MissingMean {
		restart = late
		for i, lacks := range incomplete {
			keep[i] = keep[i] && !lacks
		}
	}
	for _, c := range f.allColumns() {
		if c.role.dividesRows() {
			if restart {
				c.missing = missingCells{}
			}
			f.findMissing(c, keep, leaveOut)
		}
	}
	f.checkTimes(keep)
	return keep, restart
}

// findIncomplete marks the rows, among those that keep marks, that lack a numeric feature.
// A column with no value so far is not a feature. late says that such a column has its
// first value in this frame, which makes every earlier row incomplete.
func (f *rowFilter) findIncomplete(keep []bool) (incomplete []bool, late bool) {
	incomplete = make([]bool, f.rows)
	earlier := f.eligible
	f.eligible += countTrue(keep)
	var rows []int
	for _, c := range f.allColumns() {
		if !c.isNumericFeature() || c.fault != nil || c.origin == f.frame && c.numbers == f.seen {
			continue
		}
		wasEmpty := c.missing.count == earlier
		rows = rows[:0]
		f.findMissing(c, keep, func(row int) { rows = append(rows, row) })
		if c.missing.count == f.eligible {
			continue
		}
		late = late || wasEmpty && earlier > 0
		for _, i := range rows {
			incomplete[i] = true
		}
	}
	if late {
		f.incomplete = earlier
	}
	f.incomplete += countTrue(incomplete)
	return incomplete, late
}

// judgeRows reports the rows that were left out, and lists the faults of those that the policy forbids to
// leave out. The list may hold nils.
func (f *rowFilter) judgeRows(target string) []error {
	switch paired, faults := f.seen-f.unpaired, f.judgeResponses(); {
	case faults != nil:
		return faults
	case f.answered < paired && len(f.targets()) > 1:
		if f.answered == 0 {
			return []error{f.in.Errorf(0, "no row has all the responses; choose fewer with --target")}
		}
		f.in.Notef(0, "left out %d of %d rows, which lack responses", paired-f.answered, paired)
	case f.answered == 0:
		return []error{f.in.Errorf(0, "the response %s has no values; choose a column with --target, or a file with --response", cell.Quote(target))}
	case f.answered < paired:
		f.in.Notef(0, "left out %d of %d rows, which have no value for the response %s", paired-f.answered, paired, cell.Quote(target))
	}
	faults := append(f.judgeRequired(), f.judgeTimes())
	if f.eligible > 0 {
		faults = append(faults, f.judgeFeatures())
	}
	for _, c := range f.allColumns() {
		if c.role.dividesRows() && c.missing.count > 0 {
			faults = append(faults, c.errorf(c.missing.line, "the row has no %s; give it one, or remove it", c.role))
		}
	}
	return faults
}

// judgeFeatures applies the policy to missing features. A column with no value in any
// eligible row becomes RoleEmpty.
func (f *rowFilter) judgeFeatures() error {
	var lacking []*column
	rows, incomplete, cells := f.eligible, f.incomplete, 0
	for _, c := range f.allColumns() {
		switch {
		case !c.isNumericFeature() || c.missing.count == 0 || c.fault != nil:
		case c.missing.count == rows:
			c.role = RoleEmpty
		default:
			lacking, cells = append(lacking, c), cells+c.missing.count
		}
	}
	if lacking == nil {
		return nil
	}
	first := slices.MinFunc(lacking, func(a, b *column) int { return a.missing.line - b.missing.line })
	slices.SortStableFunc(lacking, func(a, b *column) int { return b.missing.count - a.missing.count })
	var counts []string
	for _, c := range lacking {
		counts = append(counts, fmt.Sprintf("%s (%d)", cell.Quote(c.name()), c.missing.count))
	}
	switch {
	case f.policy == MissingMean:
		f.in.Notef(0, "filled %s with the column's mean: %s", cell.Count(cells, "missing value"), cell.List(counts))
	case f.policy != MissingDrop:
		return mendable{first.errorf(first.missing.line,
			"the value is missing. %d of %d rows lack values, in %s; leave the rows out with --missing drop, fill the cells with --missing mean, or leave columns out with --drop",
			incomplete, rows, cell.List(counts)), remedy{missing: MissingMean}}
	case incomplete == rows:
		return mendable{f.in.Errorf(0, "every row lacks a value, in %s; use --missing mean, or leave columns out with --drop", cell.List(counts)), remedy{missing: MissingMean}}
	default:
		f.in.Notef(0, "left out %d of %d rows, which lack values in %s", incomplete, rows, cell.List(counts))
	}
	return nil
}

// judgeRequired reports or refuses the rows that lack a value in a column that is required.
func (f *rowFilter) judgeRequired() (faults []error) {
	kept := f.answered
	for _, c := range f.allColumns() {
		if !c.role.isRequired() || c.missing.count == 0 {
			continue
		}
		switch name := cell.Quote(c.name()); {
		case f.policy != MissingDrop:
			faults = append(faults, mendable{c.errorf(c.missing.line, "%s", missingFault(c.role)), remedy{missing: MissingDrop}})
		case c.missing.count == kept:
			faults = append(faults, c.origin.in.Errorf(0, "the %s %s has no value in any usable row; choose another column", c.role, name))
		default:
			f.in.Notef(0, "left out %d of %d rows, which have no value for the %s %s", c.missing.count, kept, c.role, name)
		}
		kept -= c.missing.count
	}
	return faults
}
