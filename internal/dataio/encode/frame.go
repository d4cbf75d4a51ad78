// Package encode turns the columns of a table into features and a response. A Frame takes in batches and finds each
// column's type, Filter deals with the rows that cannot be used, and a schema says what each column becomes. Training
// data and new data take that same way: the first has its schema learnt from the Frame, and the second brings it along.
package encode

import (
	"cmp"
	"math"
	"slices"

	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/memory"
)

// Options are the flags that say what becomes of the cells.
type Options struct {
	// Model is the schema of new data, and nil for training data.
	Model *dataset.Schema
	// Missing is the policy for numeric features.
	Missing dataset.MissingPolicy
	// ExactLevels keeps apart the levels that differ only in case.
	ExactLevels bool
	Transform   dataset.Transform
	// EventValues has the values that mean an event, or is nil if they are to be found.
	EventValues []string
	// NoCases says that the response is wanted as numbers, even if it could be in PLINK's coding of cases and controls.
	NoCases bool
	// Positive is the class that comes second of two, and References has the level that each category leaves out.
	// AllLevels gives an unpenalised category an indicator for every level.
	Positive   string
	References []string
	AllLevels  bool
	// IsBeforeV3 asks for the defaults under which shards before version 3 were made.
	IsBeforeV3 bool
	// FillsVariants lets new data lack any share of a model's variants.
	FillsVariants bool
	// Accepted and Fit are for the checks.
	Accepted dataset.Accepted
	Fit      check.Fit
	// MinMAF and MaxMissing filter variants. Their zero values keep all.
	MinMAF     float64
	MaxMissing *float64
	// KeepLabels asks for the rows' labels and numbers. Inspect asks for the unused columns to be read too.
	KeepLabels, Inspect bool
	Threads             int
}

// Frame holds rows in memory, as columns that are typed but not yet encoded. It has all the rows of a file or, if
// they are streamed, those that have not yet passed on.
type Frame struct {
	Table *table.Table
	Plan  *roles.Plan
	opts  Options

	// Columns are those that are read, in the table's order. byPosition has them, or nil, for each column of the table.
	Columns    []*Column
	byPosition []*Column
	// Rows counts the rows in the frame, and Earlier all those before them, usable or not.
	Rows, Earlier int
	// Indexed has a sparse column for each of the table's Indices, from 0. Filter builds them from entries.
	Indexed []design.Column
	entries sparse.Builder
	// indexSummaries describes each of those, if the file is being inspected.
	indexSummaries []check.Numbers

	// absent is nil, or marks the frame's rows that stand for no sample.
	absent []bool
	// labels has the text of Plan.Labels, if it is to be kept. labelSummary describes it.
	labels       *table.Texts
	labelSummary check.Labels
	// kept lists the rows that Filter has left, if they are needed. It counts from the first of the file.
	kept []int32
	// capacity is the number of rows that every dense column has room for.
	capacity int

	tally     tally
	summaries summaryRows
	// rowFaults has what the checks found in the first rows.
	rowFaults []error
	// newStrata has the place of each stratum of new data that the model lacks, by its key.
	newStrata map[string]int
	// caseControl says that the response is in PLINK's coding, and has had a case. hasZeros says that it has had a 0.
	caseControl, hasZeros bool
	// isBinary and keepsMinusNine are as in a Dataset and its Schema.
	isBinary       bool
	keepsMinusNine []string
	// hasCounts says that some rows have been transformed. countSummary describes them.
	hasCounts    bool
	countSummary check.Counts
	// hasWeight says that a usable row had a weight, and hasPositiveWeight that one was above 0.
	hasWeight, hasPositiveWeight bool
}

