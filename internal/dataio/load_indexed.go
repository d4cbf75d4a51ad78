package dataio

import (
	"context"

	"owlreg/internal/dataio/memory"
	"owlreg/internal/dataio/sparse"
)

// indexedLoader moves the batches of an indexedFile into a frame.
type indexedLoader struct {
	*loader
	builder sparse.Builder
	label   *column
	// lowest and highest bound the indices so far.
	lowest, highest int
}

// readIndexed reads the whole file, since only then are its columns known.
func (l *loader) readIndexed(ctx context.Context) error {
	r := &indexedLoader{loader: l, label: &column{origin: l.frame, position: -1, role: RoleTarget, values: []float64{}}, lowest: 1}
	if l.ownsTarget() {
		l.columns = append(l.columns, r.label)
	}
	err := l.scan(request{}, func(b *columnBatch) error { return r.add(ctx, b) })
	if err != nil {
		return err
	}
	for _, c := range l.columns {
		if c != r.label {
			c.position -= r.lowest // It was the index, while the first index was not known.
		}
	}
	if l.sparse, err = r.builder.Columns(ctx, l.rows, r.highest+1); err != nil {
		return err
	}
	l.sparse, l.header = l.sparse[r.lowest:], numberedHeader(l.in.Name, Indexed, Span{First: r.lowest, Count: r.highest + 1 - r.lowest})
	return nil
}

func (r *indexedLoader) add(ctx context.Context, b *columnBatch) error {
	first := r.rows
	if first > maxRows-b.rows {
		return r.tooManyRows()
	}
	r.label.values, r.rows = append(r.label.values, b.response...), first+b.rows
	for i, line := range b.lines {
		r.lines.add(first+i, line)
	}
	r.lowest, r.highest = min(r.lowest, b.lowest), max(r.highest, b.highest)
	for _, e := range b.entries {
		e.Row += int32(first)
		r.builder.Add(e)
	}
	entries := r.builder.Entries()
	bytes := sparse.Need(float64(entries), r.rows, r.highest)
	held := footprint{bytes: bytes, need: max(bytes, memory.LeastFit(float64(entries), float64(r.rows))), rows: r.rows, features: r.highest, entries: entries}
	if r.opts.RowGroup != "" {
		held.bytes = 0 // The row groups are not counted yet and may be many, so wait until memory is short.
	}
	if r.accumulator == nil {
		if streams, err := r.shouldStream(held); err != nil {
			return err
		} else if streams && r.findUses() {
			r.beginSums()
		}
	}
	if r.accumulator != nil {
		return r.release(ctx)
	}
	if err := r.plan.checkMemory(held.need); err != nil {
		return r.in.Errorf(0, "with %d features, %w", r.highest, err)
	}
	return nil
}

// findUses finds the indices that flags set aside, and reports whether it could. The features are chosen at the
// end, and until then every index is summed up.
func (r *indexedLoader) findUses() bool {
	r.header, r.selection = numberedHeader(r.in.Name, Indexed, Span{Count: maxSummed + 1}), newSelection(maxSummed+1)
	opts := r.opts
	opts.Target = "" // The response is not an index.
	if r.frame.findUses(r.uses(opts), opts) != nil {
		r.plan.forbidStreaming("the flags that name a column must name distinct indices of at most %d", maxSummed)
		return false
	}
	r.chooseColumns()
	return true
}

// release sums up the rows so far.
func (r *indexedLoader) release(ctx context.Context) (err error) {
	if err := r.accumulator.checkSize(r.highest); err != nil {
		return err
	}
	if r.sparse, err = r.builder.Columns(ctx, r.rows, max(r.highest, r.weight, r.offset, r.fold, r.rowGroup, r.event, r.startTime, r.stratum)+1); err != nil {
		return err
	}
	if err := r.adoptColumns(r.sparse); err != nil {
		return err
	}
	return r.drain()
}
