package dataio

import (
	"context"

	"owlreg/internal/dataio/matrixfile"
	"owlreg/internal/dataio/memory"
)

// npyReader reads a NumPy array.
type npyReader struct {
	array  *matrixfile.NPY
	budget memory.Budget
}

func openNPY(_ context.Context, f *file, opts Options, _ expectation) (reader, error) {
	array, err := matrixfile.OpenNPY(f.in)
	if err != nil {
		return nil, err
	}
	f.header = numberedHeader(f.in.Name, Positional, Span{First: 1, Count: array.Columns})
	f.declaredRows, f.declaredBytes = array.Rows, array.Bytes()
	if array.ByColumns {
		f.unstreamable = "the array is stored by columns; save numpy.ascontiguousarray of it"
	}
	return npyReader{array, opts.Memory}, nil
}

// scan reads a few megabytes at a time, if the array is stored by rows.
func (r npyReader) scan(req request, each func(*columnBatch) error) error {
	rows, budget := r.array.Rows, r.budget
	if !req.whole && !r.array.ByColumns {
		rows, budget = max(1<<18/r.array.Columns, 8), 0
	}
	for first := 0; first == 0 || first < r.array.Rows; first += max(rows, 1) {
		matrix, err := r.array.Read(rows, budget)
		if err != nil {
			return err
		}
		if err := each(&columnBatch{rows: matrix.Rows, first: first, columns: matrix.Columns}); err != nil {
			return err
		}
	}
	return nil
}
