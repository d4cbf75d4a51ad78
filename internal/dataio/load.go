package dataio

import (
	"cmp"
	"context"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
	"owlreg/internal/usage"
)

// Load reads training data. It keeps the rows, unless opts.Stream allows it to sum them up
// and they are many.
func Load(ctx context.Context, src Source, opts Options, log Logger) (*Dataset, error) {
	l, err := readTraining(ctx, src, opts, nil, log)
	if err != nil {
		return nil, err
	}
	return l.dataset()
}

// dataset makes a Dataset from the frame, which cannot be used afterwards.
func (l *loader) dataset() (*Dataset, error) {
	opts := l.opts
	d := &Dataset{Rows: &Rows{}, Schema: Schema{Layout: l.header.layout, Span: l.header.span, Sparse: l.isSparse, NA: l.na}}
	d.Schema.KeepsCase = opts.ExactLevels
	d.Memory, d.obstacle = opts.Memory, l.plan.obstacle
	if !l.isSparse {
		d.Schema.Missing = cmp.Or(opts.Missing, MissingError)
	}
	source, err := l.findResponse(&d.Schema)
	if err != nil {
		return nil, err
	}
	target := source.column(RoleTarget)
	l.response = target
	l.filterRows()
	if err := l.filter.judgeRows(d.Schema.Target); err != nil {
		return nil, err
	}
	rows := l.rows
	if l.accumulator != nil {
		if err := l.accumulator.close(); err != nil {
			return nil, err
		}
		rows = l.accumulator.rows
	}

	d.Y = target.values
	if target.isText() {
		classes := source.factor(target, rows)
		d.Schema.Classes = classes.Levels
		if len(classes.Levels) < 2 {
			return nil, source.in.Errorf(0, "the response %s is %s in every row; choose another with --target",
				cell.Quote(d.Schema.Target), cell.Quote(classes.Levels[0]))
		}
		for i, code := range classes.Codes {
			d.Y[i] = float64(code)
		}
	}
	d.Fold, d.RowGroup = l.factor(l.column(RoleFold), rows), l.factor(l.column(RoleRowGroup), rows)
	if err := l.takeWeightsAndOffset(d); err != nil {
		return nil, err
	}
	for _, j := range []int{l.weight, l.fold, l.rowGroup} {
		if j >= 0 && j != l.offset && d.Schema.Layout == Positional {
			d.Schema.SetAside = append(d.Schema.SetAside, l.header.name(j))
		}
	}
	if err := l.checkUnpenalized(opts.Unpenalized); err != nil {
		return nil, err
	}
	var columns []design.Column
	var filled []filledCells
	if l.isSparse {
		columns = l.sparseFeatures(d)
	} else {
		columns, filled = l.denseFeatures(d, rows)
	}
	if len(columns) == 0 {
		return nil, l.noFeatures(opts)
	}
	d.setMatrix(design.NewMatrix(l.rows, columns), filled)
	if l.accumulator != nil {
		l.accumulator.finish(d)
	}
	return d, l.interrupted()
}

// findResponse returns the frame that holds the response, and names it in schema.
func (l *loader) findResponse(schema *Schema) (*frame, error) {
	source, err := l.responseFrame()
	if err != nil {
		return nil, err
	}
	if source == l.frame {
		target := l.column(RoleTarget)
		if target == nil {
			return nil, l.noResponse()
		}
		schema.Target = l.nameOf(target)
		return l.frame, nil
	}
	if err := source.checkResponseRows(l.in.Name, l.allRows()); err != nil {
		return nil, err
	}
	schema.Target, schema.SeparateResponse = source.responseName(), true
	if l.isSparse {
		schema.NA = source.na
	}
	if l.labels != nil && source.labels != nil && !l.labels.equal(source.labels) {
		source.in.Warnf(0, "the row labels are not those of %s; rows are paired in order, not by label", l.in.Name)
	}
	if found := l.header.find(schema.Target); source.header.layout == Named && len(found) > 0 && l.feature[found[0]] {
		l.in.Warnf(0, "the feature %s has the response's name; if it is the response, use --drop %s", cell.Quote(schema.Target), argument(schema.Target))
	}
	return source, nil
}

// takeWeightsAndOffset records the weights and the offset of the usable rows in d.
func (l *loader) takeWeightsAndOffset(d *Dataset) error {
	if c := l.columnAt(l.offset); c != nil {
		d.Offset, d.Schema.Offset = slices.Clone(c.values), l.nameOf(c) // The weights may be the same column.
	}
	if c := l.columnAt(l.weight); c != nil {
		d.Weights = slices.Clip(c.values)
		if l.accumulator == nil && slices.Max(d.Weights) == 0 || l.accumulator != nil && !l.accumulator.hasPositiveWeight {
			return l.allWeightsZero(l.nameOf(c))
		}
	}
	return nil
}

func (fr *frame) noResponse() error {
	return usage.Errorf("%s is a matrix with no column marked as the response; give one with --response FILE, or name a column with --target (%s to %s)",
		fr.in.Name, fr.header.name(0), fr.header.name(fr.header.width()-1))
}

func (fr *frame) noFeatures(opts Options) error {
	switch {
	case len(opts.Features)+len(opts.Drop) > 0:
		return usage.Errorf("--features and --drop leave no feature in %s", fr.in.Name)
	case fr.info.Format == CSV && fr.header.width() == 1:
		return fr.in.Errorf(0, "the table has one column (%s), so there are no features; if it should have more, name the --delimiter", cell.Quote(fr.header.name(0)))
	}
	return fr.in.Errorf(0, "the file has no features beside the response")
}