// NewFrame returns an empty frame for the columns that a plan uses.
func NewFrame(t *table.Table, plan *roles.Plan, opts Options) *Frame {
	f := &Frame{Table: t, Plan: plan, opts: opts, byPosition: make([]*Column, len(plan.Uses))}
	described := t.Columns()
	isRead := func(j int) bool {
		isUsed := plan.Uses[j].Role != dataset.RoleDropped && plan.Uses[j].Role != dataset.RoleLabel
		return isUsed || opts.Inspect && !plan.IsSeparate(j) && t.Indices == nil
	}
	count := 0
	for j := range plan.Uses {
		if isRead(j) {
			count++
		}
	}
	columns := make([]Column, 0, count)
	for j, use := range plan.Uses {
		if isRead(j) {
			columns = append(columns, Column{Column: check.Column{Use: use, Position: j}, frame: f, described: &described[j]})
			c := &columns[len(columns)-1]
			c.fault = c.unreadable()
			if s := opts.Model; s != nil && use.Role == dataset.RoleFeature && s.Feature(int(use.Feature)).SD > 0 {
				c.Spread = &check.Spread{Mean: s.Features[use.Feature].Mean, SD: s.Features[use.Feature].SD}
			}
			f.Columns, f.byPosition[j] = append(f.Columns, c), c
			f.opts.ExactLevels = f.opts.ExactLevels || described[j].Kind == table.ExactCategory && use.Role != dataset.RoleDropped
		}
	}
	if plan.Labels != table.None && opts.KeepLabels {
		f.labels = &table.Texts{}
	}
	return f
}

// Modes says how to read each column of the table.
func (f *Frame) Modes() []table.Mode {
	modes := make([]table.Mode, len(f.byPosition))
	for _, c := range f.Columns {
		if modes[c.Position] = table.Value; c.Categorical && !c.isFlag() || c.Role == dataset.RoleLabel {
			modes[c.Position] = table.Verbatim
		}
	}
	// The title of a summary may be in a first column that has no other use.
	if info, first := f.Table.Source.Info, f.Table.Source.First; f.seeksSummaries() && (info.Delimiter != "" || info.Sheet != "") {
		modes[first] = max(modes[first], table.Value)
	}
	if f.Plan.Labels != table.None {
		modes[f.Plan.Labels] = table.Verbatim
	}
	return modes
}

// Column returns the column at a position of the table, or nil if that is table.None or is not read.
func (f *Frame) Column(position int) *Column {
	if position == table.None {
		return nil
	}
	return f.byPosition[position]
}

// Responses returns the columns of the responses.
func (f *Frame) Responses() []*Column { return f.columnsAt(f.Plan.Responses) }

func (f *Frame) columnsAt(positions []int) (columns []*Column) {
	for _, j := range positions {
		columns = append(columns, f.byPosition[j])
	}
	return columns
}

// Divider returns the column of folds or row groups, or nil.
func (f *Frame) Divider() *Column { return cmp.Or(f.Column(f.Plan.Fold), f.Column(f.Plan.RowGroup)) }

// ExactLevels reports whether levels that differ only in case are kept apart.
func (f *Frame) ExactLevels() bool { return f.opts.ExactLevels }

// FillsMeans reports whether a missing number takes its column's mean.
func (f *Frame) FillsMeans() bool { return f.opts.Missing == dataset.MissingMean }

// Seen counts the rows of the file so far.
func (f *Frame) Seen() int { return max(f.tally.seen, f.Earlier+f.Rows) }

// Add takes in a batch. If adopt is set, the frame must be empty, and takes over the batch's values. A fault in what a
// column holds stays with the column, so that all of them can be reported together.
func (f *Frame) Add(b *table.Batch, adopt bool) {
	if f.seeksSummaries() {
		b = new(*b)
		f.markSummaries(b)
	}
	first := f.Rows
	f.Rows += b.Rows
	if slices.Contains(b.Absent, true) {
		f.absent = append(extend(f.absent, first), b.Absent...)
	}
	for _, c := range f.Columns {
		c.addNumbers(b, first, adopt)
	}
	for _, e := range b.Entries {
		if e.Row += int32(first); f.opts.Model == nil {
			f.entries.Add(e)
		}
	}
	for _, text := range b.Texts {
		row, isAbsent := first+int(text.Row), b.Absent != nil && b.Absent[text.Row]
		if int(text.Column) == f.Plan.Labels {
			if f.labelSummary.Add(text.Value); f.labels != nil {
				f.labels.Put(row, text.Value)
			}
		}
		if c := f.byPosition[text.Column]; c != nil && !isAbsent {
			c.addText(row, text.Value)
		}
	}
	for _, c := range f.Columns {
		if len(b.Texts) > 0 && c.IsText() {
			c.judge((*Column).checkCells)
		}
	}
}

