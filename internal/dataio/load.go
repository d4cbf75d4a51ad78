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
	if err := l.pairLastRows(); err != nil {
		return nil, gatherFaults(append(l.columnFaults(), err), "")
	}
	return l.pairedDataset()
}

// pairLastRows pairs the rows that are left in the frame, and finishes the pairing.
func (l *loader) pairLastRows() error {
	if err := l.pairRows(l.released == 0 && l.stoppedAt == ""); err != nil || l.stoppedAt != "" {
		return err
	}
	if err := l.sheets.finish(); err != nil {
		return err
	}
	l.sheets.tellOfUses(l.opts)
	return nil
}

// pairedDataset is dataset, after pairLastRows.
func (l *loader) pairedDataset() (*Dataset, error) {
	d := &Dataset{Rows: &Rows{}, Memory: l.opts.Memory, obstacle: l.plan.obstacle}
	l.noteLabels()
	target := l.column(RoleTarget)
	if target == nil {
		return nil, gatherFaults(append(l.columnFaults(), l.noResponse()), "")
	}
	d.Schema = l.newSchema(target)
	targets := l.targets()
	if len(targets) > 1 {
		target = targets[0]
		d.Schema.describeResponses(targets)
	}
	d.Schema.Pedigree, d.Schema.CaseControl = l.hasPedigree, l.decodePhenotypes()
	faults := append(l.columnFaults(), l.transformCounts())
	l.filterRows(d.Rows)
	if err := gatherFaults(append(faults, l.filter.judgeRows(d.Schema.Target)...), l.stoppedAt); err != nil {
		return nil, err
	}
	rows := l.rows
	if l.accumulator != nil {
		if err := l.accumulator.close(); err != nil {
			return nil, err
		}
		rows = l.accumulator.rows
	}
	if err := cmp.Or(d.takeResponse(target, rows), l.takeWeightsAndOffset(d), l.takeTimes(d, rows), l.checkUnpenalized(), l.checkCovariateNames()); err != nil {
		return nil, err
	}
	for k := range d.Schema.Responses {
		d.Responses = append(d.Responses, targets[k].values)
	}
	d.Fold, d.RowGroup = l.column(RoleFold).factor(rows), l.column(RoleRowGroup).factor(rows)
	columns, filled := l.features(d, rows)
	if len(columns) == 0 && l.fileSet == nil {
		return nil, l.noFeatures(l.opts)
	}
	d.setMatrix(design.NewMatrix(l.rows, columns), filled)
	if l.fileSet != nil {
		return d, cmp.Or(l.addVariants(d), l.interrupted())
	}
	if l.accumulator != nil {
		l.accumulator.finish(d)
	}
	return d, l.interrupted()
}

// newSchema records all that a schema says but for the features, the classes and the offset.
func (l *loader) newSchema(target *column) Schema {
	h := l.header
	s := Schema{
		Target: target.name(), Layout: h.layout, Span: h.span, Sparse: l.isSparse, NA: l.na, KeepsCase: l.opts.ExactLevels,
		Transposed: l.turned != nil, Transform: l.opts.Transform,
	}
	if !l.isSparse || len(l.opts.Covariates) > 0 || l.sheets.hasCovariates() {
		s.Missing = cmp.Or(l.opts.Missing, MissingError)
	}
	if l.isSparse && l.sheets != nil {
		s.NA = l.sheets[0].na
	}
	if labels := l.rowLabels(); labels != nil && labels.position != h.label && l.turned == nil {
		s.ID = labels.name
	}
	for _, j := range []int{l.weight, l.fold, l.rowGroup, l.event, l.startTime, l.stratum} {
		if j >= 0 && j != l.offset && h.layout == Positional {
			s.SetAside = append(s.SetAside, h.name(j))
		}
	}
	if s.SeparateResponse = target.origin != l.frame; !s.SeparateResponse {
		return s
	}
	if target.origin.header.layout != Named {
		s.Target = unnamedTarget
	} else if found := h.find(s.Target); len(found) > 0 && l.role(found[0]) == RoleFeature {
		l.in.Warnf(0, "the feature %s has the response's name; if it is the response, use --drop %s", cell.Quote(s.Target), argument(s.Target))
	}
	return s
}

// takeResponse records the response of the usable rows, which are so many with those that have left the frame.
func (d *Dataset) takeResponse(target *column, rows int) error {
	d.Y = target.values
	if !target.isText() {
		return nil
	}
	classes := target.factor(rows)
	d.Schema.Classes = classes.Levels
	if len(classes.Levels) < 2 {
		return target.origin.in.Errorf(0, "the response %s is %s in every row; choose another with --target",
			cell.Quote(d.Schema.Target), cell.Quote(classes.Levels[0]))
	}
	for i, code := range classes.Codes {
		d.Y[i] = float64(code)
	}
	return nil
}

// takeWeightsAndOffset records the weights and the offset of the usable rows in d.
func (l *loader) takeWeightsAndOffset(d *Dataset) error {
	if c := l.offsetColumn(); c != nil {
		d.Offset, d.Schema.Offset = slices.Clone(c.values), c.name() // The weights may be the same column.
		d.Schema.SeparateOffset = c.origin != l.frame
	}
	if c := l.weightColumn(); c != nil {
		d.Weights = slices.Clip(c.values)
		if l.accumulator == nil && slices.Max(d.Weights) == 0 || l.accumulator != nil && !l.accumulator.hasPositiveWeight {
			return c.origin.allWeightsZero(c.name())
		}
	}
	return nil
}

// checkCovariateNames refuses a covariate that has the name of a feature of the data.
func (l *loader) checkCovariateNames() error {
	for _, c := range l.lent {
		for _, j := range l.header.find(c.name()) {
			if c.role != RoleFeature || l.role(j) != RoleFeature || l.header.name(j) != c.name() {
				continue
			}
			remedy := "add --drop " + argument(c.name())
			if c.origin.covariate[c.position] != byName { // --drop alone would leave out both.
				remedy += ", and name it in --covariates with the other covariates"
			}
			return usage.Errorf("the covariate %s is a column of both %s and %s; to use the sheet's, %s", cell.Quote(c.name()), l.in.Name, c.origin.in.Name, remedy)
		}
	}
	return nil
}

func (fr *frame) noResponse() error {
	if t := fr.turned; t != nil && t.annotations > 0 {
		return usage.Errorf("name the response with --target (%s has %s), or give a sample sheet with --response FILE", fr.in.Name, cell.ListQuoted(fr.header.names[1:][:t.annotations]))
	} else if t != nil && fr.format.kind == tableFile {
		return usage.Errorf("%s has its features in rows, and none is marked as the response; give a sample sheet with --response FILE, or name a row with --target", fr.in.Name)
	}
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
