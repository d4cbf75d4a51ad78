package dataio

import (
	"bytes"
	"context"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/libsvm"
)

func openLIBSVM(_ context.Context, f *file, opts Options, _ expectation) (scanner, error) {
	return func(_ request, each func(*columnBatch) error) error {
		return libsvm.Scan(f.in, opts.Threads, func(b *libsvm.Block) error {
			return each(&columnBatch{rows: len(b.Labels), lines: b.Lines, response: b.Labels, entries: b.Entries, lowest: b.Lowest, highest: b.Highest})
		})
	}, nil
}

// resemblesLIBSVM looks for index:value pairs. If the model was fitted to a LIBSVM
// file it also accepts bare labels, which are rows whose features are all zero.
func resemblesLIBSVM(sample []byte, expect expectation) bool {
	return libsvm.Recognize(sample) || expect.layout == Indexed && isLabelsOnly(sample)
}

func isLabelsOnly(sample []byte) bool {
	for line := range bytes.Lines(sample) {
		line, _, _ = bytes.Cut(line, []byte("#"))
		text := cell.Trim(line)
		if _, ok := cell.Plain(text); !ok && len(text) > 0 {
			return false
		}
	}
	return true
}
