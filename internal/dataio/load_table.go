package dataio

import (
	"runtime/debug"
	"slices"

	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/memory"
	"owlreg/internal/dataio/sparse"
)

// tableLoader moves the batches of a tableFile into a frame's columns.
type tableLoader struct {
	*loader
	// byPosition has the frame's column, or nil, for each column of the file.
	byPosition []*column
	// capacity is the number of rows that every column has room for.
	capacity int
	// bytes is how much of the input has been read so far.
	bytes int
	// stored are the columns that have values, which are all but the labels.
	stored []*column
	// hasText says that some cell so far was not a number.
	hasText bool
	// unlabelled is the column that was taken for labels, if it has become a feature.
	unlabelled *column
}

func (l *loader) readTable() error {
	t := &tableLoader{loader: l, byPosition: make([]*column, l.header.width())}
	modes := make([]delimited.Mode, l.header.width())
	for _, c := range l.columns {
		if err := l.judge(c, func(c *column) error { return l.checkReadable(c.position, c.role) }); err != nil {
			return err
		}
		modes[c.position] = modeFor(c.role, c.categorical)
		t.byPosition[c.position] = c
	}
	if l.label >= 0 {
		l.labels = &labelColumn{}
	}
	t.stored = slices.DeleteFunc(slices.Clone(l.columns), func(c *column) bool { return c.role == RoleLabel })
	if features := countTrue(l.feature); l.plan.stream != nil && !l.plan.stream.countOnly && features > maxSummed {
		l.plan.forbidStreaming("%s", tooWide(features))
	}
	if err := l.reader.scan(request{modes: modes}, t.add); err != nil {
		return err
	}
	if err := l.demoteRepeatedLabels(); err != nil {
		return err
	}
	l.warnOfTotals()
	return nil
}

func (r *tableLoader) add(b *columnBatch) error {
	// A batch waits for the next, so that the last row is in the frame at the end.
	if r.accumulator != nil {
		if err := r.release(); err != nil {
			return err
		}
	}
	first := r.rows
	r.bytes += b.bytes
	if err := r.reserve(first + b.rows); err != nil {
		return err
	}
	for i := range b.rows {
		r.lines.add(r.rows, b.line(i))
		r.rows++
	}
	for _, c := range r.stored {
		values := b.columns[c.position].Values
		c.values = append(c.values, values...)
		numbers := countPresent(values)
		if c.numbers == 0 && numbers > 0 {
			i := slices.IndexFunc(values, isPresent)
			c.firstNumber = numberAt{line: b.line(i), value: values[i]}
		}
		c.numbers += numbers
	}
	if err := r.addTexts(b.texts, first); err != nil {
		return err
	}
	r.hasText = r.hasText || len(b.texts) > 0
	if r.hasText {
		if err := r.checkSoFar(); err != nil {
			return err
		}
	}
	if r.accumulator == nil {
		return r.checkSize()
	}
	if r.labelsInDoubt() {
		return r.lateObstacle(r.labelObstacle())
	}
	return nil
}

