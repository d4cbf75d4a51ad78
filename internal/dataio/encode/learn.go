package encode

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// unnamedResponse is what a model calls a response from a sample sheet with no header.
const unnamedResponse = "y"

// responseName is the name in the schema of the first response.
func (f *Frame) responseName() string {
	c := f.Responses()[0]
	if f.Plan.IsSeparate(c.Position) && !c.source().Names.IsNamed() {
		return unnamedResponse
	}
	return c.Name
}

// Dataset learns the schema of training data, and encodes the frame by it. The frame must have been judged, and cannot be
// used afterwards. rows is the number of usable rows, including any that have left the frame.
func (f *Frame) Dataset(rows int) (*dataset.Dataset, error) {
	d := &dataset.Dataset{Schema: f.describeFile(), IsBinary: f.isBinary}
	if err := cmp.Or(f.learnResponse(&d.Schema, rows), f.checkSomeWeight(), f.learnTimes(&d.Schema, rows)); err != nil {
		return nil, err
	}
	indexed, err := f.learnIndices(d)
	if err != nil {
		return nil, err
	}
	d.Fold, d.RowGroup = f.Column(f.Plan.Fold).factor(rows), f.Column(f.Plan.RowGroup).factor(rows)
	if c := f.Column(f.Plan.Fold); c != nil && c.Role == dataset.RoleTime {
		if d.Time, err = c.inTimeOrder(d.Fold); err != nil {
			return nil, err
		}
		d.Fold = nil
	}
	if err := f.learnFeatures(d, rows); err != nil {
		return nil, err
	}
	if d.Schema.Len() == 0 && f.Table.Variants == nil {
		return nil, f.noFeatures()
	}
	if d.Rows, err = f.apply(&d.Schema, indexed, nil); err != nil {
		return nil, err
	}
	f.labelRows(d.Rows)
	if f.Table.Variants != nil {
		return d, f.addVariants(d)
	}
	return d, nil
}

// describeFile records in a schema how the file was laid out.
func (f *Frame) describeFile() dataset.Schema {
	t, plan, names := f.Table, f.Plan, f.Table.Source.Names
	s := dataset.Schema{
		Layout: names.Layout, Span: names.Span, Sparse: t.IsSparse, Transposed: t.Source.Info.Transposed, Pedigree: t.IsPLINK,
		NA: t.Source.NA, KeepsCase: f.opts.ExactLevels, Transform: f.opts.Transform, CaseControl: f.caseControl, Accepted: f.opts.Accepted,
		KeepsMinusNine: f.keepsMinusNine,
	}
	if t.Indices != nil {
		s.Layout, s.Span = dataset.Indexed, t.Indices.Span()
	}
	if !t.IsSparse || plan.HasCovariates() {
		s.Missing = f.opts.Missing
	}
	if f.opts.IsBeforeV3 && t.IsPLINK && !slices.Contains(s.NA, "-9") {
		s.NA = append(slices.Clip(s.NA), "-9")
	}
	if t.IsSparse && t.Sheets != nil {
		s.NA = t.Sheets[0].NA
	}
	if plan.Labels != table.None && !s.Transposed && !t.Columns()[plan.Labels].IsIndex {
		s.ID = plan.Uses[plan.Labels].Name
	}
	for _, j := range append([]int{plan.Weight, plan.Fold, plan.RowGroup, plan.Event, plan.Start}, plan.Strata...) {
		if j != table.None && j != plan.Offset && s.Layout == dataset.Positional && !plan.IsSeparate(j) {
			s.SetAside = append(s.SetAside, plan.Uses[j].Name)
		}
	}
	if c := f.Column(plan.Offset); c != nil {
		s.Offset, s.SeparateOffset = c.Name, plan.IsSeparate(c.Position)
	}
	for _, c := range f.Columns {
		if c.described.Unit != 0 && !c.Categorical && c.Role != dataset.RoleDropped {
			if s.Units == nil {
				s.Units = map[string]int64{}
			}
			s.Units[c.Name] = c.described.Unit
		}
	}
	return s
}

