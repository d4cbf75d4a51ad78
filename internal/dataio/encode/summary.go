package encode

import (
	"cmp"
	"runtime"

	"owlreg/internal/dataio/check"
	"owlreg/internal/dataset"
	"owlreg/internal/parallel"
)

// summarize adds the frame's rows to the summary of each column.
func (f *Frame) summarize() {
	const valuesPerTask = 1 << 16
	parallel.Ranges(cmp.Or(f.opts.Threads, runtime.GOMAXPROCS(0)), len(f.Columns), valuesPerTask/max(f.Rows, 1)+1, func(_, lo, hi int) {
		for _, c := range f.Columns[lo:hi] {
			if c.Summary.Add(c.Values); c.IsSparse {
				c.Summary.AddZeros(f.Rows - len(c.Values))
			}
			if f.opts.Inspect && c.IsText() && !c.IsMixed() {
				c.words.all = c.countSpellings(c.words.all, c.Values)
			}
		}
	})
	for j := 0; j < len(f.Indexed) && f.opts.Inspect; j++ {
		f.indexSummaries = extend(f.indexSummaries, len(f.Indexed))
		f.indexSummaries[j].Add(f.Indexed[j].Values)
	}
}

// Kind is what a column's cells hold.
type Kind string

// The kinds. KindText is text that makes no category, and KindMixed has both numbers and words.
const (
	KindNumber   Kind = "number"
	KindCategory Kind = "category"
	KindText     Kind = "text"
	KindMixed    Kind = "mixed"
	KindEmpty    Kind = "empty"
)

// Description describes one column, over all the rows of the file. Its JSON form is what inspect prints.
type Description struct {
	Name    string       `json:"name"`
	Role    dataset.Role `json:"role"`
	Kind    Kind         `json:"type"`
	Missing int          `json:"missing"`
	// Range is nil unless the column is of KindNumber.
	*check.Range
	// Levels lists the levels of a KindCategory column.
	Levels []string `json:"levels,omitempty"`
	// File names the sample sheet, if the column is from there.
	File string `json:"file,omitempty"`
}

// Describe describes the columns of a frame that was made to Inspect, once all the rows have been filtered. Of a sparse
// file it only counts the columns that have no value but 0.
func (f *Frame) Describe() (columns []Description, allZero int, err error) {
	var sparse []Description
	add := func(d Description, numbers check.Numbers) {
		if numbers.Range() == (check.Range{}) {
			allZero++
		} else {
			sparse = append(sparse, d)
		}
	}
	for _, c := range f.Columns {
		if isOwn := !f.Plan.IsSeparate(c.Position); f.Table.IsSparse && isOwn && (c.Role == dataset.RoleFeature || c.Role == dataset.RoleDropped) {
			add(c.describe(), c.Summary)
		} else {
			columns = append(columns, c.describe())
		}
	}
	if f.Table.Indices != nil {
		choices, err := f.chooseIndices()
		if err != nil {
			return nil, 0, err
		}
		span := f.Table.Indices.Span()
		summaries := extend(f.indexSummaries, span.First+span.Count)
		for j, choice := range choices {
			name, numbers := dataset.Indexed.Name(span.First+j), &summaries[span.First+j]
			if numbers.AddZeros(f.tally.seen - numbers.Count); f.Table.Source.Names.FindExactly(name) == nil {
				add(Description{Name: name, Role: shownRole(choice.IsFeature, choice.Unpenalized), Kind: KindNumber, Range: new(numbers.Range())}, *numbers)
			}
		}
	}
	return append(columns, sparse...), allZero, nil
}

func shownRole(isFeature, isUnpenalized bool) dataset.Role {
	switch {
	case !isFeature:
		return dataset.RoleDropped
	case isUnpenalized:
		return dataset.RoleUnpenalized
	}
	return dataset.RoleFeature
}

func (c *Column) describe() Description {
	t := c.frame.tally
	d := Description{Name: c.Name, Role: c.Role, Kind: KindNumber, Missing: t.seen - t.absent - c.Summary.Count}
	if c.Role == dataset.RoleFeature {
		d.Role = shownRole(true, c.Unpenalized)
	}
	if c.frame.Plan.IsSeparate(c.Position) {
		d.File, d.Missing = c.source().Name, t.seen-len(c.frame.summaries.titles)-c.Summary.Count
	}
	switch {
	case c.Role == dataset.RoleLabel:
		d.Kind = KindText
	case c.Summary.Count == 0:
		d.Kind = KindEmpty
	case !c.IsText():
		d.Range = new(c.Summary.Range())
	case c.IsMixed():
		d.Kind = KindMixed
	case c.fault != nil:
		d.Kind = KindText
	default:
		d.Kind = KindCategory
		d.Levels, _, _ = c.mergeSpellings(c.words.all, c.Summary.Count+d.Missing)
	}
	return d
}
