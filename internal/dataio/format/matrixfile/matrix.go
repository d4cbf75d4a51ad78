package matrixfile

import (
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/dataio/table"
	"owlreg/internal/design"
	"owlreg/internal/memory"
)

// Matrix is a file's content. Dense values may be NaN, but are never infinite.
type Matrix struct {
	Rows    int
	Columns []design.Column
	// Sparse says that the file listed entries. Its values are then finite.
	Sparse bool
}

func checkShape(in *stream.Input, line int, rows, columns int64, mostColumns int) error {
	switch {
	case columns == 0:
		return in.Errorf(line, "the matrix has no columns")
	case rows > sparse.MaxRows || columns > int64(mostColumns):
		return in.Errorf(line, "the matrix is declared as %d × %d, above the limit of %d × %d", rows, columns, sparse.MaxRows, mostColumns)
	}
	return nil
}

// checkDense checks a shape that the file declares, and that the file is long
// enough to hold it at cellBytes a cell.
func checkDense(in *stream.Input, line int, rows, columns int64, cellBytes float64) error {
	if err := checkShape(in, line, rows, columns, table.MaxColumns); err != nil {
		return err
	}
	if in.Size > 0 && float64(rows)*float64(columns)*cellBytes > float64(in.Size) {
		return in.Errorf(line, "the file is too short for its %d × %d matrix; copy or save it again", rows, columns)
	}
	return nil
}

// newDense allocates a matrix that passes checkDense, if there is the memory.
func newDense(in *stream.Input, line int, rows, columns int64, cellBytes float64, budget memory.Budget) (*Matrix, error) {
	if err := checkDense(in, line, rows, columns, cellBytes); err != nil {
		return nil, err
	}
	cells := float64(rows) * float64(columns)
	if err := budget.Check(8 * cells); err != nil {
		return nil, in.Errorf(line, "%w", err)
	}
	m := &Matrix{Rows: int(rows), Columns: make([]design.Column, columns)}
	values := make([]float64, rows*columns)
	for j := range m.Columns {
		m.Columns[j].Values, values = values[:rows:rows], values[rows:]
	}
	return m, nil
}