// learnResponse records the names of the responses, and the classes of one that is text.
func (f *Frame) learnResponse(s *dataset.Schema, rows int) error {
	responses := f.Responses()
	first := responses[0]
	s.Target, s.SeparateResponse = f.responseName(), f.Plan.IsSeparate(first.Position)
	if len(responses) > 1 {
		for _, c := range responses {
			s.Responses = append(s.Responses, c.Name)
		}
		s.Target = first.Name
	}
	if s.UnnamedResponse = s.Target != first.Name; !first.IsText() {
		return nil
	}
	if s.Classes, _ = first.levels(rows); len(s.Classes) < 2 {
		return first.source().Errorf(0, "the response %s is %s in every row; choose another with --target", wording.Quote(s.Target), wording.Quote(s.Classes[0]))
	}
	return putPositiveLast(s, f.opts.Positive)
}

// learnFeatures adds the features of the frame's columns to a data set's schema.
func (f *Frame) learnFeatures(d *dataset.Dataset, rows int) error {
	s, weights := &d.Schema, f.Column(f.Plan.Weight).dense()
	references, err := f.Plan.References(f.opts.References)
	if err != nil {
		return err
	}
	var empty, unnamed, categories []string
	if !s.WholeSpan {
		s.Features = slices.Grow(s.Features, len(f.Columns))
	}
	for _, c := range f.Columns {
		switch {
		case c.Role == dataset.RoleEmpty && c.Unpenalized && c.Claimed && !c.IsAdjustedFor:
			return usage.Errorf("--unpenalized: column %s of %s is not a feature (its role is: %s); name only features", wording.Quote(c.Name), c.source().Name, c.Role)
		case c.Role == dataset.RoleEmpty && !c.described.Unnamed:
			empty = append(empty, c.Name)
		case c.Role == dataset.RoleFeature && c.described.Unnamed:
			unnamed = append(unnamed, c.Name)
		}
		if c.Role != dataset.RoleFeature {
			continue
		}
		c.Feature = int32(len(s.Features))
		if feature := c.feature(); c.IsText() || c.Categorical && c.IsSparse {
			levels := flagLevels
			if !c.IsSparse {
				levels, _ = c.levels(rows)
			}
			reference, err := c.reference(s, levels, references[c.Position])
			if err != nil {
				return err
			}
			delete(references, c.Position)
			addIndicators(s, feature, levels, reference)
			categories = append(categories, fmt.Sprintf("%s (%s)", wording.Quote(c.Name), wording.Count(len(levels), "level")))
		} else {
			if !s.Sparse || f.Plan.IsSeparate(c.Position) {
				feature.Mean = c.mean(weights)
			}
			s.Features = append(s.Features, feature)
		}
		for j := int(c.Feature); j < len(s.Features) && c.Unpenalized; j++ {
			if d.Unpenalized = append(d.Unpenalized, j); c.IsAdjustedFor {
				d.Covariates = append(d.Covariates, j)
			}
		}
	}
	for _, j := range slices.Sorted(maps.Keys(references)) {
		return usage.Errorf("--reference: column %s is no category among the features; make it one with --categorical", wording.Quote(f.Plan.Uses[j].Name))
	}
	isPlain := func(feature dataset.Feature) bool { return !feature.Covariate }
	if s.Sparse && f.Table.Indices == nil && len(s.Features) == s.Span.Count && countFunc(s.Features, isPlain) == s.Span.Count {
		s.WholeSpan, s.Features = true, nil
	}
	for j := 0; j < s.Len() && s.Transform.UsesWholeSample(); j++ {
		if feature := s.Feature(j); feature.IsCount() {
			s.Counts = append(s.Counts, feature.Column)
		}
	}
	f.tellOfFeatures(empty, unnamed, categories)
	return nil
}

func countFunc[T any](list []T, passes func(T) bool) (count int) {
	for _, element := range list {
		if passes(element) {
			count++
		}
	}
	return count
}

