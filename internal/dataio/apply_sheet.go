package dataio

import (
	"context"
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/usage"
)

// readSheet reads those columns of the sample sheet that the model may need, if there is one.
func (a *applier) readSheet(ctx context.Context, src Source, log Logger) (err error) {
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
	want := sheetRequest{target: a.withResponse, usualTarget: a.schema.Target, classes: a.schema.Classes != nil, na: a.knownNA()}
	a.sheet, err = readSheet(ctx, src, opts, want, log)
	return err
}

// borrow moves to a.lent the bindings whose columns are the sample sheet's, and returns the rest. The
// response and the covariates are the sheet's if both files have them, and so is any other that was
// in training. inData reports whether the data has a column.
func (a *applier) borrow(bindings []*binding, inData func(name string) bool) ([]*binding, error) {
	s := a.sheet
	if s == nil {
		return bindings, nil
	}
	var own []*binding
	for _, b := range bindings {
		position := -1
		switch found := s.header.find(b.name); {
		case b.role == RoleTarget && s.target >= 0 && (s.responses != nil || a.schema.Responses != nil):
			if a.schema.Responses == nil {
				return nil, usage.Errorf("--target names %d columns, and the model has one response; name one", len(s.responses))
			}
			if len(found) == 0 || !s.isResponse[found[0]] {
				return nil, s.header.unknown("--response", b.name)
			}
			position = found[0]
		case b.role == RoleTarget:
			position = s.target
		case len(found) == 0:
		case b.covariate, a.wasSeparate(b.role), b.role.isRequired() && !inData(b.name):
			position = found[0]
		}
		if position < 0 {
			own = append(own, b)
			continue
		}
		b.lent, b.position = s.columnAt(position), position
		if b.lent.fault != nil && b.levels == nil && b.lent.numbers > 0 || s.unreadable[position] != nil {
			return nil, b.lent.fault
		}
		a.lent = append(a.lent, b)
	}
	return own, nil
}

// wasSeparate reports whether the training data took its offset, event, start or strata from a sample sheet.
func (a *applier) wasSeparate(role Role) bool {
	return role == RoleOffset && a.schema.SeparateOffset || a.schema.Censoring.isSeparate(role)
}

// addLent pairs a batch's rows with the sample sheet's, and gives each lent binding its values.
func (a *applier) addLent(batch *Batch, c *columnBatch) (err error) {
	if a.pairing == nil {
		return nil
	}
	if a.places, err = a.pairing.pair(c.rows, c.line, c.whole); err != nil {
		return err
	}
	for _, b := range a.lent {
		values := slices.Repeat([]float64{math.NaN()}, c.rows)
		for i, place := range a.places {
			if place == noRow {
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
		return a.sheet.lines.of(int(a.places[row]))
	}
	return c.line(row)
}

// fileOf returns the file that has a binding's column.
func (a *applier) fileOf(b *binding) *file {
	if b.lent != nil {
		return a.sheet.file
	}
	return a.file
}
