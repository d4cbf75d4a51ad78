package arff

import (
	"math"
	"slices"

	"owlreg/internal/dataio/table"
	"owlreg/internal/design"
)

// Batch holds consecutive rows, by column.
type Batch struct {
	// Lines has the line of each row.
	Lines []int
	// Columns has an element for each of the Request's Modes. A cell is NaN if it is missing or
	// is among the Texts. If some row of the batch is sparse, so is each numeric attribute that is
	// read as numbers and has no missing cell.
	Columns []design.Column
	// Texts are in the order of their rows, and then of their columns.
	Texts []table.Text
	// Bytes is the length of the batch's text.
	Bytes int
}

// maxFilled bounds the cells of a batch's dense columns, if its rows are sparse. A short text can omit a great many.
const maxFilled = 1 << 18

// batcher turns the rows of blocks into columns, and fills in what sparse rows omit.
type batcher struct {
	*parser
	// keep says that each batch needs storage of its own.
	keep bool
	// filled lists the columns that are dense in every batch.
	filled []int32

	batch Batch
	// dense marks the columns that are dense in the batch, and nonzeros counts the values of each other one.
	dense    []bool
	nonzeros []int
	// values and indices are the storage of the batch's columns.
	values  []float64
	indices []int32
}

func newBatcher(p *parser, keep bool) *batcher {
	n := len(p.columns)
	a := &batcher{parser: p, keep: keep, batch: Batch{Columns: make([]design.Column, n)}, dense: make([]bool, n), nonzeros: make([]int, n)}
	for j := range p.columns {
		// An omitted number is not 0 if that is a spelling of a missing value.
		if c := &p.columns[j]; c.mode != table.Skip && (!c.readsNumbers() || c.omitted.value != 0) {
			a.filled = append(a.filled, int32(j))
		}
	}
	return a
}

// deliver calls each with all the rows of a block, in one batch or several.
func (a *batcher) deliver(b *block, each func(*Batch) error) error {
	for first := 0; first < len(b.rows); first += len(a.batch.Lines) {
		end := a.layOut(b, first)
		a.allocate(end - first)
		a.batch.Lines, a.batch.Texts, a.batch.Bytes = a.batch.Lines[:0], a.batch.Texts[:0], 0
		for i := first; i < end; i++ {
			a.addRow(b, i)
		}
		if err := each(&a.batch); err != nil {
			return err
		}
	}
	return nil
}

// layOut sets dense and nonzeros for the batch that starts at a row, and returns the row after its last.
func (a *batcher) layOut(b *block, first int) (end int) {
	clear(a.nonzeros)
	isSparse := func(r row) bool { return r.sparse }
	if slices.ContainsFunc(b.rows[first:], isSparse) {
		end = a.layOutSparse(b, first)
	} else {
		end = len(b.rows)
	}
	if !slices.ContainsFunc(b.rows[first:end], isSparse) {
		for j := range a.dense {
			a.dense[j] = a.columns[j].mode != table.Skip
		}
	}
	return end
}

// layOutSparse is layOut for rows among which some are sparse.
func (a *batcher) layOutSparse(b *block, first int) (end int) {
	clear(a.dense)
	for _, j := range a.filled {
		a.dense[j] = true
	}
	dense := len(a.filled)
	for end = first; end < len(b.rows) && (end-first)*dense < maxFilled; end++ {
		for _, e := range b.entriesOf(end) {
			switch {
			case a.dense[e.column]:
			case math.IsNaN(e.value):
				a.dense[e.column] = true
				dense++
			case e.value != 0:
				a.nonzeros[e.column]++
			}
		}
	}
	return end
}

// allocate gives each dense column its rows, all 0, and each sparse one room for its values.
func (a *batcher) allocate(rows int) {
	values, indices := 0, 0
	for j, nonzeros := range a.nonzeros {
		if a.dense[j] {
			values += rows
		} else {
			values, indices = values+nonzeros, indices+nonzeros
		}
	}
	if a.keep || len(a.values) < values {
		a.values = make([]float64, values)
	} else {
		clear(a.values[:values])
	}
	if a.keep || len(a.indices) < indices {
		a.indices = make([]int32, indices)
	}
	freeValues, freeIndices := a.values, a.indices
	for j, n := range a.nonzeros {
		switch c := &a.batch.Columns[j]; {
		case a.dense[j]:
			*c, freeValues = design.Column{Values: freeValues[:rows:rows]}, freeValues[rows:]
		case n > 0:
			*c = design.Column{Index: freeIndices[:0:n], Values: freeValues[:0:n]}
			freeValues, freeIndices = freeValues[n:], freeIndices[n:]
		default:
			*c = design.Column{}
		}
	}
}

// addRow appends one of a block's rows to the batch.
func (a *batcher) addRow(b *block, i int) {
	at, filled := int32(len(a.batch.Lines)), a.filled
	if !b.rows[i].sparse {
		filled = nil
	}
	for _, e := range b.entriesOf(i) {
		for ; len(filled) > 0 && filled[0] <= e.column; filled = filled[1:] {
			if filled[0] < e.column {
				a.addOmitted(at, filled[0])
			}
		}
		if c := &a.batch.Columns[e.column]; a.dense[e.column] {
			c.Values[at] = e.value
		} else if e.value != 0 {
			c.Index, c.Values = append(c.Index, at), append(c.Values, e.value)
		}
		if e.word != noWord {
			a.batch.Texts = append(a.batch.Texts, table.Text{Row: at, Column: e.column, Value: b.words[e.word]})
		}
	}
	for _, column := range filled {
		a.addOmitted(at, column)
	}
	a.batch.Lines, a.batch.Bytes = append(a.batch.Lines, b.rows[i].line), a.batch.Bytes+b.rows[i].bytes
}

func (a *batcher) addOmitted(row, column int32) {
	omitted := &a.columns[column].omitted
	a.batch.Columns[column].Values[row] = omitted.value
	if omitted.isText {
		a.batch.Texts = append(a.batch.Texts, table.Text{Row: row, Column: column, Value: omitted.text})
	}
}