// feature returns all that a schema records of a column's features, but for their levels or their mean.
func (c *Column) feature() dataset.Feature {
	f := c.frame
	feature := dataset.Feature{Column: c.Name, Covariate: c.Covariate}
	feature.FromSheet = f.Table.IsPLINK && f.Plan.IsSeparate(c.Position) && f.Table.Source.Names.Find(c.Name) != nil
	if c.described.Repeat != nil {
		repeat, s := *c.described.Repeat, c.source()
		if before := c.Position - 1; before >= s.Offset && f.Plan.Uses[before].Role == dataset.RoleFeature {
			repeat.After = s.Names.Written(before - s.Offset)
		}
		feature.Repeat = &repeat
	}
	return feature
}

func (f *Frame) tellOfFeatures(empty, unnamed, categories []string) {
	s := f.Table.Source
	if empty != nil {
		s.Warnf(0, "left out %s with no values: %s", wording.Count(len(empty), "column"), wording.ListQuoted(empty))
	}
	if unnamed != nil {
		s.Warnf(s.Info.HeaderLine, "some features have values but no name, and are called %s; if they are remarks, use --drop", wording.ListQuoted(unnamed))
	}
	if categories != nil {
		s.Notef(0, "reading as categories: %s", wording.List(categories))
	}
}

func (f *Frame) noFeatures() error {
	switch s := f.Table.Source; {
	case f.Plan.ChoosesFeatures():
		return usage.Errorf("--features and --drop leave no feature in %s", s.Name)
	case s.Info.Delimiter != "" && s.Names.Len() == 1:
		return s.Errorf(0, "the table has one column (%s), so there are no features; if it should have more, name the --delimiter", wording.Quote(s.Names.Name(0)))
	default:
		return s.Errorf(0, "the file has no features beside the response")
	}
}

// learnIndices chooses among the table's Indices. It records those features in a data set, and returns their columns.
func (f *Frame) learnIndices(d *dataset.Dataset) ([]design.Column, error) {
	if f.Table.Indices == nil {
		return nil, nil
	}
	s := &d.Schema
	choices, err := f.chooseIndices()
	if err != nil {
		return nil, err
	}
	s.WholeSpan = !f.Plan.HasCovariates() && !slices.ContainsFunc(choices, func(c roles.Choice) bool { return !c.IsFeature })
	all := extend(f.Indexed, s.Span.First+s.Span.Count)[s.Span.First:]
	columns := all[:0]
	for j, choice := range choices {
		if !choice.IsFeature {
			continue
		}
		if choice.Unpenalized {
			d.Unpenalized = append(d.Unpenalized, len(columns))
		}
		if columns = append(columns, all[j]); !s.WholeSpan {
			s.Features = append(s.Features, dataset.Feature{Column: dataset.Indexed.Name(s.Span.First + j), Covariate: choice.Covariate})
		}
	}
	return columns, nil
}

// chooseIndices resolves the flags against the indices so far.
func (f *Frame) chooseIndices() ([]roles.Choice, error) {
	return f.Plan.Choose(table.Numbered(f.Table.Source.Name, dataset.Indexed, f.Table.Indices.Span()))
}

// labelRows gives rows of training data their numbers and labels, if those were asked for.
func (f *Frame) labelRows(r *dataset.Rows) {
	for k := 0; k < len(f.kept) && f.opts.KeepLabels; k++ {
		row := int(f.kept[k])
		if r.Numbers = append(r.Numbers, row+1); f.labels != nil {
			r.Labels = append(r.Labels, cell.Clean(strings.ToValidUTF8(string(f.labels.At(row)), "\ufffd")))
		}
	}
	if f.labels != nil {
		r.LabelName = f.labelName()
	}
}

// labelName is the header under which results show the row labels.
func (f *Frame) labelName() string {
	c := f.Table.Columns()[f.Plan.Labels]
	if c.Unnamed {
		return "row"
	}
	return c.Name
}
