package format

import (
	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/format/matrixfile"
	"owlreg/internal/dataio/table"
	"owlreg/internal/memory"
)

// setMatrix describes a file that has only numbers, and declares its shape.
func (f *File) setMatrix(rows, columns int) error {
	if err := f.in.Budget().Check(table.ColumnBytes * float64(columns)); err != nil {
		return f.in.Errorf(0, "with %d columns, %w", columns, err)
	}
	f.numberColumns(columns)
	f.setStyle(cell.DecimalPoint)
	f.table.IsMatrix, f.table.Rows, f.source.Unit = true, rows, "row"
	f.reader.cell = func(row, column int) string { return table.MatrixCell(f.source.Name, row, column) }
	return nil
}

// matrixBatch returns some of a matrix's rows as a batch.
func (f *File) matrixBatch(m *matrixfile.Matrix) *table.Batch {
	for j := 0; j < len(m.Columns) && !m.Sparse; j++ {
		f.source.Missing.Blank(m.Columns[j].Values)
	}
	return &table.Batch{Rows: m.Rows, Expected: f.table.Rows, Whole: m.Rows == f.table.Rows, Columns: m.Columns}
}

// openNPY opens a NumPy array, which may be read a few megabytes at a time if it is stored by rows.
func openNPY(f *File) error {
	array, err := matrixfile.OpenNPY(f.in)
	if err != nil {
		return err
	}
	if array.ByColumns {
		f.table.Unstreamable = "the array is stored by columns; save numpy.ascontiguousarray of it"
	}
	f.reader.scan = func(req table.Request, emit func(*table.Batch, []int) error) error {
		rows, budget := array.Rows, f.opts.Memory
		if !req.Whole && !array.ByColumns {
			rows, budget = max(1<<18/array.Columns, 8), 0
		}
		for first := 0; first < array.Rows; first += rows {
			matrix, err := array.Read(rows, budget)
			if err != nil {
				return memory.Unstreamable(err, f.table.Unstreamable)
			}
			if err := emit(f.matrixBatch(matrix), nil); err != nil {
				return err
			}
		}
		return nil
	}
	return f.setMatrix(array.Rows, array.Columns)
}

// openMarket reads the whole of a Matrix Market file.
func openMarket(f *File) error {
	f.table.Unstreamable = "a Matrix Market file is not in the order of its rows; save it as CSV, LIBSVM or .npy"
	matrix, err := matrixfile.ReadMarket(f.ctx, f.in, f.opts.Threads, f.opts.Memory)
	if err != nil {
		return memory.Unstreamable(err, f.table.Unstreamable)
	}
	if f.table.IsSparse = matrix.Sparse; matrix.Sparse {
		f.source.Title = "a sparse matrix"
	}
	f.reader.scan = func(_ table.Request, emit func(*table.Batch, []int) error) error {
		return emit(f.matrixBatch(matrix), nil)
	}
	return f.setMatrix(matrix.Rows, len(matrix.Columns))
}
