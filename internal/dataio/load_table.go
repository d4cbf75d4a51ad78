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
	if err := l.scan(request{modes: modes}, t.add); err != nil {
		return err
	}
	if err := l.demoteRepeatedLabels(); err != nil {
		return err
	}
	l.warnOfTotals()
	return nil
}

func (t *tableLoader) add(b *columnBatch) error {
	// A batch waits for the next, so that the last row is in the frame at the end.
	if t.accumulator != nil {
		if err := t.release(); err != nil {
			return err
		}
	}
	first := t.rows
	t.bytes += b.bytes
	if err := t.reserve(first + b.rows); err != nil {
		return err
	}
	for i := range b.rows {
		t.lines.add(t.rows, b.line(i))
		t.rows++
	}
	for _, c := range t.stored {
		values := b.columns[c.position].Values
		c.values = append(c.values, values...)
		numbers := countPresent(values)
		if c.numbers == 0 && numbers > 0 {
			i := slices.IndexFunc(values, isPresent)
			c.firstNumber = numberAt{line: b.line(i), value: values[i]}
		}
		c.numbers += numbers
	}
	if err := t.addTexts(b.texts, first); err != nil {
		return err
	}
	t.hasText = t.hasText || len(b.texts) > 0
	if t.hasText {
		if err := t.checkSoFar(); err != nil {
			return err
		}
	}
	if t.accumulator == nil {
		return t.checkSize()
	}
	if t.labelsInDoubt() {
		return t.lateObstacle(t.labelObstacle())
	}
	return nil
}

// addTexts reads the cells that are not numbers, in a batch that starts at a row.
func (t *tableLoader) addTexts(texts []delimited.Text, first int) (err error) {
	for _, text := range texts {
		switch c := t.byPosition[text.Column]; {
		case c.role == RoleLabel:
			t.labels.add(text.Value)
		case c == t.unlabelled:
			err = t.setCell(c, first+int(text.Row), text.Value)
		default:
			err = t.setText(c, first+int(text.Row), text.Value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// need is about the memory that it takes to keep and use so many rows.
func (t *tableLoader) need(rows float64) float64 {
	values := rows * float64(max(len(t.stored), 1))
	if t.responseOnly {
		return 16 * values // This leaves half of the memory to the data.
	}
	return memory.LeastFit(values, rows)
}

// checkSize starts streaming if the rows so far call for it, or refuses the file if they do not fit.
func (t *tableLoader) checkSize() error {
	h := footprint{rows: t.rows, bytes: 8 * float64(t.rows) * float64(len(t.stored)), need: t.need(float64(t.rows))}
	if t.labels != nil {
		h.bytes, h.need = h.bytes+float64(t.labels.bytes), h.need+float64(t.labels.bytes)
	}
	for _, c := range t.columns {
		if c.role != RoleFeature {
			continue
		}
		h.features, h.entries = h.features+1, h.entries+t.rows
		if c.isText() {
			h.features += len(c.words.spellings) - 1
		} else if c.numbers < t.rows && t.opts.Missing == MissingMean {
			h.features++ // Its missing cells need an indicator.
		}
	}
	streams, err := t.shouldStream(h)
	switch label := t.column(RoleLabel); {
	case err != nil:
		return err
	case !streams:
	case !t.labelsInDoubt():
		t.beginSums()
		return nil
	default:
		if err := t.demoteRepeatedLabels(); err != nil {
			return err
		}
		if t.labels != nil {
			t.plan.forbidStreaming("%s", t.labelObstacle())
			break
		}
		t.unlabelled, t.stored = label, t.columns
		label.values = slices.Grow(label.values, t.capacity-t.rows)
		if err := t.checkSoFar(); err != nil {
			return err
		}
		return t.checkSize()
	}
	if err := t.plan.checkMemory(h.need); err != nil {
		return t.in.Errorf(0, "%w", err)
	}
	return nil
}

// release sums up the rows in the frame. The first time, it gives their memory back.
func (t *tableLoader) release() error {
	first := t.released == 0
	if err := t.drain(); err != nil {
		return err
	}
	if t.labels != nil {
		t.labels.release()
	}
	if first {
		for _, c := range t.stored {
			c.values = nil
		}
		t.capacity = 0
		debug.FreeOSMemory()
	}
	return nil
}

// checkSoFar refuses a faulty file without reading the rest. Of several faulty
// columns it reports the one whose first word comes first.
func (t *tableLoader) checkSoFar() error {
	var worst *column
	for _, c := range t.columns {
		if c.isText() && t.judge(c, t.checkCells) != nil && (worst == nil || c.words.spellings[0].line < worst.words.spellings[0].line) {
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
func (t *tableLoader) reserve(need int) error {
	if need <= t.capacity {
		return nil
	}
	if need > maxRows {
		return t.tooManyRows()
	}
	rowBytes := 8 * float64(max(len(t.stored), 1))
	capacity := 1.3 * float64(need)
	switch expected := float64(need) * max(1, float64(t.in.Size)/float64(t.bytes)); {
	case t.accumulator != nil:
	case t.in.Size == 0 || t.bytes == 0:
		if float64(need)*rowBytes < 16<<20 {
			capacity = 2 * float64(need)
		}
	case t.plan.stream == nil && t.plan.budget.Check(expected/2*rowBytes) != nil:
		return t.in.Errorf(0, "%w", t.plan.checkMemory(t.need(expected)))
	default:
		capacity = max(1.02*expected+2, 1.1*float64(t.capacity))
		// Room beyond the point of streaming is made only once that has been passed.
		if most := 1.02 * t.plan.mostHeld(len(t.stored)) / rowBytes; t.plan.stream != nil && float64(need) < most {
			capacity = min(capacity, most)
		}
	}
	t.capacity = max(need, int(min(capacity, t.plan.budget.Bytes()/rowBytes, sparse.MaxRows)))

	// Columns share slabs that are large enough to waste nothing, and small
	// enough that the old ones go while the new ones come.
	const slabValues = 128 << 10
	recycler := memory.Recycler{Total: int(rowBytes) * t.rows}
	for sharing := range slices.Chunk(t.stored, slabValues/t.capacity+1) {
		slab := make([]float64, len(sharing)*t.capacity)
		for _, c := range sharing {
			c.values, slab = append(slab[:0:t.capacity], c.values...), slab[t.capacity:]
		}
		recycler.Release(8 * len(sharing) * t.rows)
	}
	return nil
}