// Reserve makes room for so many rows in all.
func (f *Frame) Reserve(rows int) {
	dense := slices.DeleteFunc(slices.Clone(f.Columns), func(c *Column) bool { return c.IsSparse })
	// Columns share slabs that are large enough to waste nothing, and small
	// enough that the old ones go while the new ones come.
	const slabValues = 128 << 10
	recycler := memory.Recycler{Total: 8 * len(dense) * f.Rows}
	for sharing := range slices.Chunk(dense, slabValues/rows+1) {
		slab := make([]float64, len(sharing)*rows)
		for _, c := range sharing {
			c.Values, slab = append(slab[:0:rows], c.Values...), slab[rows:]
		}
		recycler.Release(8 * len(sharing) * f.Rows)
	}
	f.capacity = rows
}

// Capacity is the number of rows that there is room for.
func (f *Frame) Capacity() int { return f.capacity }

// Clear empties a frame that has been filtered. If release is set, it also lets go of the columns' storage.
func (f *Frame) Clear(release bool) {
	for _, c := range f.Columns {
		if c.Values, c.index = c.Values[:0], nil; release {
			c.Values = nil
		}
	}
	if f.Earlier, f.Rows, f.absent, f.kept, f.labels = f.tally.seen, 0, nil, nil, nil; release {
		f.capacity = 0
	}
	clear(f.Indexed)
}

// Footprint describes the size of the rows that are in memory.
type Footprint struct {
	// Bytes is the memory that the rows take now, and Need is what a fit to them would take.
	Bytes, Need float64
	// The rows would become a matrix of Rows × Features, of which Entries are stored. Dense counts the dense columns.
	Rows, Features, Entries, Dense int
	// HasSparse says that a feature is a sparse column.
	HasSparse bool
}

// Footprint returns the size that the frame has, or would have with so many rows like its own.
func (f *Frame) Footprint(rows int) Footprint {
	h, stored := Footprint{Rows: rows}, 0
	for _, c := range f.Columns {
		if c.IsSparse {
			stored, h.HasSparse = stored+len(c.index), true
		} else {
			h.Dense++
		}
		if c.Role != dataset.RoleFeature {
			continue
		}
		h.Features, h.Entries = h.Features+1, h.Entries+min(rows, math.MaxInt/2/len(f.Columns))
		if c.IsText() {
			h.Features += len(c.words.Spellings) - 1
		} else if c.numbers < f.Rows && f.FillsMeans() {
			h.Features++ // Its missing cells need an indicator.
		}
	}
	values := float64(rows) * float64(max(h.Dense, 1))
	h.Bytes, h.Need = 8*values, memory.LeastFit(values, float64(rows))+16*float64(stored)
	if x := f.Table.Indices; x != nil {
		entries, highest := f.entries.Entries(), max(x.Highest, 0)
		h.Features, h.Entries, h.Bytes = h.Features+highest, h.Entries+entries, sparse.Need(float64(entries), rows, highest)
		h.Need = max(h.Bytes, memory.LeastFit(float64(entries), float64(rows)))
	}
	if f.labels != nil {
		h.Bytes, h.Need = h.Bytes+float64(f.labels.Bytes()), h.Need+float64(f.labels.Bytes())
	}
	return h
}

// extend appends zeros to a slice until it has at least the given length.
func extend[T any](s []T, length int) []T { return append(s, make([]T, max(length-len(s), 0))...) }
