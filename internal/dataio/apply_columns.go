package dataio

import (
	"cmp"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/design"
)

// chunk holds some rows of the bound columns, each in its binding's place.
// A missing value is NaN, and a level is its outcome in the binding.
type chunk struct {
	rows    int
	columns []design.Column
	labels  []string
	// line gives a row's line.
	line func(row int) int
}

// applyColumns reads a table or a matrix.
func (a *applier) applyColumns() error {
	bindings, err := a.bind()
	if err != nil {
		return err
	}
	switch {
	case a.table != nil:
		err = a.applyTable(bindings)
	case a.array != nil:
		err = a.eachPiece(a.opts.Memory, func(first int) error { return a.applyMatrix(bindings, first) })
	default:
		err = a.applyMatrix(bindings, 0)
	}
	if err != nil {
		return err
	}
	for _, b := range bindings {
		if b.unseenRows > 0 {
			a.warn(b.unseenLine, "column %s has levels that the training data lacked, such as %s; its indicators are 0 in %s",
				cell.Quote(b.name), listQuoted(b.unseen), cell.Count(b.unseenRows, "row"))
		}
	}
	return nil
}

func (a *applier) applyTable(bindings []*binding) error {
	modes := make([]delimited.Mode, a.table.Width)
	for _, b := range bindings {
		if err := a.checkFormulas(b.position, b.role); err != nil && b.role != RoleLabel {
			return err
		}
		modes[b.position] = delimited.Value
		if b.levels != nil || b.role == RoleLabel {
			modes[b.position] = delimited.Verbatim
		}
	}
	return a.table.Scan(modes, a.opts.Threads, func(block *delimited.Block) error {
		c, err := a.blockChunk(bindings, block)
		if err != nil {
			return err
		}
		return a.encodeChunk(bindings, c)
	})
}

func (a *applier) blockChunk(bindings []*binding, block *delimited.Block) (chunk, error) {
	c := chunk{rows: len(block.Lines), columns: make([]design.Column, len(bindings)), line: func(row int) int { return block.Lines[row] }}
	slab := make([]float64, len(block.Values))
	for slot := range c.columns {
		c.columns[slot].Values, slab = slab[:c.rows:c.rows], slab[c.rows:]
		gather(c.columns[slot].Values, block.Values[slot:], len(bindings))
	}
	for _, text := range block.Texts {
		b, line := bindings[text.Slot], block.Lines[text.Row]
		if b.role == RoleLabel {
			label, err := a.decode(text.Value, line)
			if err != nil {
				return c, err
			}
			c.labels = append(c.labels, label)
			continue
		}
		value, err := a.readWord(b, text.Value, line)
		if err != nil {
			return c, err
		}
		c.columns[text.Slot].Values[text.Row] = value
	}
	return c, nil
}

// applyMatrix reads the rows of a matrix that follow the first so many.
func (a *applier) applyMatrix(bindings []*binding, first int) error {
	c := chunk{rows: a.matrix.Rows, columns: make([]design.Column, len(bindings)), line: func(row int) int { return first + row + 1 }}
	for slot, b := range bindings {
		column := a.matrix.Columns[b.position]
		if !column.Dense() && (b.levels != nil || b.role == RoleTarget) {
			column = design.Column{Values: sparse.Expand(column, c.rows)}
		}
		a.missing.Blank(column.Values)
		if c.columns[slot] = column; b.levels == nil {
			continue
		}
		for row, value := range column.Values {
			var err error
			if column.Values[row], err = a.readWord(b, []byte(a.numberLevel(value)), c.line(row)); err != nil {
				return err
			}
		}
	}
	return a.encodeChunk(bindings, c)
}

// readWord returns what a chunk holds for a cell that was not read as a number.
func (a *applier) readWord(b *binding, text []byte, line int) (float64, error) {
	code, known := b.codes[string(text)]
	if !known {
		name, err := a.levelName(text, line)
		if err != nil {
			return 0, err
		}
		code, known = b.levels[a.schema.levelKey(name)]
		switch {
		case known:
			a.warnOfGenotype(b, name, line)
		case name == MissingLevel && (b.levels == nil || b.role == RoleTarget):
			return math.NaN(), nil
		case b.levels == nil:
			return 0, a.cellError(line, b.position, "%s", a.notANumber(name, b.position, false))
		case b.role == RoleTarget:
			return 0, a.cellError(line, b.position, "%s", a.unknownClass(name))
		default:
			code, b.unseenLine = unseenLevel, cmp.Or(b.unseenLine, line)
			if len(b.unseen) < 3 && !slices.Contains(b.unseen, name) {
				b.unseen = append(b.unseen, name)
			}
		}
		if b.codes == nil {
			b.codes = map[string]int{}
		}
		if len(b.codes) < 2*len(b.levels)+100 {
			b.codes[string(text)] = code
		}
	}
	if code == unseenLevel {
		b.unseenRows++
	}
	return float64(code), nil
}

// encodeChunk turns a chunk into a batch, and delivers it.
func (a *applier) encodeChunk(bindings []*binding, c chunk) error {
	var y []float64
	if slot := slices.IndexFunc(bindings, func(b *binding) bool { return b.role == RoleTarget }); slot >= 0 {
		y = c.columns[slot].Values
	}
	batch := a.newBatch(c.rows, y)
	if c.labels != nil {
		batch.Labels, batch.LabelName = c.labels, a.header.labelName
	}
	policy := cmp.Or(a.opts.Missing, a.schema.Missing, MissingError)
	if err := a.takeWeightsAndOffset(&batch, bindings, c, policy); err != nil {
		return err
	}
	columns := make([]design.Column, a.schema.Len())
	faultRow, faultColumn := c.rows, 0
	for slot, b := range bindings {
		values := c.columns[slot].Values
		switch {
		case b.role != RoleFeature:
			continue
		case b.levels != nil:
			for row, value := range values {
				if j := int(value); j >= 0 {
					columns[j].Index, columns[j].Values = append(columns[j].Index, int32(row)), append(columns[j].Values, 1)
				}
			}
			continue
		}
		columns[b.feature] = c.columns[slot]
		for row, value := range values { // Only a dense column can lack values.
			if !math.IsNaN(value) {
				continue
			}
			switch values[row] = 0; {
			case policy == MissingMean:
				values[row] = b.mean
			case policy == MissingDrop:
				batch.markIncomplete(row, c.rows)
			case row < faultRow && (batch.Incomplete == nil || !batch.Incomplete[row]):
				faultRow, faultColumn = row, b.position
			}
		}
	}
	if faultRow < c.rows {
		return a.cellError(c.line(faultRow), faultColumn,
			"the value is missing; give such rows no result with --missing drop, or use the training mean with --missing mean")
	}
	return a.deliver(batch, c.rows, columns)
}