// addTexts reads the cells that are not numbers, in a batch that starts at a row.
func (r *tableLoader) addTexts(texts []delimited.Text, first int) (err error) {
	for _, text := range texts {
		switch c := r.byPosition[text.Column]; {
		case c.role == RoleLabel:
			r.labels.add(text.Value)
		case c == r.unlabelled:
			err = r.setCell(c, first+int(text.Row), text.Value)
		default:
			err = r.setText(c, first+int(text.Row), text.Value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// need is about the memory that it takes to keep and use so many rows.
func (r *tableLoader) need(rows float64) float64 {
	values := rows * float64(max(len(r.stored), 1))
	if r.responseOnly {
		return 16 * values // This leaves half of the memory to the data.
	}
	return memory.LeastFit(values, rows)
}

// checkSize starts streaming if the rows so far call for it, or refuses the file if they do not fit.
func (r *tableLoader) checkSize() error {
	h := footprint{rows: r.rows, bytes: 8 * float64(r.rows) * float64(len(r.stored)), need: r.need(float64(r.rows))}
	if r.labels != nil {
		h.bytes, h.need = h.bytes+float64(r.labels.bytes), h.need+float64(r.labels.bytes)
	}
	for _, c := range r.columns {
		if c.role != RoleFeature {
			continue
		}
		h.features, h.entries = h.features+1, h.entries+r.rows
		if c.isText() {
			h.features += len(c.words.spellings) - 1
		} else if c.numbers < r.rows && r.opts.Missing == MissingMean {
			h.features++ // Its missing cells need an indicator.
		}
	}
	streams, err := r.shouldStream(h)
	switch label := r.column(RoleLabel); {
	case err != nil:
		return err
	case !streams:
	case !r.labelsInDoubt():
		r.beginSums()
		return nil
	default:
		if err := r.demoteRepeatedLabels(); err != nil {
			return err
		}
		if r.labels != nil {
			r.plan.forbidStreaming("%s", r.labelObstacle())
			break
		}
		r.unlabelled, r.stored = label, r.columns
		label.values = slices.Grow(label.values, r.capacity-r.rows)
		if err := r.checkSoFar(); err != nil {
			return err
		}
		return r.checkSize()
	}
	if err := r.plan.checkMemory(h.need); err != nil {
		return r.in.Errorf(0, "%w", err)
	}
	return nil
}

// release sums up the rows in the frame. The first time, it gives their memory back.
func (r *tableLoader) release() error {
	first := r.released == 0
	if err := r.drain(); err != nil {
		return err
	}
	if r.labels != nil {
		r.labels.release()
	}
	if first {
		for _, c := range r.stored {
			c.values = nil
		}
		r.capacity = 0
		debug.FreeOSMemory()
	}
	return nil
}

// checkSoFar refuses a faulty file without reading the rest. Of several faulty
// columns it reports the one whose first word comes first.
func (r *tableLoader) checkSoFar() error {
	var worst *column
	for _, c := range r.columns {
		if c.isText() && r.judge(c, r.checkCells) != nil && (worst == nil || c.words.spellings[0].line < worst.words.spellings[0].line) {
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
func (r *tableLoader) reserve(need int) error {
	if need <= r.capacity {
		return nil
	}
	if need > maxRows {
		return r.tooManyRows()
	}
	rowBytes := 8 * float64(max(len(r.stored), 1))
	capacity := 1.3 * float64(need)
	switch expected := float64(need) * max(1, float64(r.in.Size)/float64(r.bytes)); {
	case r.accumulator != nil:
	case r.in.Size == 0 || r.bytes == 0:
		if float64(need)*rowBytes < 16<<20 {
			capacity = 2 * float64(need)
		}
	case r.plan.stream == nil && r.plan.budget.Check(expected/2*rowBytes) != nil:
		return r.in.Errorf(0, "%w", r.plan.checkMemory(r.need(expected)))
	default:
		capacity = max(1.02*expected+2, 1.1*float64(r.capacity))
		// Room beyond the point of streaming is made only once that has been passed.
		if most := 1.02 * r.plan.mostHeld(len(r.stored)) / rowBytes; r.plan.stream != nil && float64(need) < most {
			capacity = min(capacity, most)
		}
	}
	r.capacity = max(need, int(min(capacity, r.plan.budget.Bytes()/rowBytes, sparse.MaxRows)))

	// Columns share slabs that are large enough to waste nothing, and small
	// enough that the old ones go while the new ones come.
	const slabValues = 128 << 10
	recycler := memory.Recycler{Total: int(rowBytes) * r.rows}
	for sharing := range slices.Chunk(r.stored, slabValues/r.capacity+1) {
		slab := make([]float64, len(sharing)*r.capacity)
		for _, c := range sharing {
			c.values, slab = append(slab[:0:r.capacity], c.values...), slab[r.capacity:]
		}
		recycler.Release(8 * len(sharing) * r.rows)
	}
	return nil
}
