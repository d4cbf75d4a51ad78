package dataio

import (
	"cmp"
	"errors"
	"runtime/debug"
	"slices"

	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/memory"
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/design"
)

// tableLoader moves the batches of a tableFile into a frame's columns.
type tableLoader struct {
	*loader
	// byPosition and labelsByPosition have the frame's column and its labels, or nil, for each column of the file.
	byPosition       []*column
	labelsByPosition []*labelColumn
	// capacity is the number of rows that every dense column has room for.
	capacity int
	// cells counts the cells read so far, bytes the input that they took, and faultAt is cells when the first
	// fault was found, or 0.
	cells, bytes, faultAt int
	// dense are the columns that have a value for each row: all but the labels and the sparse features.
	dense []*column
	// hasText says that some cell so far was not a number.
	hasText bool
}

// cellsPastFault is how much more of a faulty file is read, to find its other faults. Tests lower it.
var cellsPastFault = 5_000_000

func (l *loader) readTable() error {
	width := l.header.width()
	t := &tableLoader{loader: l, byPosition: make([]*column, width), labelsByPosition: make([]*labelColumn, width)}
	modes := make([]delimited.Mode, width)
	for _, c := range l.columns {
		c.fault = l.checkReadable(c.position, c.role)
		modes[c.position], t.byPosition[c.position] = modeFor(c.categorical), c
	}
	for _, labels := range l.labels {
		modes[labels.position], t.labelsByPosition[labels.position] = delimited.Verbatim, labels
	}
	t.listDense()
	if features := countTrue(l.feature); l.plan.stream != nil && !l.plan.stream.countOnly && features > maxSummed {
		l.plan.forbidStreaming("%s", tooWide(features))
	}
	err := l.scan(request{modes: modes}, t.add)
	if l.accumulator == nil && (err == nil || errors.Is(err, errGivenUp)) {
		if _, err := l.demoteLabels(); err != nil {
			return err
		}
	}
	if err == nil {
		l.warnOfTotals()
	}
	return err
}

func (t *tableLoader) listDense() {
	t.dense = slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool { return c.role == RoleLabel || c.nonZeros != nil })
}

