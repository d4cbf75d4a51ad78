package encode

import (
	"bytes"
	"slices"

	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// summaryRows has the rows at the top or the foot of a table that sum up the others, and are left out.
type summaryRows struct {
	titles []string
	// foot is the first of those that have ended a batch, or nil. isInner says that rows of data have followed it.
	foot    *check.SummaryRow
	isInner bool
}

// mostSummaries is the most rows of summaries at one end of a table.
const mostSummaries = 12

// seeksSummaries reports whether the table could have rows of summaries.
func (f *Frame) seeksSummaries() bool {
	t := f.Table
	return !t.IsMatrix && !t.IsSparse && !t.IsPLINK && !f.opts.Accepted.Has(dataset.CheckTotals)
}

// titlesIn returns the texts of a batch's first and last rows that could be the titles of summaries, by row. A text
// that is in another row too is a level.
func (f *Frame) titlesIn(b *table.Batch) map[int]string {
	titles, first := map[int]string{}, f.Table.Source.First
	for _, text := range b.Texts {
		row, column := int(text.Row), int(text.Column)
		if row >= mostSummaries && row < b.Rows-mostSummaries || column > first+1 && column != f.Plan.Labels {
			continue
		}
		if could, _ := check.TitlesSummary(string(text.Value)); !could {
			continue
		}
		isRepeat := func(other table.Text) bool {
			return other.Column == text.Column && other.Row != text.Row && bytes.EqualFold(other.Value, text.Value)
		}
		if c := f.byPosition[column]; (c == nil || !c.words.has(text.Value)) && !slices.ContainsFunc(b.Texts, isRepeat) {
			titles[row] = string(text.Value)
		}
	}
	return titles
}

// markSummaries marks as absent the summaries at the top of the table, and at the end of a batch.
func (f *Frame) markSummaries(b *table.Batch) {
	s, titles, before := &f.summaries, f.titlesIn(b), f.Earlier+f.Rows
	if len(titles) == 0 && s.foot == nil {
		return
	}
	b.Absent = extend(slices.Clone(b.Absent), b.Rows)
	// mark follows a run of titles from a row, and marks it if it is sure to be of summaries. It returns the last row marked.
	mark := func(row, step int, isSure bool) (last int) {
		var run []int
		for ; row >= 0 && row < b.Rows && (titles[row] != "" || b.Absent[row]); row += step {
			if !b.Absent[row] {
				_, certain := check.TitlesSummary(titles[row])
				run, isSure = append(run, row), isSure || certain
			}
		}
		if run == nil || !isSure {
			return table.None
		}
		for _, row := range slices.Sorted(slices.Values(run)) {
			b.Absent[row], s.titles = true, append(s.titles, titles[row])
		}
		return run[len(run)-1]
	}
	if before == 0 || s.foot != nil {
		mark(0, 1, s.foot != nil)
	}
	s.isInner = s.isInner || s.foot != nil && slices.Contains(b.Absent, false)
	if row := mark(b.Rows-1, -1, false); row != table.None && s.foot == nil {
		s.foot = &check.SummaryRow{Row: before + row, Title: titles[row]}
	}
}

// tellOfSummaries says which rows were left out as summaries.
func (f *Frame) tellOfSummaries() {
	if s := f.summaries; s.titles != nil && !s.isInner {
		f.Table.Source.Notef(0, "left out %s called %s, as summing up the others; if that is data, use --accept totals",
			wording.Count(len(s.titles), "row"), wording.ListQuoted(s.titles))
	}
}
