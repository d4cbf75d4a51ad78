package study

import (
	"fmt"

	"owlreg/internal/dataio/table"
	"owlreg/internal/design"
	"owlreg/internal/memory"
	"owlreg/internal/usage"
)

// transposeMatrix reads a whole matrix, and returns its transpose.
func transposeMatrix(t *table.Table, opts Options) (*table.Table, error) {
	if opts.Samples != nil {
		return nil, usage.Errorf("--samples has no meaning for %s, which is %s and has no header; leave it out", t.Source.Name, t.Source.Title)
	}
	samples, features := len(t.Columns()), t.Rows
	need := table.ColumnBytes * float64(features)
	if !t.IsSparse {
		need += 8 * float64(samples) * float64(features)
	}
	if err := opts.Memory.Check(need); err != nil {
		return nil, t.Source.Errorf(0, "%w", memory.Unstreamable(err, inRows))
	}
	m, first := &transposedMatrix{rows: samples, values: make([]design.Column, features)}, 0
	err := t.Scan(table.Request{}, func(b *table.Batch) error {
		if t.IsSparse {
			m.addSparse(b)
			return nil
		}
		for i, values := range byRows(b, design.Indices(samples)) {
			m.values[first+i].Values = values
		}
		first += b.Rows
		return nil
	})
	if err != nil {
		return nil, err
	} else if features == 0 {
		return nil, t.Source.Errorf(0, "the file has no rows of data")
	}
	transposed := *t
	transposed.Reader, transposed.Rows, transposed.Unstreamable, t.Source.Info.Transposed = m, samples, inRows, true
	m.columns = t.Source.NewColumns(table.Positional(t.Source.Name, features))
	return &transposed, nil
}

// transposedMatrix is the Reader of a matrix that has been transposed in memory.
type transposedMatrix struct {
	columns []table.Column
	rows    int
	values  []design.Column
}

// addSparse takes over the only batch of a sparse matrix.
func (m *transposedMatrix) addSparse(b *table.Batch) {
	for sample, c := range b.Columns {
		for e, value := range c.Values {
			feature := e
			if !c.Dense() {
				feature = int(c.Index[e])
			}
			column := &m.values[feature]
			column.Index, column.Values = append(column.Index, int32(sample)), append(column.Values, value)
		}
		b.Columns[sample] = design.Column{}
	}
}

func (m *transposedMatrix) Columns() []table.Column { return m.columns }
func (m *transposedMatrix) Head(int) [][]byte       { return nil }

func (m *transposedMatrix) Scan(_ table.Request, each func(*table.Batch) error) error {
	return each(&table.Batch{Rows: m.rows, Whole: true, Columns: m.values})
}

func (m *transposedMatrix) Where(row, column int) string {
	name := m.columns[0].Source.Name + ", transposed"
	if column == table.WholeRow {
		return fmt.Sprintf("%s: row %d", name, row+1)
	}
	return table.MatrixCell(name, row+1, column)
}
