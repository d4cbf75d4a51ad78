package parquetfile

import (
	"cmp"
	"context"
	"runtime"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
	"owlreg/internal/design"
	"owlreg/internal/parallel"
)

const (
	// usualBatch is the size in bytes of a batch. It is larger, up to batchShare of the budget, if that would
	// give each column fewer than leastRows.
	usualBatch = 8 << 20
	batchShare = 1.0 / 16
	leastRows  = 1024
	// textBytes is about the memory that a cell of text takes.
	textBytes = 64
)

// Request says what to read.
type Request struct {
	table.Request
	// Style is how the numbers in columns of strings are written.
	Style cell.Style
	// NA has spellings of a missing value beyond the standard ones, as cell.NewMissing takes them.
	NA []string
	// Threads is the most workers to use; 0 means one for each core.
	Threads int
}

// Scan calls each with the rows, a batch at a time and in order. Batches and errors do not depend on threads or timing.
func (f *File) Scan(ctx context.Context, req Request, each func(*table.Batch) error) error {
	var readers []*columnReader
	rowBytes, missing := 0, newSpellings(req.NA)
	for j, mode := range req.Modes {
		if mode == table.Skip {
			continue
		}
		r := f.newReader(j, mode, req.Style, missing)
		defer r.close()
		if readers, rowBytes = append(readers, r), rowBytes+8; !r.readsNumbers() {
			rowBytes += textBytes
		}
	}
	step := int(min(max(usualBatch, leastRows*float64(rowBytes)), f.budget.Bytes()*batchShare)) / max(rowBytes, 1)
	if req.Whole && rowBytes == 8*len(readers) {
		step = f.Rows
	}
	b := &table.Batch{Expected: f.Rows, Whole: step >= f.Rows, Columns: make([]design.Column, len(req.Modes))}
	var storage []float64
	errs := make([]error, len(readers))
	for first := 0; first < f.Rows; first += b.Rows {
		if b.Rows = min(max(step, 1), f.Rows-first); req.Keep || storage == nil {
			storage = make([]float64, b.Rows*len(readers))
		}
		parallel.Ranges(cmp.Or(req.Threads, runtime.GOMAXPROCS(0)), len(readers), 1+len(readers)/256, func(_, lo, hi int) {
			for k := lo; k < hi && ctx.Err() == nil; k++ {
				values := storage[k*b.Rows:][:b.Rows:b.Rows]
				b.Columns[readers[k].position].Values, errs[k] = values, readers[k].read(values)
			}
		})
		if err := cmp.Or(append(errs, ctx.Err())...); err != nil {
			return err
		}
		b.Texts = b.Texts[:0]
		for _, r := range readers {
			b.Texts = append(b.Texts, r.texts...)
		}
		if err := each(b); err != nil {
			return err
		}
	}
	return nil
}

// headRows is the most cells that Head returns.
const headRows = 500

// Head returns the first cells of a column as text, which is empty for a null. It
// returns none of a column that has an Obstacle, or damage, which Scan reports.
func (f *File) Head(position int) [][]byte {
	r := f.newReader(position, table.Verbatim, cell.Style{}, spellings{})
	defer r.close()
	head := make([][]byte, min(f.Rows, headRows))
	if r.column.Obstacle != "" || r.read(make([]float64, len(head))) != nil {
		return nil
	}
	for _, text := range r.texts {
		head[text.Row] = text.Value
	}
	return head
}
