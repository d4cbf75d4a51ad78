package dataio

import (
	"math"
	"slices"

	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/memory"
	"owlreg/internal/dataio/sparse"
)

// tableReader moves the blocks of a text table into a frame's columns.
type tableReader struct {
	*frame
	budget memory.Budget
	// capacity is the rows that every column has room for.
	capacity int
	// bytes is the length of the text so far.
	bytes int
	// stored are the columns that have values: all but the labels.
	stored  []*column
	hasText bool
}

func (fr *frame) readTable(opts Options) error {
	modes := make([]delimited.Mode, fr.table.Width)
	for _, c := range fr.columns {
		modes[c.position] = delimited.Value
		if c.categorical || c.role == RoleLabel {
			modes[c.position] = delimited.Verbatim
		}
	}
	fr.firstNumbers = make([]numberAt, fr.table.Width)
	if fr.label >= 0 {
		fr.labels = &labelColumn{}
	}
	reader := &tableReader{frame: fr, budget: opts.Memory}
	reader.stored = slices.DeleteFunc(slices.Clone(fr.columns), func(c *column) bool { return c.role == RoleLabel })
	if err := fr.table.Scan(modes, opts.Threads, reader.add); err != nil {
		return err
	}
	if err := fr.settleLabels(); err != nil {
		return err
	}
	fr.warnOfTotals()
	return nil
}

func (r *tableReader) add(b *delimited.Block) error {
	first := r.rows
	r.bytes += b.Bytes
	if err := r.reserve(first + len(b.Lines)); err != nil {
		return err
	}
	for _, line := range b.Lines {
		r.lines.add(r.rows, line)
		r.rows++
	}
	for slot, c := range r.columns {
		if c.role == RoleLabel {
			continue
		}
		c.values = c.values[:r.rows]
		values := c.values[first:]
		numbers := gather(values, b.Values[slot:], len(r.columns))
		if c.numbers == 0 && numbers > 0 {
			i := slices.IndexFunc(values, func(value float64) bool { return !math.IsNaN(value) })
			r.firstNumbers[c.position] = numberAt{row: first + i, value: values[i]}
		}
		c.numbers += numbers
	}
	for _, text := range b.Texts {
		if c := r.columns[text.Slot]; c.role == RoleLabel {
			r.labels.add(text.Value)
		} else if err := r.setText(c, first+int(text.Row), text.Value); err != nil {
			return err
		}
	}
	if r.hasText = r.hasText || len(b.Texts) > 0; r.hasText {
		return r.checkBlock()
	}
	return nil
}

// gather copies every stride-th value, and counts those that are not NaN.
func gather(column, values []float64, stride int) int {
	numbers := len(column)
	for i := range column {
		value := values[i*stride]
		if column[i] = value; math.IsNaN(value) {
			numbers--
		}
	}
	return numbers
}

// checkBlock refuses a faulty file without reading the rest. Of several faulty
// columns it reports the one whose first word comes first.
func (r *tableReader) checkBlock() error {
	var worst *column
	for _, c := range r.columns {
		if c.isText() && r.judge(c, r.checkCells) != nil && (worst == nil || c.words.spellings[0].row < worst.words.spellings[0].row) {
			worst = c
		}
	}
	if worst == nil {
		return nil
	}
	return worst.fault
}

// reserve makes room for need rows. The size of a plain file foretells its rows,
// so its columns are seldom moved; a pipe's grow by a modest factor.
func (r *tableReader) reserve(need int) error {
	if need <= r.capacity {
		return nil
	}
	if need > maxRows {
		return r.tooManyRows()
	}
	rowBytes := 8 * float64(max(len(r.stored), 1))
	least, capacity := float64(need), 1.3*float64(need)
	if r.in.Size > 0 {
		expected := float64(need) * max(1, float64(r.in.Size)/float64(r.bytes))
		least, capacity = max(least, expected/2), max(1.02*expected+2, 1.1*float64(r.capacity))
	} else if least*rowBytes < 16<<20 {
		capacity = 2 * least
	}
	if err := r.budget.Check(least * rowBytes); err != nil {
		return r.in.Errorf(0, "%w", err)
	}
	r.capacity = max(need, int(min(capacity, r.budget.Bytes()/rowBytes, sparse.MaxRows)))

	// Columns share slabs that are large enough to waste nothing, and small
	// enough that the old ones go while the new ones come.
	const slabValues = 128 << 10
	recycler := memory.Recycler{Total: int(rowBytes) * r.rows}
	for group := range slices.Chunk(r.stored, slabValues/r.capacity+1) {
		slab := make([]float64, len(group)*r.capacity)
		for _, c := range group {
			c.values, slab = append(slab[:0:r.capacity], c.values...), slab[r.capacity:]
		}
		recycler.Release(8 * len(group) * r.rows)
	}
	return nil
}