func (t *tableLoader) add(b *columnBatch) error {
	// A batch waits for the next, so that the last row is in the frame at the end.
	if t.accumulator != nil {
		if err := t.release(); err != nil {
			return err
		}
	}
	first := t.rows
	t.bytes, t.cells = t.bytes+b.bytes, t.cells+b.rows*len(t.columns)
	t.addSparse(b)
	if !b.whole {
		if err := t.reserve(first + b.rows); err != nil {
			return err
		}
	}
	for i := range b.rows {
		t.lines.add(t.rows, b.line(i))
		t.rows++
	}
	for _, c := range t.dense {
		if numbers := &b.columns[c.position]; b.whole && numbers.Dense() {
			c.values = numbers.Values
		} else {
			c.values = numbers.AppendRows(c.values, 0, b.rows)
		}
		values := c.values[first:]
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
	if err := t.checkSoFar(); err != nil {
		return err
	}
	if t.accumulator == nil {
		return t.checkSize()
	}
	if labels := t.doubtfulLabels(); labels != nil {
		return t.lateObstacle(labels.obstacle())
	}
	return nil
}

// addSparse adds a batch to the features that are sparse. A feature is so from the first batch, until a batch
// has it dense.
func (t *tableLoader) addSparse(b *columnBatch) {
	changed := false
	for _, c := range t.columns {
		numbers := b.columns[c.position]
		switch {
		case c.nonZeros == nil && (t.allRows() > 0 || numbers.Dense() || c.role != RoleFeature):
			continue
		case numbers.Dense():
			c.values, c.nonZeros, changed = c.nonZeros.AppendRows(nil, 0, t.rows), nil, true
			continue
		case c.nonZeros == nil:
			c.nonZeros, c.firstNumber, changed = new(design.Column), numberAt{line: b.line(0), value: numbers.AppendRows(nil, 0, 1)[0]}, true
		}
		for _, i := range numbers.Index {
			c.nonZeros.Index = append(c.nonZeros.Index, int32(t.rows)+i)
		}
		c.nonZeros.Values, c.numbers = append(c.nonZeros.Values, numbers.Values...), c.numbers+b.rows
	}
	if changed {
		t.listDense()
		t.plan.forbidStreaming("its columns are sparse; save it in LIBSVM format")
	}
}

// addTexts reads the cells that are not numbers, in a batch that starts at a row.
func (t *tableLoader) addTexts(texts []delimited.Text, first int) (err error) {
	for _, text := range texts {
		labels := t.labelsByPosition[text.Column]
		if labels != nil {
			labels.add(text.Value)
		}
		switch c := t.byPosition[text.Column]; {
		case c == nil || c.role == RoleLabel:
		case labels != nil:
			err = t.setCell(c, first+int(text.Row), text.Value)
		default:
			err = t.setText(c, first+int(text.Row), text.Value)
		}
		if c := t.byPosition[text.Column]; err != nil && c.role == RoleDropped { // Only Inspect reads it, and a fit would go on.
			c.fault, err = cmp.Or(c.fault, err), nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// need is about the memory that it takes to keep and use so many rows.
func (t *tableLoader) need(rows float64) float64 {
	values := rows * float64(max(len(t.dense), 1))
	if t.isSheet {
		return 16 * values // This leaves half of the memory to the data.
	}
	return memory.LeastFit(values, rows)
}

// checkSize starts streaming if the rows so far call for it, or refuses the file if they do not fit.
func (t *tableLoader) checkSize() error {
	h := footprint{rows: t.rows, bytes: 8 * float64(t.rows) * float64(len(t.dense)), need: t.need(float64(t.rows))}
	for _, labels := range t.labels {
		h.bytes, h.need = h.bytes+float64(labels.bytes), h.need+float64(labels.bytes)
	}
	for _, c := range t.columns {
		if c.role != RoleFeature {
			continue
		}
		h.features, h.entries = h.features+1, h.entries+t.rows
		switch {
		case c.nonZeros != nil:
			h.need += 16 * float64(len(c.nonZeros.Index))
		case c.isText():
			h.features += len(c.words.spellings) - 1
		case c.numbers < t.rows && t.opts.Missing == MissingMean:
			h.features++ // Its missing cells need an indicator.
		}
	}
	streams, err := t.shouldStream(h)
	if err != nil {
		return err
	}
	if streams {
		// The rows so far decide which columns are labels.
		demoted, err := t.demoteLabels()
		switch labels := t.doubtfulLabels(); {
		case err != nil:
			return err
		case demoted:
			t.listDense()
			if err := t.checkSoFar(); err != nil {
				return err
			}
			return t.checkSize()
		case labels == nil:
			t.beginSums()
			return nil
		default:
			t.plan.forbidStreaming("%s", labels.obstacle())
		}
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
	for _, labels := range t.labels {
		labels.release()
	}
	t.listDense() // The join may have shown a column to be labels.
	if first {
		for _, c := range t.dense {
			c.values = nil
		}
		t.capacity = 0
		debug.FreeOSMemory()
	}
	return nil
}

// checkSoFar looks for faults in the rows so far, and gives up a large file some way past the first.
func (t *tableLoader) checkSoFar() error {
	for _, c := range t.columns {
		if t.hasText && c.isText() {
			c.judge(t.checkCells)
		}
		mayJoin := t.sheets != nil && t.labelsByPosition[c.position] != nil // It would then be labels, and have no fault.
		if c.fault != nil && c.role != RoleDropped && !mayJoin && t.faultAt == 0 {
			t.faultAt = t.cells
		}
	}
	if t.faultAt > 0 && t.cells-t.faultAt > cellsPastFault && t.inspector == nil && !t.isSheet {
		return errGivenUp
	}
	return nil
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
	rowBytes := 8 * float64(max(len(t.dense), 1))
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
		if most := 1.02 * t.plan.mostHeld(len(t.dense)) / rowBytes; t.plan.stream != nil && float64(need) < most {
			capacity = min(capacity, most)
		}
	}
	t.capacity = max(need, int(min(capacity, t.plan.budget.Bytes()/rowBytes, sparse.MaxRows)))

	// Columns share slabs that are large enough to waste nothing, and small
	// enough that the old ones go while the new ones come.
	const slabValues = 128 << 10
	recycler := memory.Recycler{Total: int(rowBytes) * t.rows}
	for sharing := range slices.Chunk(t.dense, slabValues/t.capacity+1) {
		slab := make([]float64, len(sharing)*t.capacity)
		for _, c := range sharing {
			c.values, slab = append(slab[:0:t.capacity], c.values...), slab[t.capacity:]
		}
		recycler.Release(8 * len(sharing) * t.rows)
	}
	return nil
}
