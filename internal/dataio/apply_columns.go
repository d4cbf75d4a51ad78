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
	if err := a.findLabelColumns(bindings); err != nil {
		return err
	}
	width := a.header.width()
	modes, byPosition, labels := make([]delimited.Mode, width), make([]*binding, width), make([]*labelColumn, width)
	for _, b := range bindings {
		if err := a.checkReadable(b.position, b.role); err != nil {
			return err
		}
		modes[b.position], byPosition[b.position] = modeFor(b.levels != nil), b
	}
	for _, l := range a.labels {
		modes[l.position], labels[l.position] = delimited.Verbatim, l
	}
	err = a.scan(request{modes: modes, keep: true}, func(c *columnBatch) error {
		for _, b := range bindings {
			if b.values = c.columns[b.position]; !b.values.Dense() && (b.levels != nil || b.role == RoleTarget) {
				b.values = design.Column{Values: b.values.AppendRows(nil, 0, c.rows)}
			}
		}
		err := a.readTexts(byPosition, labels, c)
		if err == nil && a.format.kind == matrixFile {
			err = a.readNumbers(bindings, c)
		}
		if err != nil {
			return err
		}
		return a.encodeBatch(bindings, c)
	})
	if err != nil {
		return explainShortage(err, a.unstreamable)
	}
	a.warnOfUnseen(bindings)
	return nil
}

// warnOfUnseen points out the levels that training lacked, in some bindings and in those that are lent.
func (a *applier) warnOfUnseen(bindings []*binding) {
	for _, b := range slices.Concat(bindings, a.lent) {
		if b.unseenRows > 0 {
			a.fileOf(b).in.Warnf(b.unseenLine, "column %s has levels that the training data lacked, such as %s; its indicators are 0 in %s",
				cell.Quote(b.name), cell.ListQuoted(b.unseen), cell.Count(b.unseenRows, "row"))
		}
	}
}

// readTexts gives each text of a batch to its labels, and its value to its binding. Both lists are by position.
func (a *applier) readTexts(bindings []*binding, labels []*labelColumn, c *columnBatch) (err error) {
	for _, l := range a.labels {
		l.release()
	}
	for _, text := range c.texts {
		b, l := bindings[text.Column], labels[text.Column]
		if l != nil {
			l.add(text.Value)
		}
		if b == nil {
			continue
		}
		value := &b.values.Values[text.Row]
		if l != nil && b.levels == nil { // Its numbers come as text too.
			if number, ok := a.style.Parse(text.Value); ok && !a.missing.Number(number) {
				*value = number
				continue
			}
		}
		if *value, err = a.readWord(b, text.Value, c.line(int(text.Row))); err != nil {
			return err
		}
	}
	return nil
}

// readNumbers finds the missing values among a matrix's numbers, and the levels that they name.
func (a *applier) readNumbers(bindings []*binding, c *columnBatch) (err error) {
	for _, b := range bindings {
		a.missing.Blank(b.values.Values)
		if b.levels == nil {
			continue
		}
		for row, value := range b.values.Values {
			if b.values.Values[row], err = a.readWord(b, []byte(a.numberLevel(value)), c.line(row)); err != nil {
				return err
			}
		}
	}
	return nil
}

// readWord returns the value of a cell that was not read as a number: the place of its level
// or class, or NaN if it is missing or its level is new.
func (a *applier) readWord(b *binding, text []byte, line int) (float64, error) {
	name, known := b.names[string(text)]
	if !known {
		var err error
		if name, err = a.levelName(text, line); err != nil {
			return 0, err
		}
		b.names = remember(b, b.names, string(text), name)
	}
	return a.readLevel(b, name, line)
}

// readLevel is readWord for the name of a level.
func (a *applier) readLevel(b *binding, name string, line int) (float64, error) {
	code, known := b.codes[name]
	if !known {
		code, known = b.levels[a.schema.levelKey(name)]
		switch f := a.fileOf(b); {
		case known:
			a.warnOfGenotype(b, name, line)
		case name == MissingLevel && (b.levels == nil || b.role != RoleFeature):
			return math.NaN(), nil
		case b.levels != nil && b.role.describesTime():
			var err error
			if code, err = a.newTimeLevel(b, name, line); err != nil {
				return 0, err
			}
		case b.role == RoleTarget && (b.levels != nil || b.lent != nil):
			return 0, f.cellError(line, b.position, "%s", a.unknownClass(name))
		case b.levels == nil:
			return 0, f.cellError(line, b.position, "%s", f.notANumber(name, b.position, false))
		default:
			code, b.unseenLine = unseenLevel, cmp.Or(b.unseenLine, line)
			if len(b.unseen) < 3 && !slices.Contains(b.unseen, name) {
				b.unseen = append(b.unseen, name)
			}
		}
		b.codes = remember(b, b.codes, name, code)
	}
	if code == unseenLevel {
		b.unseenRows++
		return math.NaN(), nil
	}
	return float64(code), nil
}

