package dataio

import (
	"context"

	"owlreg/internal/dataio/matrixfile"
)

// openMarket reads the whole of a Matrix Market file.
func openMarket(ctx context.Context, f *file, opts Options, _ expectation) (scanner, error) {
	f.unstreamable = "a Matrix Market file is not in the order of its rows; save it as CSV, LIBSVM or .npy"
	matrix, err := matrixfile.ReadMarket(ctx, f.in, opts.Threads, opts.Memory)
	if err != nil {
		return nil, explainShortage(err, f.unstreamable)
	}
	f.header = numberedHeader(f.in.Name, Positional, Span{First: 1, Count: len(matrix.Columns)})
	f.declaredRows, f.isSparse = matrix.Rows, matrix.Sparse
	return func(_ request, each func(*columnBatch) error) error {
		return each(&columnBatch{rows: matrix.Rows, columns: matrix.Columns})
	}, nil
}
