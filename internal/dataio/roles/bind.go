package roles

import (
	"cmp"
	"slices"

	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// Need says how much of the response a caller wants of new data.
type Need uint8

// The needs.
const (
	FeaturesOnly Need = iota
	// WithStrata adds a Cox model's strata.
	WithStrata
	// WithResponse adds the whole response, and any weights.
	WithResponse
)

// ForModel returns the flags with the model's name for each column that is needed, and that they do not name themselves.
// Covariates lists the features that a sample sheet may have, and Features the others.
func (f Flags) ForModel(s *dataset.Schema, need Need) Flags {
	out := Flags{Offset: cmp.Or(f.Offset, s.Offset)}
	if c := s.Censoring; c != nil && need != FeaturesOnly {
		out.Strata = cmp.Or(f.Strata, wording.FlagList(c.StrataColumns()))
		if need == WithResponse {
			out.Event, out.Start = cmp.Or(f.Event, c.Event), cmp.Or(f.Start, c.Start)
		}
	}
	if need == WithResponse {
		out.Target, out.RowWeights = cmp.Or(f.Target, wording.FlagList(s.ResponseNames())), f.RowWeights
	}
	out.Features = slices.Clip(s.Counts)
	for j := range s.FirstVariant() {
		if feature := s.Feature(j); feature.Covariate {
			out.Covariates = append(out.Covariates, feature.Column)
		} else {
			out.Features = append(out.Features, feature.Column)
		}
	}
	return out
}

// binding ties a column of new data to what a model makes of it.
type binding struct {
	Use
	// flag is the flag that gave the column's name. It is empty if the schema gave it.
	flag string
	// sources are the files in which to look for it.
	sources []*table.Source
	// wasSeparate says that the training data had it in a sample sheet, or may have.
	wasSeparate bool
	repeat      *dataset.Repeat
	// column is None until it is found. into, if not nil, is the place for it in the Plan.
	column int
	into   *int
}

// binder makes a Plan from a schema.
type binder struct {
	*Plan
	schema   *dataset.Schema
	bindings []*binding
}

// Bind returns the plan for new data. It reads only the columns that a model's schema uses, under the names that
// the flags give or else the schema's.
func Bind(t *table.Table, schema *dataset.Schema, flags Flags, need Need) (*Plan, error) {
	b := &binder{Plan: newPlan(t, flags), schema: schema}
	if err := b.checkLayout(); err != nil {
		return nil, err
	}
	b.needFeatures()
	if need == WithResponse {
		if err := b.needResponses(); err != nil {
			return nil, err
		}
	}
	b.needOthers(flags.ForModel(schema, need))
	for _, step := range []func() error{b.locate, b.settleRepeats, b.assign} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	b.chooseLabels()
	return b.Plan, nil
}

// checkLayout refuses a file whose features cannot be told to be the model's.
func (b *binder) checkLayout() error {
	switch s := b.schema; {
	case b.Indices != nil && s.Layout != dataset.Indexed:
		return b.Source.Errorf(0, "this is a LIBSVM file, but the model was fitted to a table or matrix, whose columns cannot be matched to indices; give new data in the form of the training data")
	case b.Indices == nil && s.WholeSpan && s.Len() > b.Source.Names.Len():
		return b.Source.Errorf(0, "the file has %s, and the model needs %d", wording.Count(b.Source.Names.Len(), "column"), s.Len())
	case s.FirstVariant() < s.Len() && b.Variants == nil:
		return b.Source.Errorf(0, "the model was fitted to genotypes, and this is %s, which does not name both alleles of each; give new data as a .bed file", b.Source.Title)
	case b.Variants != nil && slices.ContainsFunc(s.Features, func(f dataset.Feature) bool { return !f.Covariate && f.Alleles == nil }):
		return b.Variants.Errorf(0, "the model was fitted to a table, so it does not say which alleles it counts; give it a table, or fit it to a .bed file")
	}
	return nil
}

func (b *binder) need(binding binding) {
	binding.column = table.None
	b.bindings = append(b.bindings, &binding)
}

// needFeatures adds a binding for each column of features, and for each further count that the transform needs.
func (b *binder) needFeatures() {
	s, data, anywhere := b.schema, []*table.Source{b.Source}, b.sources(true)
	isFeature := map[string]bool{}
	for j := range s.FirstVariant() {
		feature := s.Feature(j)
		if j > 0 && feature.Level != "" && s.Features[j-1].Column == feature.Column {
			continue
		}
		sources := data
		if feature.FromSheet {
			sources = b.Sheets
		} else if feature.Covariate {
			sources = anywhere
		}
		use := Use{Role: dataset.RoleFeature, Name: feature.Column, Feature: int32(j), Categorical: feature.Level != "", Covariate: feature.Covariate}
		if b.need(binding{Use: use, sources: sources, wasSeparate: feature.Covariate, repeat: feature.Repeat}); s.Counts != nil {
			isFeature[feature.Column] = true
		}
	}
	for _, name := range s.Counts {
		if !isFeature[name] {
			b.need(binding{Use: Use{Role: dataset.RoleCount, Name: name}, sources: data})
		}
	}
}

// needResponses adds a binding for each response. --target gives them other names, in the model's order.
func (b *binder) needResponses() error {
	s, names := b.schema, b.schema.ResponseNames()
	b.Responses = make([]int, len(names))
	columns, err := b.responseColumns()
	if err != nil {
		return err
	}
	// A name such as x3 is a sheet's only if the model's response was.
	sources := slices.DeleteFunc(b.sources(true), func(file *table.Source) bool { return file != b.Source && !file.Names.IsNamed() })
	for k, name := range names {
		b.need(binding{Use: Use{Role: dataset.RoleTarget, Name: name, Categorical: s.Classes != nil}, sources: sources, wasSeparate: s.SeparateResponse, into: &b.Responses[k]})
		if columns != nil {
			b.bindings[len(b.bindings)-1].column = columns[k]
		}
	}
	return nil
}

// responseColumns returns the columns of the responses, unless they are to be found by the model's names.
func (b *binder) responseColumns() ([]int, error) {
	s, names := b.schema, b.schema.ResponseNames()
	if b.flags.Target != "" {
		columns, err := b.namedResponses(b.flags.Target, func(j int) bool { return b.columns[j].Labels != table.NotLabels })
		switch {
		case err != nil:
			return nil, err
		case len(columns) != len(names) && len(names) == 1:
			return nil, usage.Errorf("--target names %d columns, and the model has one response; name one", len(columns))
		case len(columns) != len(names):
			return nil, usage.Errorf("--target names %s, and the model has %d responses (%s); name a column for each, in that order",
				wording.Count(len(columns), "column"), len(names), wording.ListQuoted(names))
		}
		// The model's own names stand for themselves, in any order.
		place := func(j int) int { return slices.Index(names, b.columns[j].Name) }
		if !slices.ContainsFunc(columns, func(j int) bool { return place(j) < 0 }) {
			slices.SortFunc(columns, func(i, j int) int { return place(i) - place(j) })
		}
		return columns, nil
	}
	if having(b.Sheets, s.Target) != nil && (s.SeparateResponse || s.Layout == dataset.Named) && !s.UnnamedResponse {
		return nil, nil
	}
	for _, sheet := range b.Sheets {
		spare := b.spareColumns(sheet)
		switch isBare := sheet.Names.Len() == 1; {
		case len(spare) != 1 || len(names) > 1 || having(b.Sheets, s.Target) != nil && s.UnnamedResponse:
		case !sheet.Names.IsNamed() && (isBare || s.UnnamedResponse):
			return spare, nil
		case isBare || b.Indices != nil:
			name := b.columns[spare[0]].Name
			return nil, fault.Mendable(sheet.Errorf(0, "there is no column %s, the model's response; if %s is that, say so with --target",
				wording.Quote(s.Target), wording.Quote(name)), fault.Names("--target", name))
		}
	}
	switch {
	case b.Indices == nil || b.Sheets != nil && s.SeparateResponse:
		return nil, nil
	case len(names) > 1:
		return nil, usage.Errorf("the model has %d responses, and a LIBSVM file has one; give them with --response", len(names))
	}
	return []int{b.Response}, nil
}

// spareColumns lists a sheet's columns that are no labels, and that the model does not use otherwise.
func (b *binder) spareColumns(sheet *table.Source) (spare []int) {
	used := map[int]bool{}
	others := b.flags.ForModel(b.schema, WithResponse)
	others.Target, others.Features = "", nil
	for _, name := range others.Names() {
		for _, j := range sheet.Names.Find(name) {
			used[j] = sheet.Names.Len() > 1
		}
	}
	for j := range sheet.Names.Len() {
		if !used[j] && b.columns[sheet.Offset+j].Labels == table.NotLabels {
			spare = append(spare, sheet.Offset+j)
		}
	}
	return spare
}

// needOthers adds a binding for the offset, the weights, and the parts of a time to an event, under some names.
func (b *binder) needOthers(names Flags) {
	s, f := b.schema, b.flags
	add := func(role dataset.Role, name, flag, given string, wasSeparate bool, into *int) {
		if given == "" {
			flag = ""
		}
		if name != "" {
			use := Use{Role: role, Name: name, Categorical: role.NeedsLevels()}
			b.need(binding{Use: use, flag: flag, sources: b.sources(wasSeparate), wasSeparate: wasSeparate, into: into})
		}
	}
	add(dataset.RoleOffset, names.Offset, "--offset", f.Offset, s.SeparateOffset, &b.Offset)
	add(dataset.RoleWeight, names.RowWeights, "--row-weights", f.RowWeights, false, &b.Weight)
	add(dataset.RoleEvent, names.Event, "--event", f.Event, s.Censoring.IsSeparate(dataset.RoleEvent), &b.Event)
	add(dataset.RoleStart, names.Start, "--start", f.Start, s.Censoring.IsSeparate(dataset.RoleStart), &b.Start)
	strata := b.splitNames(names.Strata)
	b.Strata = make([]int, len(strata))
	for k, name := range strata {
		add(dataset.RoleStratum, name, "--strata", f.Strata, s.Censoring.IsSeparate(dataset.RoleStratum), &b.Strata[k])
	}
}

// assign gives each column its use. Only the weights can share one: with the offset, or with a numeric feature.
func (b *binder) assign() error {
	for _, bound := range b.bindings {
		j := bound.column
		switch other, name, file := b.Uses[j], wording.Quote(b.columns[j].Name), b.columns[j].Source; {
		case b.isFree(j):
			b.Uses[j] = bound.Use
		case bound.Role == dataset.RoleWeight && other.Role != dataset.RoleTarget && !other.Categorical:
		case bound.Role.IsRequired() && bound.flag != "":
			return usage.Errorf("%s: column %s of %s is the model's %s; choose another column", bound.flag, name, file.Name, other.purpose())
		default:
			return file.Errorf(0, "column %s would serve as both the %s and the %s; give each a column of its own, named exactly so", name, other.purpose(), bound.purpose())
		}
		if bound.into != nil {
			*bound.into = j
		}
	}
	return nil
}

// purpose says what a column is for.
func (u Use) purpose() string {
	switch {
	case u.Role == dataset.RoleTarget:
		return "response"
	case u.Role.IsRequired():
		return string(u.Role)
	case u.Categorical:
		return "category " + wording.Quote(u.Name)
	}
	return "feature " + wording.Quote(u.Name)
}

// chooseLabels picks the labels that results show: those of --id, or else the training data's, the format's, or an index.
func (b *binder) chooseLabels() {
	var candidates []int
	if found := b.Source.Names.Find(b.schema.ID); len(found) == 1 && (b.Source.Names.IsNamed() || found[0] == 0) {
		candidates = found
	}
	for _, j := range b.Table.Labels {
		if b.columns[j].Labels == table.ByFlag {
			b.Labels = j
			return
		}
		if b.columns[j].Labels == table.ByFile {
			candidates = append(slices.Clip(candidates), j)
		}
	}
	if b.columns[b.Source.First].IsIndex {
		candidates = append(slices.Clip(candidates), b.Source.First)
	}
	if k := slices.IndexFunc(candidates, b.isFree); k >= 0 {
		b.Labels = candidates[k]
	}
}