// remember adds to one of a binding's caches, unless that is full.
func remember[T string | int](b *binding, cache map[string]T, key string, value T) map[string]T {
	if cache == nil {
		cache = map[string]T{}
	}
	if len(cache) < 2*len(b.levels)+100 {
		cache[key] = value
	}
	return cache
}

// encodeBatch turns the values of some bindings, and of those that are lent, into the model's features, and
// delivers them.
func (a *applier) encodeBatch(bindings []*binding, c *columnBatch) error {
	var batch Batch
	if err := cmp.Or(a.addLabels(&batch, c), a.addLent(&batch, c)); err != nil {
		return err
	}
	bindings = append(slices.Clip(bindings), a.lent...)
	a.decodePhenotypes(bindings)
	batch.setResponses(bindings, len(a.schema.Responses))
	if err := cmp.Or(a.takeWeightsAndOffset(&batch, bindings, c), a.takeTimes(&batch, bindings, c), a.transformCounts(bindings, c)); err != nil {
		return err
	}
	policy, columns := a.policy(), make([]design.Column, a.schema.Len())
	var faulty *binding
	faultRow := c.rows
	for _, b := range bindings {
		var missing []int32
		switch b.role {
		case RoleFeature:
			missing = b.encode(columns, b.values)
		case roleCount:
			missing = encoder{}.encode(make([]design.Column, 1), b.values)
		default:
		}
		for _, i := range missing {
			switch row := int(i); {
			case policy == MissingDrop:
				batch.markIncomplete(row, c.rows)
			case policy != MissingMean && row < faultRow && batch.IsUsable(row):
				faultRow, faulty = row, b
			}
		}
	}
	if faulty != nil {
		return a.fileOf(faulty).cellError(a.lineOf(faulty, c, faultRow), faulty.position,
			"the value is missing; give such rows no result with --missing drop, or use the training mean with --missing mean")
	}
	return a.deliver(batch, c.rows, columns)
}

// transformCounts applies the model's transform to the values of its counts.
func (a *applier) transformCounts(bindings []*binding, c *columnBatch) error {
	t := a.schema.Transform
	if t == "" {
		return nil
	}
	var counts, features []design.Column
	isFeature := func(b *binding) bool { return b.role == RoleFeature && b.levels == nil && !b.covariate }
	for _, b := range bindings {
		if b.role != roleCount && !isFeature(b) {
			continue
		}
		if row, fault := t.countFault(b.values); row >= 0 {
			return a.cellError(c.line(row), b.position, "%s, as the model's features are; give the counts themselves", fault)
		}
		if counts = append(counts, b.values); isFeature(b) {
			features = append(features, b.values)
		}
	}
	sizes := t.measure(counts, c.rows)
	a.warnOfShallowSamples(t, sizes, c.line)
	t.apply(features, sizes.shifts, 1)
	for _, b := range bindings {
		if isFeature(b) {
			b.values, features = features[0], features[1:]
		}
	}
	return nil
}

// takeWeightsAndOffset copies the weights and the offset from columns that are not yet encoded.
func (a *applier) takeWeightsAndOffset(batch *Batch, bindings []*binding, c *columnBatch) (err error) {
	for _, b := range bindings {
		if b.role == RoleOffset {
			batch.Offset, err = a.takeColumn(batch, c, b, RoleOffset)
		}
		if b.weighs && err == nil {
			batch.Weights, err = a.takeColumn(batch, c, b, RoleWeight)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// takeColumn returns a checked copy of a column that is required. These are never filled
// in, so a missing one makes its row incomplete or is an error.
func (a *applier) takeColumn(batch *Batch, c *columnBatch, b *binding, role Role) ([]float64, error) {
	values := b.values.AppendRows(nil, 0, c.rows)
	for row, value := range values {
		switch {
		case role == RoleWeight && weightFault(value) != "":
			return nil, a.fileOf(b).cellError(a.lineOf(b, c, row), b.position, "%s", weightFault(value))
		case isPresent(value):
		case a.policy() != MissingDrop && batch.IsUsable(row):
			return nil, a.fileOf(b).cellError(a.lineOf(b, c, row), b.position, "%s", missingFault(role))
		default:
			values[row] = 0
			batch.markIncomplete(row, c.rows)
		}
	}
	return values, nil
}
