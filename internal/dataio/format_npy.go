package dataio

import (
	"context"

	"owlreg/internal/dataio/matrixfile"
)

// openNPY opens a NumPy array, which is read a few megabytes at a time if it is stored by rows.
func openNPY(_ context.Context, f *file, opts Options, _ expectation) (scanner, error) {
	array, err := matrixfile.OpenNPY(f.in)
	if err != nil {
		return nil, err
	}
	f.header = numberedHeader(f.in.Name, Positional, Span{First: 1, Count: array.Columns})
	f.declaredRows, f.declaredBytes = array.Rows, array.Bytes()
	if array.ByColumns {
		f.unstreamable = "the array is stored by columns; save numpy.ascontiguousarray of it"
	}
	return func(req request, each func(*columnBatch) error) error {
		rows, budget := array.Rows, opts.Memory
		if !req.whole && !array.ByColumns {
			rows, budget = max(1<<18/array.Columns, 8), 0
		}
		for first := 0; first == 0 || first < array.Rows; first += max(rows, 1) {
			matrix, err := array.Read(rows, budget)
			if err != nil {
				return err
			}
			if err := each(&columnBatch{rows: matrix.Rows, first: first, columns: matrix.Columns}); err != nil {
				return err
			}
		}
		return nil
	}, nil
}
