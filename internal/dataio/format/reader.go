package format

import (
	"fmt"
	"sort"

	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// reader is the table.Reader of every format. It remembers the line of each row.
type reader struct {
	source  *table.Source
	columns []table.Column
	head    func(column int) [][]byte
	// scan passes each batch to emit, with the lines of its rows. Those are nil if the format has no lines.
	scan func(req table.Request, emit func(b *table.Batch, lines []int) error) error
	// cell, if not nil, names a cell in the format's own way.
	cell func(line, column int) string

	lines lineMap
	rows  int
}

func (r *reader) Columns() []table.Column { return r.columns }

func (r *reader) Head(column int) [][]byte {
	if r.head == nil {
		return nil
	}
	return r.head(column)
}

func (r *reader) Scan(req table.Request, each func(*table.Batch) error) error {
	return r.scan(req, func(b *table.Batch, lines []int) error {
		for i, line := range lines {
			r.lines.add(r.rows+i, line)
		}
		if r.rows += b.Rows; b.Rows == 0 {
			return nil
		}
		return each(b)
	})
}

func (r *reader) Where(row, column int) string {
	line := r.lines.of(row)
	switch {
	case column == table.WholeRow:
		return r.source.At(line)
	case r.cell != nil:
		return r.cell(line, column)
	}
	return r.at(line, column)
}

// at names the cell at a line.
func (r *reader) at(line, column int) string {
	return fmt.Sprintf("%s: column %d (%s)", r.source.At(line), column+1, wording.Quote(r.columns[column].Name))
}

// lineMap gives the line of each row. It stores runs of evenly spaced rows. The zero lineMap counts rows from 1.
type lineMap []lineRun

type lineRun struct{ row, line, step int }

// add records the line of the next row.
func (m *lineMap) add(row, line int) {
	if n := len(*m); n > 0 {
		last := &(*m)[n-1]
		if row == last.row+1 {
			last.step = line - last.line
		}
		if line == last.line+(row-last.row)*last.step {
			return
		}
	}
	*m = append(*m, lineRun{row, line, 1})
}

func (m lineMap) of(row int) int {
	k := sort.Search(len(m), func(k int) bool { return m[k].row > row })
	if k == 0 {
		return row + 1
	}
	run := m[k-1]
	return run.line + (row-run.row)*run.step
}
