package dataio

import (
	"context"
	"io"
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/usage"
)

// readSheets reads those columns of the sample sheets that the model may need.
func (a *applier) readSheets(ctx context.Context, stdin io.Reader) (err error) {
	opts := a.timeColumns()
	opts.ExactLevels, opts.Offset = true, a.offsetName() // Each spelling is matched to the schema's levels.
	for _, feature := range a.schema.Features {
		if feature.Covariate && !slices.Contains(opts.Covariates, feature.Column) {
			opts.Covariates = append(opts.Covariates, feature.Column)
			if feature.Level != "" {
				opts.Categorical = append(opts.Categorical, feature.Column)
			}
		}
	}
	if a.schema.Responses != nil && opts.Target == "" {
		opts.Target = nameList(a.schema.Responses)
	}
	want := sheetRequest{target: a.withResponse, schema: &a.schema, na: a.knownNA()}
	a.sheets, err = readSheets(ctx, a.file, stdin, opts, want)
	return err
}

// borrow moves to a.lent the bindings whose columns are a sample sheet's, and returns the rest. The
// response and the covariates are a sheet's if the data has them too, and so is any other that was
// in training. inData reports whether the data has a column.
func (a *applier) borrow(bindings []*binding, inData func(name string) bool) (own []*binding, err error) {
	if a.sheets == nil {
		return bindings, nil
	}
	lent := map[*column]bool{}
	for _, b := range bindings {
		switch s := a.sheets.withColumn(b.name); {
		case b.role == RoleTarget:
			if b.lent, err = a.lentTarget(b); err != nil {
				return nil, err
			}
		case s == nil:
		case b.covariate, a.wasSeparate(b.role), b.role.isRequired() && !inData(b.name):
			b.lent = s.columnAt(s.header.find(b.name)[0])
		}
		c := b.lent
		if c == nil {
			own = append(own, b)
			continue
		}
		if c.fault != nil && b.levels == nil && c.numbers > 0 || c.origin.unreadable[c.position] != nil {
			return nil, c.fault
		}
		b.position, lent[c], a.lent = c.position, true, append(a.lent, b)
	}
	for _, s := range a.sheets {
		for _, c := range s.columns {
			if !lent[c.original] { // Only the copies of what the model uses need agree.
				c.original = nil
			}
		}
		if slices.ContainsFunc(s.columns, func(c *column) bool { return lent[c] || c.original != nil }) {
			a.joined = append(a.joined, s)
		}
	}
	return own, nil
}

// lentTarget returns the sheets' column for the binding of a response, or nil if they have no response.
func (a *applier) lentTarget(b *binding) (*column, error) {
	first := a.sheets.withTarget()
	switch {
	case first == nil:
		return nil, nil //nolint:nilnil // The data may have the response.
	case a.schema.Responses != nil:
		s := a.sheets.withColumn(b.name)
		if s == nil || s.role(s.header.find(b.name)[0]) != RoleTarget {
			return nil, a.sheets.unknown("--response", b.name)
		}
		return s.columnAt(s.header.find(b.name)[0]), nil
	}
	targets := a.sheets.targets(a.opts.Target)
	switch {
	case len(targets) > 1:
		return nil, usage.Errorf("--target names %d columns, and the model has one response; name one", len(targets))
	case a.opts.Target == "" && !a.schema.SeparateResponse && a.hasPhenotypes() && len(first.header.find(a.schema.Target)) == 0:
		return nil, a.twoPhenotypes(first)
	}
	return targets[0], nil
}

// wasSeparate reports whether the training data took its offset, event, start or strata from a sample sheet.
func (a *applier) wasSeparate(role Role) bool {
	return role == RoleOffset && a.schema.SeparateOffset || a.schema.Censoring.isSeparate(role)
}

// addLent pairs a batch's rows with the sample sheets', and gives each lent binding its values.
func (a *applier) addLent(batch *Batch, c *columnBatch) (err error) {
	if err := a.joined.pair(c.rows, c.line, c.whole); err != nil {
		return err
	}
	for _, b := range a.lent {
		values := slices.Repeat([]float64{math.NaN()}, c.rows)
		for i, place := range b.lent.origin.places {
			if a.joined.lack(i) {
				batch.markIncomplete(i, c.rows)
				continue
			}
			if values[i] = b.lent.values[place]; b.lent.isText() || b.levels != nil {
				name := MissingLevel
				if b.lent.isText() {
					name = b.lent.spelling(spellingCode(values[i]))
				}
				if values[i], err = a.readLevel(b, name, a.lineOf(b, c, i)); err != nil {
					return err
				}
			}
		}
		b.values = design.Column{Values: values}
	}
	return nil
}

// lineOf returns the line of a binding's cell in a row of a batch, in the binding's own file.
func (a *applier) lineOf(b *binding, c *columnBatch, row int) int {
	if b.lent != nil {
		return b.lent.origin.lines.of(int(b.lent.origin.places[row]))
	}
	return c.line(row)
}

// fileOf returns the file that has a binding's column.
func (a *applier) fileOf(b *binding) *file {
	if b.lent != nil {
		return b.lent.origin.file
	}
	return a.file
}
