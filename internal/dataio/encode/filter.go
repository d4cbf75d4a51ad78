package encode

import (
	"cmp"
	"context"
	"math"
	"slices"

	"owlreg/internal/dataio/check"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
)

// tally counts the rows as they are filtered. Each of the first four counts is a part of the one before: seen is all
// the rows so far, answered those with a response, eligible those that also have every required column, and incomplete
// those among them that lack a feature.
type tally struct {
	seen, answered, eligible, incomplete int
	// absent counts the rows that stand for no sample, and partial those that lack only some of several responses. Neither
	// are among those answered.
	absent  int
	partial missingCells
	// partialColumn is the response that the first partial row lacks.
	partialColumn *Column
	times         timeFaults
	// counts is the first fault in the counts of a transform, and noCounts has the samples that have none.
	counts   error
	noCounts missingCells
}

// missingCells counts some missing cells, and has the row of the file with the first.
type missingCells struct{ count, row int }

func (m *missingCells) add(row int) {
	if m.count++; m.count == 1 {
		m.row = row
	}
}

// Filter removes the frame's unusable rows, and transforms the others. It reports whether all the rows before
// the frame's have turned out to be unusable too. The faults that it finds wait for JudgeRows.
func (f *Frame) Filter(ctx context.Context) (restart bool, err error) {
	if x := f.Table.Indices; x != nil {
		if f.Indexed, err = f.entries.Columns(ctx, f.Rows, max(x.Highest, f.highestSetAside())+1); err != nil {
			return false, err
		}
	}
	f.decodePhenotypes()
	f.summarize()
	keep, restart := f.usableRows()
	f.checkCounts(keep)
	if f.Earlier == 0 && f.Plan.Responses != nil {
		f.rowFaults = f.Check(check.FirstRows, keep)
	}
	for i := 0; i < len(keep) && (f.opts.KeepLabels || f.Table.Variants != nil); i++ {
		if keep[i] {
			f.kept = append(f.kept, int32(f.Earlier+i))
		}
	}
	f.keepRows(keep)
	if c := f.Column(f.Plan.Weight); c != nil {
		f.hasWeight, f.hasPositiveWeight = true, f.hasPositiveWeight && !restart || slices.ContainsFunc(c.Values, func(w float64) bool { return w > 0 })
	}
	return restart, nil
}

// highestSetAside is the highest index that is a column of the table too, or 0.
func (f *Frame) highestSetAside() (highest int) {
	for _, c := range f.Columns {
		if index, isIndex := dataset.Indexed.Number(c.Name); isIndex && !f.Plan.IsSeparate(c.Position) {
			highest = max(highest, index)
		}
	}
	return highest
}

// usableRows marks the rows of the frame that can be used, and counts the others.
func (f *Frame) usableRows() (keep []bool, restart bool) {
	keep = f.answeredRows()
	leaveOut := func(row int) { keep[row] = false }
	for _, c := range f.Columns {
		if c.Role.IsRequired() || c.Position == f.Plan.Weight {
			c.judge((*Column).checkWeights)
			c.findMissing(keep, leaveOut)
		}
	}
	incomplete, late := f.findIncomplete(keep)
	if !f.FillsMeans() {
		restart = late
		for i, lacks := range incomplete {
			keep[i] = keep[i] && !lacks
		}
	}
	for _, c := range f.Columns {
		if c.Role.DividesRows() && !f.Plan.GroupsBySubject {
			if restart {
				c.missing = missingCells{}
			}
			c.findMissing(keep, leaveOut)
		}
	}
	f.checkTimes(keep)
	f.leaveOutEmptySamples(keep)
	return keep, restart
}

// answeredRows marks the rows that stand for a sample, and have every response.
func (f *Frame) answeredRows() []bool {
	keep, responses, t := make([]bool, f.Rows), f.Responses(), &f.tally
	for i := range keep {
		if i < len(f.absent) && f.absent[i] {
			t.absent++
			continue
		}
		lacking := slices.IndexFunc(responses, func(c *Column) bool { return !isPresent(c.Values[i]) })
		if keep[i] = lacking < 0; keep[i] {
			t.answered++
		} else if slices.ContainsFunc(responses, func(c *Column) bool { return isPresent(c.Values[i]) }) {
			t.partial.add(f.Earlier + i)
			t.partialColumn = cmp.Or(t.partialColumn, responses[lacking])
		}
	}
	t.seen = f.Earlier + f.Rows
	return keep
}

// findMissing counts a column's missing cells in the rows that keep marks, and passes each such row to found.
func (c *Column) findMissing(keep []bool, found func(row int)) {
	for i := 0; i < len(c.Values) && !c.IsSparse; i++ {
		if math.IsNaN(c.Values[i]) && keep[i] {
			c.missing.add(c.frame.Earlier + i)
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

// findIncomplete marks the rows, among those that keep marks, that lack a value that a feature needs. In training, a column with
// no value so far is not a feature. late says that such a column has its first value in this frame, which makes every
// earlier row incomplete.
func (f *Frame) findIncomplete(keep []bool) (incomplete []bool, late bool) {
	t, isTraining := &f.tally, f.opts.Model == nil
	incomplete, earlier := make([]bool, f.Rows), t.eligible
	t.eligible += countTrue(keep)
	var rows []int
	for _, c := range f.Columns {
		if !c.needsValues() || c.fault != nil || c.numbers == t.seen-t.absent {
			continue
		}
		wasEmpty := c.missing.count == earlier
		rows = rows[:0]
		c.findMissing(keep, func(row int) { rows = append(rows, row) })
		if isTraining && c.missing.count == t.eligible {
			continue
		}
		late = late || isTraining && wasEmpty && earlier > 0
		for _, i := range rows {
			incomplete[i] = true
		}
	}
	if late {
		t.incomplete = earlier
	}
	t.incomplete += countTrue(incomplete)
	return incomplete, late
}

// keepRows removes, in place, the rows that keep does not mark.
func (f *Frame) keepRows(keep []bool) {
	if !slices.Contains(keep, false) {
		return
	}
	places := make([]int32, len(keep))
	f.Rows = 0
	for i, kept := range keep {
		if places[i] = int32(f.Rows); kept {
			f.Rows++
		}
	}
	for _, c := range f.Columns {
		kept := keepEntries(c.stored(), keep, places)
		c.Values, c.index = c.Values[:len(kept.Values)], kept.Index
	}
	for j, c := range f.Indexed {
		f.Indexed[j] = keepEntries(c, keep, places)
	}
}

// keepEntries removes rows from a column that may be sparse. places has the new number of each row.
func keepEntries(c design.Column, keep []bool, places []int32) design.Column {
	kept, isDense := design.Column{Index: c.Index[:0], Values: c.Values[:0]}, c.Dense()
	for k, value := range c.Values {
		if isDense && keep[k] {
			kept.Values = append(kept.Values, value)
		} else if !isDense && keep[c.Index[k]] {
			kept.Index, kept.Values = append(kept.Index, places[c.Index[k]]), append(kept.Values, value)
		}
	}
	return kept
}
