package study

import (
	"math"
	"slices"

	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/design"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// join is the Reader of the data's columns, followed by those of its sample sheets.
type join struct {
	data *table.Table
	opts Options
	// candidates are the data's columns that could be its labels.
	candidates []labelColumn
	columns    []table.Column
	// links has a link for each sheet, after that of any sheet that it is joined through.
	links []*link
	// rows counts the data's rows so far, and complete those of them that every sheet has.
	rows, complete int
}

// Unjoinable is the error of a scan for sheets that do not go with the data. All the data's rows have come before it
// if the Request was for a Survey.
type Unjoinable struct{ error }

func (u Unjoinable) Unwrap() error { return u.error }

func newJoin(data *table.Table, sheets Sheets, opts Options) *join {
	j := &join{data: data, opts: opts, candidates: dataLabels(data, sheets)}
	j.links = pair(data, j.candidates, sheets, opts)
	for _, l := range j.links {
		if opts.Join == JoinByPosition {
			l.warnOfOrder(data.Source)
			l.match, l.fault = match{}, nil
		} else if l.key != nil {
			// A column that joins two files is no feature.
			l.labels.column.Labels = max(l.labels.column.Labels, table.ByFile)
			l.key.column.Labels = max(l.key.column.Labels, table.ByFile)
			l.labels.column.Source.Links = l.labels.parent != nil
		}
	}
	j.columns = data.Columns()
	for _, s := range sheets {
		s.Source.Offset, j.columns = len(j.columns), append(slices.Clip(j.columns), s.columns...)
	}
	return j
}

// warnOfOrder points out labels that would pair the rows otherwise than their positions do.
func (l *link) warnOfOrder(data *table.Source) {
	if l.found == 0 || l.labels.parent != nil {
		return
	}
	for row, label := range l.labels.labels {
		if other := l.key.find(label); other != noRow && other != row && len(l.labels.labels) == l.labels.cells {
			data.Warnf(0, "--join position pairs the rows in order, although %s has the same labels in another order in its %s", l.Source.Name, l.key.name())
			return
		}
	}
}

func (j *join) Columns() []table.Column { return j.columns }

// linkOf returns the link of a column's sheet, or nil for a column of the data.
func (j *join) linkOf(column int) *link {
	for _, l := range j.links {
		if column >= 0 && l.Source == j.columns[column].Source {
			return l
		}
	}
	return nil
}

func (j *join) Head(column int) [][]byte {
	if l := j.linkOf(column); l != nil {
		return l.cells[column-l.Source.Offset].Head(min(l.rows, table.HeadRows), l.Source.Style.Point)
	}
	return j.data.Head(column)
}

func (j *join) Where(row, column int) string {
	l := j.linkOf(column)
	switch {
	case l == nil:
		return j.data.Where(row, column)
	case l.rowOf(row) == noRow:
		return j.data.Where(row, table.WholeRow)
	}
	return l.Where(l.rowOf(row), column-l.Source.Offset)
}

func (j *join) Scan(req table.Request, each func(*table.Batch) error) error {
	copies := j.findCopies(req.Modes)
	links := j.needed(req.Modes, copies)
	unjoinable := j.check(links, req.Modes)
	if unjoinable != nil && !req.Survey {
		return Unjoinable{unjoinable}
	}
	own := req
	own.Modes = slices.Clone(req.Modes[:len(j.data.Columns())])
	var labelled []int
	for _, l := range links {
		if l.key != nil && l.labels.parent == nil {
			labelled = append(labelled, l.labels.columns...)
		}
	}
	for _, column := range labelled {
		own.Modes[column] = table.Verbatim
	}
	labels, joined := make([]table.Cells, len(own.Modes)), table.Batch{Columns: make([]design.Column, len(j.columns))}
	err := j.data.Scan(own, func(b *table.Batch) error {
		for _, column := range labelled {
			labels[column] = b.Cells(column)
		}
		for k := 0; k < len(links) && unjoinable == nil; k++ {
			unjoinable = links[k].place(j.data, labels, j.rows, b.Rows)
		}
		for k := 0; k < len(copies) && unjoinable == nil; k++ {
			unjoinable = copies[k].check(j.opts.ExactLevels)
		}
		if unjoinable != nil && !req.Survey {
			return Unjoinable{unjoinable}
		}
		columns := joined.Columns
		joined, j.rows = *b, j.rows+b.Rows
		joined.Columns, joined.Texts = append(columns[:0], b.Columns...)[:len(j.columns)], slices.Clip(b.Texts)
		j.addSheets(&joined, links, req.Modes, unjoinable == nil)
		return each(&joined)
	})
	if err == nil && unjoinable == nil && j.rows > 0 {
		unjoinable = j.finish(links)
	}
	if err == nil && unjoinable != nil {
		return Unjoinable{unjoinable}
	}
	return err
}

// needed returns the links of the sheets that take part. All do in training, where they limit the samples. New data
// needs only those with a column that is read, or a copy of one, and those that they are joined through.
func (j *join) needed(modes []table.Mode, copies []copyOf) []*link {
	isNeeded := map[*link]bool{}
	for _, c := range copies {
		isNeeded[c.link] = true
	}
	for _, l := range slices.Backward(j.links) {
		isRead := slices.ContainsFunc(modes[l.Source.Offset:][:len(l.columns)], func(m table.Mode) bool { return m != table.Skip })
		if isNeeded[l] = isNeeded[l] || isRead || j.opts.Model == nil; isNeeded[l] {
			isNeeded[l.labels.parent] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(j.links), func(l *link) bool { return !isNeeded[l] })
}

// check refuses, before any row is read, the sheets that cannot be joined.
func (j *join) check(links []*link, modes []table.Mode) error {
	var inOrder []*link
	// Beside a sheet that is joined by label, one with no labels could be in the order of that, or of the data.
	hasOtherOrder := slices.ContainsFunc(links, func(l *link) bool { return l.key != nil })
	for _, l := range links {
		switch k, labels := l.unusedLabels(modes, j.candidates), l.labels; {
		case l.fault != nil:
			return l.fault
		case l.key != nil && j.opts.Shared && labels.parent == nil && labels.isCounter && j.opts.ID == "" && !j.data.IsPLINK:
			return fault.Mendable(usage.Errorf("%s numbers its rows from the start, so they may not be the rows that %s has under those numbers; if they are, say so with --id %s",
				j.data.Source.Name, l.Source.Name, wording.Argument(labels.column.Name)), fault.Set("--id", labels.column.Name))
		case l.key != nil:
		case j.opts.Join != JoinByPosition && (k != nil || hasOtherOrder || j.opts.Shared || j.opts.Join == JoinByLabel):
			return l.unjoinable(j.data, j.candidates, k, j.opts)
		default:
			inOrder = append(inOrder, l)
		}
	}
	for k, l := range inOrder {
		for _, other := range inOrder[:k] {
			if m, _ := bestMatch(other.linkingLabels(), l.keys, j.opts); m.key != nil && !m.isInOrder() {
				return l.Source.Errorf(0, "the rows of %s are not paired by label, so this sheet and %s must have the same labels in the same order, and they do not; merge the sheets in the order of the data",
					j.data.Source.Name, other.Source.Name)
			}
		}
	}
	return nil
}

// isInOrder reports whether two sheets have the same labels in the same rows.
func (m match) isInOrder() bool {
	parent := m.labels.parent
	for row := range parent.rows {
		if m.key.find(parent.label(m.labels.columns, row)) != row {
			return false
		}
	}
	return true
}

// addSheets gives a batch the sheets' columns, and marks the rows that any lacks. If the sheets could not be joined,
// their cells are all missing.
func (j *join) addSheets(b *table.Batch, links []*link, modes []table.Mode, areJoined bool) {
	b.Absent = make([]bool, b.Rows)
	for _, l := range links {
		if !areJoined {
			l.places = slices.Repeat([]int32{noRow}, b.Rows)
		}
		for i, row := range l.places {
			b.Absent[i] = b.Absent[i] || row == noRow && areJoined
		}
		for k := range l.cells {
			column, cells := l.Source.Offset+k, &l.cells[k]
			if modes[column] == table.Skip {
				continue
			}
			values := make([]float64, b.Rows)
			for i, row := range l.places {
				if values[i] = math.NaN(); row == noRow {
					continue
				}
				values[i] = cells.Value(int(row))
				if word := cells.Words.At(int(row)); len(word) > 0 {
					b.Texts = append(b.Texts, table.Text{Row: int32(i), Column: int32(column), Value: word})
				}
			}
			b.Columns[column] = design.Column{Values: values}
		}
	}
	for _, absent := range b.Absent {
		if !absent {
			j.complete++
		}
	}
}

// finish follows the last row. It refuses files that do not go together, and otherwise says how they were joined.
func (j *join) finish(links []*link) error {
	data, fewest := j.data.Source, j.rows // fewest is the fewest rows of the data that any one sheet has.
	for _, l := range links {
		// Two columns of row numbers with no name mean the same rows only if neither file has been filtered.
		onlyNumbered := l.key != nil && l.labels.isCounter && l.key.isCounter && l.hasUnnamedCounter() && j.opts.Join != JoinByLabel && j.opts.ResponseID == ""
		if l.key == nil || onlyNumbered {
			if err := l.checkLength(j.data, j.rows); err != nil {
				return err
			}
		}
		switch {
		case l.key == nil && len(l.columns) > 1 && j.opts.Join != JoinByPosition:
			l.Source.Notef(0, "rows are paired in order with those of %s", data.Name)
		case l.key == nil:
		case l.paired == 0:
			return l.unjoinable(j.data, j.candidates, l.key, j.opts)
		default:
			l.tell(data, j.rows)
			fewest = min(fewest, l.paired)
		}
	}
	switch {
	case len(links) < 2 || j.complete == j.rows:
	case j.complete == 0:
		return data.Errorf(0, "no sample is in all the sample sheets; each --response adds columns, so put sheets of different samples in one file")
	case isPoorMatch(j.complete, fewest):
		data.Warnf(0, "every sample sheet has at least %d of its %d samples, but they share only %d, and the others are not used; check that the sheets describe the same samples",
			fewest, j.rows, j.complete)
	default:
		data.Notef(0, "the sample sheets share %d of its %d samples, and the others are not used", j.complete, j.rows)
	}
	return nil
}
