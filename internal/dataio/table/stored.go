package table

import (
	"math"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
)

// Texts is a list of cells of text, stored end to end. The zero Texts is empty.
type Texts struct {
	bytes []byte
	ends  []int
}

// Len is the number of cells.
func (t *Texts) Len() int { return len(t.ends) }

// Bytes is the memory that the cells take.
func (t *Texts) Bytes() int { return len(t.bytes) + 8*len(t.ends) }

// Put adds a copy of the cell in a row, which must be past the earlier ones. The rows between are empty.
func (t *Texts) Put(row int, text []byte) {
	for len(t.ends) < row {
		t.ends = append(t.ends, len(t.bytes))
	}
	t.bytes = append(t.bytes, text...)
	t.ends = append(t.ends, len(t.bytes))
}

// At returns the cell in a row, which is empty past the last. t may be nil.
func (t *Texts) At(row int) []byte {
	if t == nil || row >= len(t.ends) {
		return nil
	}
	start := 0
	if row > 0 {
		start = t.ends[row-1]
	}
	return t.bytes[start:t.ends[row]:t.ends[row]]
}

// Cells is a column in memory.
type Cells struct {
	// Values has NaN for a missing cell, and for one of the Words. It may be nil if no cell is a number.
	Values []float64
	// Words is nil until a cell holds text.
	Words *Texts
}

// PutWord records the text of a cell, below any that has some already.
func (c *Cells) PutWord(row int, text []byte) {
	if c.Words == nil {
		c.Words = &Texts{}
	}
	c.Words.Put(row, text)
}

// Value returns the number in a row, or NaN.
func (c *Cells) Value(row int) float64 {
	if c.Values == nil {
		return math.NaN()
	}
	return c.Values[row]
}

// Text returns any cell as text, which is empty if it is missing. A number is written with the given decimal mark.
func (c *Cells) Text(row int, point byte) []byte {
	if value := c.Value(row); !math.IsNaN(value) {
		return []byte(strings.Replace(cell.FormatNumber(value), ".", string(point), 1))
	}
	return c.Words.At(row)
}

// Head returns the first rows as Text does.
func (c *Cells) Head(rows int, point byte) [][]byte {
	head := make([][]byte, rows)
	for i := range head {
		head[i] = c.Text(i, point)
	}
	return head
}

// Cells returns a copy of a column of the batch.
func (b *Batch) Cells(column int) Cells {
	c := Cells{Values: b.Columns[column].AppendRows(nil, 0, b.Rows)}
	for _, text := range b.Texts {
		if int(text.Column) == column {
			c.PutWord(int(text.Row), text.Value)
		}
	}
	return c
}

// HeadRows is the most cells that Head gives of a long column.
const HeadRows = 2000

// Stored is a Reader of columns in memory. It gives them all in one batch, and then lets them go.
type Stored struct {
	Described []Column
	Cells     []Cells
	Rows      int
	// Locate is Where.
	Locate func(row, column int) string
}

// Columns describes the columns.
func (s *Stored) Columns() []Column { return s.Described }

// Head returns the first cells of a column.
func (s *Stored) Head(column int) [][]byte {
	return s.Cells[column].Head(min(s.Rows, HeadRows), s.Described[column].Source.Style.Point)
}

// Where names a cell.
func (s *Stored) Where(row, column int) string { return s.Locate(row, column) }

// Scan calls each with all the rows.
func (s *Stored) Scan(req Request, each func(*Batch) error) error {
	b := &Batch{Rows: s.Rows, Whole: true, Columns: make([]design.Column, len(s.Cells))}
	for j, c := range s.Cells {
		if req.Modes[j] == Skip {
			continue
		}
		if b.Columns[j].Values = c.Values; c.Values == nil {
			b.Columns[j].Values = slices.Repeat([]float64{math.NaN()}, s.Rows)
		}
		for i := 0; c.Words != nil && i < c.Words.Len(); i++ {
			if word := c.Words.At(i); len(word) > 0 {
				b.Texts = append(b.Texts, Text{Row: int32(i), Column: int32(j), Value: word})
			}
		}
	}
	s.Cells = nil
	return each(b)
}
