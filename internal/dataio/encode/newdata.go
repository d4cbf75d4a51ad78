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
	f.transform(func(row int) int {
		if !keep[row] {
			return table.None
		}
		return f.Earlier + row
	})
	rows, err := f.apply(s, nil, keep)
	if err == nil {
		err = cmp.Or(f.labelBatch(rows), f.addModelVariants(rows))
	}
	if err != nil {
		return dataset.Batch{}, err
	}
	batch := dataset.Batch{Rows: *rows}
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
			c.words = &vocabulary{places: map[string]int32{}, index: v.index, unseen: v.unseen}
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
	variants, err := findVariants(s.Features[s.FirstVariant():], f.Table.Variants)
	if err == nil {
		r.X, r.CheckFile = variants.After(r.X.(*design.Matrix).Columns), f.Table.Variants.Intact
	}
	return err
}

// unseenLevels describes the levels of a column of new data that the training data lacked.
type unseenLevels struct {
	// examples has a few, of which the first is in firstRow. rows counts the rows with any.
	examples       []string
	firstRow, rows int
	// warnedOfCase says that the user has been told that genotypes are merged.
	warnedOfCase bool
}

// noteUnseen records a level that the model lacks, and gives it no place.
func (c *Column) noteUnseen(name string, row int) (int, error) {
	u := &c.words.unseen
	if u.examples == nil {
		u.firstRow = row
	}
	if len(u.examples) < 3 && !slices.Contains(u.examples, name) {
		u.examples = append(u.examples, name)
	}
	return NoLevel, nil
}

// warnOfGenotype points out, once for a column, a genotype that the model takes for one of its levels.
func (c *Column) warnOfGenotype(s *dataset.Schema, name, level string, row int) {
	if u := &c.words.unseen; !s.KeepsCase && !u.warnedOfCase && check.IsGenotype(name) && check.AreDistinctGenotypes(level, name) {
		u.warnedOfCase = true
		c.frame.Table.Warnf(row, table.WholeRow, "column %s: reading %s as %s, since the model ignores case; if they are genotypes, fit it again with --exact-levels",
			wording.Quote(c.Name), wording.Quote(name), wording.Quote(level))
	}
}

// FinishNewData follows the last Batch. It says what the user should know, and refuses what only all the rows show.
func (f *Frame) FinishNewData() error {
	for _, c := range f.Columns {
		if c.words != nil && c.words.unseen.rows > 0 {
			u := c.words.unseen
			f.Table.Warnf(u.firstRow, c.Position, "there are levels that the training data lacked, such as %s; the column's indicators are 0 in %s",
				wording.ListQuoted(u.examples), wording.Count(u.rows, "row"))
		}
	}
	if f.Table.Indices != nil {
		f.tellOfIndices()
	}
	if f.hasZeros && !f.caseControl {
		return f.Table.Source.Errorf(0, "the model's response is 1 for a control and 2 for a case, and this one has 0 and no 2; recode it or, if 0 does mean missing, use --na 0")
	}
	return f.checkSomeWeight()
}

// checkSomeWeight refuses weights that are all 0.
func (f *Frame) checkSomeWeight() error {
	if !f.hasWeight || f.hasPositiveWeight {
		return nil
	}
	c := f.Column(f.Plan.Weight)
	return c.source().Errorf(0, "the weights in column %s are 0 in every usable row; choose another column with --row-weights", wording.Quote(c.described.Name))
}

// tellOfIndices points out indices of new data that the training data's do not match.
func (f *Frame) tellOfIndices() {
	s, x, span := f.Table.Source, f.Table.Indices, f.opts.Model.Span
	isAsked := func(index int) bool {
		return slices.ContainsFunc(f.Columns, func(c *Column) bool { return c.Role.IsRequired() && c.described.Name == dataset.Indexed.Name(index) })
	}
	if c := f.Column(f.Plan.Offset); c != nil && !f.Plan.IsSeparate(c.Position) && c.summary.Min == 0 && c.summary.Max == 0 {
		s.Warnf(0, "the offset, index %s, is absent or 0 in every row; if another index holds it, name that with --offset", c.described.Name)
	}
	switch last := span.First + span.Count - 1; {
	case x.Lowest < span.First && !isAsked(x.Lowest):
		s.Warnf(0, "index 0 occurs here but not in the training data; if this file counts from 0 and that one from 1, every feature is off by one")
	case span.First == 0 && x.Lowest == 1 && x.Highest == last+1 && !isAsked(x.Highest):
		s.Warnf(0, "the indices run from 1 to %d, and the training data's from 0 to %d; if the files count differently, every feature is off by one", x.Highest, last)
	case x.Highest > last && !isAsked(x.Highest):
		s.Notef(0, "ignored the indices above %d, the highest in the training data", last)
	}
}
