package encode

import (
	"cmp"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/wording"
)

// Batch encodes a batch of new data, whose values it takes over, by the model's schema.
func (f *Frame) Batch(b *table.Batch) (dataset.Batch, error) {
	s := f.opts.Model
	f.Clear(true)
	if f.Plan.Labels != table.None {
		f.labels = &table.Texts{}
	}
	f.forgetManySpellings()
	f.Add(b, true)
	if err := f.convertUnits(); err != nil {
		return dataset.Batch{}, err
	}
	f.decodePhenotypes()
	f.summarize()
	keep, _ := f.usableRows()
	f.checkCounts(keep)
	if err := cmp.Or(f.firstFault(), f.tally.times.first, f.tally.counts); err != nil {
		return dataset.Batch{}, err
	}
	f.Transform()
	f.compareWithTraining(keep)
	rows, err := f.apply(s, nil, keep)
	if err == nil {
		err = cmp.Or(f.labelBatch(rows), f.addModelVariants(rows))
	}
	if err != nil {
		return dataset.Batch{}, err
	}
	batch := dataset.Batch{Rows: *rows, Unwanted: b.Unwanted}
	for i, usable := range keep {
		if !usable {
			batch.Incomplete = extend(batch.Incomplete, f.Rows)
			batch.Incomplete[i] = true
		} else if rows.Weights != nil {
			f.hasWeight, f.hasPositiveWeight = true, f.hasPositiveWeight || rows.Weights[i] > 0
		}
	}
	return batch, nil
}

// forgetManySpellings keeps the vocabularies from growing with a long file's unseen levels.
func (f *Frame) forgetManySpellings() {
	const spare = 10_000
	for _, c := range f.Columns {
		if v := c.words; v != nil && len(v.places) > 2*len(v.index)+spare {
			c.words = &vocabulary{Words: check.Words{Misread: v.Misread, Unseen: v.Unseen}, places: map[string]int32{}, index: v.index}
		}
	}
}

// convertUnits gives each duration the unit that it had in training.
func (f *Frame) convertUnits() error {
	for _, c := range f.Columns {
		switch unit, trained := c.described.Unit, f.opts.Model.Units[c.Name]; {
		case unit == 0 || c.Categorical || c.Role == dataset.RoleWeight:
		case trained != 0:
			floats.Scale(float64(unit)/float64(trained), c.Values)
		case unit != int64(time.Nanosecond): // That is pandas' own unit, and so the one that plain numbers from it have.
			return c.source().Errorf(0, "column %s is a duration in units of %v, and the model does not say which unit it was fitted to; fit it again, or save the column as plain numbers in that unit",
				wording.Quote(c.described.Name), time.Duration(unit))
		}
	}
	return nil
}

// firstFault returns the first fault in the cells so far, or a missing value that the policy does not allow.
func (f *Frame) firstFault() error {
	var lacking []*Column
	for _, c := range f.Columns {
		isRequired := c.Role.IsRequired() || c.Position == f.Plan.Weight
		switch {
		case c.fault != nil:
			return c.fault
		case c.missing.count == 0 || f.opts.Missing == dataset.MissingDrop:
		case isRequired:
			return c.lacksRequired()
		case !f.FillsMeans():
			lacking = append(lacking, c)
		}
	}
	if lacking == nil {
		return nil
	}
	first := firstLacking(lacking)
	return fault.Mendable(first.errorf(first.missing.row, "the value is missing; give such rows no result with --missing drop, or use the training mean with --missing mean"),
		missingFlag(dataset.MissingDrop))
}

// labelBatch gives rows of new data the labels that results show.
func (f *Frame) labelBatch(r *dataset.Rows) (err error) {
	if f.labels == nil {
		return nil
	}
	r.Labels, r.LabelName = make([]string, f.Rows), f.labelName()
	for row := range r.Labels {
		if r.Labels[row], err = table.Decode(f.labels.At(row)); err != nil {
			return f.Table.Errorf(f.Earlier+row, f.Plan.Labels, "%w", err)
		}
	}
	return nil
}

// addModelVariants adds the model's variants, if it has any, to the only batch of a file set.
func (f *Frame) addModelVariants(r *dataset.Rows) error {
	s := f.opts.Model
	if s.FirstVariant() == s.Len() {
		return nil
	}
	variants, err := f.findVariants()
	if err == nil {
		r.X, r.CheckFile = variants.After(r.X.(*design.Matrix).Columns), f.Table.Variants.Intact
	}
	return err
}

// noteUnseen records a level that the model lacks, and gives it no place.
func (c *Column) noteUnseen(name string, row int) (int, error) {
	u := &c.words.Unseen
	if u.Examples == nil {
		u.FirstRow = row
	}
	if len(u.Examples) < 3 && !slices.Contains(u.Examples, name) {
		u.Examples = append(u.Examples, name)
	}
	return NoLevel, nil
}

// FinishNewData follows the last Batch. It refuses what only all the rows show, or else says what the user should know.
func (f *Frame) FinishNewData() error {
	faults := append(f.Check(check.NewData, nil), f.checkSomeWeight())
	if f.hasZeros && !f.caseControl {
		faults = append(faults, f.Table.Source.Errorf(0,
			"the model's response is 1 for a control and 2 for a case, and this one has 0 and no 2; recode it or, if 0 does mean missing, use --na 0"))
	}
	if err := fault.Gather(faults...); err != nil {
		return err
	}
	f.tellOfSummaries()
	f.tellOfEmptySamples()
	var lacking []*Column
	for _, c := range f.Columns {
		if c.words != nil && c.words.Unseen.Rows > 0 {
			u := c.words.Unseen
			f.Table.Warnf(u.FirstRow, c.Position, "there are levels that the training data lacked, such as %s; the column's indicators are 0 in %s",
				wording.ListQuoted(u.Examples), wording.Count(u.Rows, "row"))
		}
		if c.Role == dataset.RoleFeature && c.missing.count > 0 {
			lacking = append(lacking, c)
		}
	}
	switch s := f.Table.Source; {
	case lacking == nil:
	case f.FillsMeans():
		s.Notef(0, "filled %s with the training mean: %s", wording.Count(countMissing(lacking), "missing value"), listLacking(lacking))
	default:
		s.Notef(0, "%d of %d rows lack values, in %s, and have no result", f.tally.incomplete, f.tally.eligible, listLacking(lacking))
	}
	if x, span := f.Table.Indices, f.opts.Model.Span; x != nil && x.Highest >= span.First+span.Count && !f.Plan.SetsAside(x.Highest) {
		f.Table.Source.Notef(0, "ignored the indices above %d, the highest in the training data", span.First+span.Count-1)
	}
	return nil
}

// checkSomeWeight refuses weights that are all 0.
func (f *Frame) checkSomeWeight() error {
	if !f.hasWeight || f.hasPositiveWeight {
		return nil
	}
	c := f.Column(f.Plan.Weight)
	return c.source().Errorf(0, "the weights in column %s are 0 in every usable row; choose another column with --row-weights", wording.Quote(c.described.Name))
}
