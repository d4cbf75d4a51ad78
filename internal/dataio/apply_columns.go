package dataio

import (
	"cmp"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/design"
)

// applyColumns reads a table or a matrix.
func (a *applier) applyColumns() error {
	bindings, err := a.bind()
	if err != nil {
		return err
	}
	modes, byPosition := make([]delimited.Mode, a.header.width()), make([]*binding, a.header.width())
	for _, b := range bindings {
		if err := a.checkReadable(b.position, b.role); err != nil && b.role != RoleLabel {
			return err
		}
		modes[b.position], byPosition[b.position] = modeFor(b.role, b.levels != nil), b
	}
	err = a.scan(request{modes: modes, keep: true}, func(c *columnBatch) error {
		labels, err := a.readTexts(byPosition, c)
		if err == nil && a.format.kind == matrixFile {
			err = a.readNumbers(bindings, c)
		}
		if err != nil {
			return err
		}
		return a.encodeBatch(bindings, c, labels)
	})
	if err != nil {
		return explainShortage(err, a.unstreamable)
	}
	for _, b := range bindings {
		if b.unseenRows > 0 {
			a.in.Warnf(b.unseenLine, "column %s has levels that the training data lacked, such as %s; its indicators are 0 in %s",
				cell.Quote(b.name), cell.ListQuoted(b.unseen), cell.Count(b.unseenRows, "row"))
		}
	}
	return nil
}

// readTexts puts the value of each text in its cell of the batch, and returns the row labels.
func (a *applier) readTexts(byPosition []*binding, c *columnBatch) (labels []string, err error) {
	for _, text := range c.texts {
		b, line := byPosition[text.Column], c.line(int(text.Row))
		if b.role == RoleLabel {
			labels = append(labels, "")
			labels[len(labels)-1], err = a.decode(text.Value, line)
		} else {
			c.columns[text.Column].Values[text.Row], err = a.readWord(b, text.Value, line)
		}
		if err != nil {
			return nil, err
		}
	}
	return labels, nil
}

// readNumbers finds the missing values among a matrix's numbers, and the levels that they name.
func (a *applier) readNumbers(bindings []*binding, c *columnBatch) (err error) {
	for _, b := range bindings {
		column := &c.columns[b.position]
		if !column.Dense() && (b.levels != nil || b.role == RoleTarget) {
			*column = design.Column{Values: column.AppendRows(nil, 0, c.rows)}
		}
		a.missing.Blank(column.Values)
		if b.levels == nil {
			continue
		}
		for row, value := range column.Values {
			if column.Values[row], err = a.readWord(b, []byte(a.numberLevel(value)), c.line(row)); err != nil {
				return err
			}
		}
	}
	return nil
}

// readWord returns the value of a cell that was not read as a number: the place of its level
// or class, or NaN if it is missing or its level is new.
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
		return math.NaN(), nil
	}
	return float64(code), nil
}

// encodeBatch turns the file's columns into the model's features, and delivers them.
func (a *applier) encodeBatch(bindings []*binding, c *columnBatch, labels []string) error {
	var y []float64
	if target := find(bindings, func(b *binding) bool { return b.role == RoleTarget }); target != nil {
		y = c.columns[target.position].Values
	}
	batch := a.newBatch(c.rows, y)
	if labels != nil {
		batch.Labels, batch.LabelName = labels, a.header.labelName
	}
	policy := a.policy()
	if err := a.takeWeightsAndOffset(&batch, bindings, c); err != nil {
		return err
	}
	columns := make([]design.Column, a.schema.Len())
	faultRow, faultColumn := c.rows, 0
	for _, b := range bindings {
		if b.role != RoleFeature {
			continue
		}
		for _, i := range b.encode(columns, c.columns[b.position]) {
			switch row := int(i); {
			case policy == MissingDrop:
				batch.markIncomplete(row, c.rows)
			case policy != MissingMean && row < faultRow && batch.IsUsable(row):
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

// takeWeightsAndOffset copies the weights and the offset from columns that are not yet encoded.
func (a *applier) takeWeightsAndOffset(batch *Batch, bindings []*binding, c *columnBatch) (err error) {
	for _, b := range bindings {
		if b.role == RoleOffset {
			batch.Offset, err = a.takeColumn(batch, c, b.position, RoleOffset)
		}
		if b.weighs && err == nil {
			batch.Weights, err = a.takeColumn(batch, c, b.position, RoleWeight)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// takeColumn returns a checked copy of the weights or the offset. These are never filled
// in, so a missing one makes its row incomplete or is an error.
func (a *applier) takeColumn(batch *Batch, c *columnBatch, position int, role Role) ([]float64, error) {
	values := c.columns[position].AppendRows(nil, 0, c.rows)
	for row, value := range values {
		switch {
		case role == RoleWeight && weightFault(value) != "":
			return nil, a.cellError(c.line(row), position, "%s", weightFault(value))
		case isPresent(value):
		case a.policy() != MissingDrop && batch.IsUsable(row):
			return nil, a.cellError(c.line(row), position, "%s", missingFault(role))
		default:
			values[row] = 0
			batch.markIncomplete(row, c.rows)
		}
	}
	return values, nil
}
