package roles

import (
	"maps"
	"slices"

	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// Policy is what decides the roles of training data, beside the flags that name columns.
type Policy struct {
	// DividesRows says that rows will be held out, or must be independent. HasClasses says that the response has, even if
	// they are numbers.
	DividesRows, HasClasses bool
	// PenalizesCovariates treats those beside genotypes as any other feature.
	PenalizesCovariates bool
}

// Resolve returns the plan for training data. A table with no response is no error here: see Plan.NoResponse.
func Resolve(t *table.Table, flags Flags, policy Policy) (*Plan, error) {
	r := &resolver{Plan: newPlan(t, flags), policy: policy, flagOf: map[int]string{}}
	r.marks = make([]marks, len(r.columns))
	for _, step := range []func() error{r.setAside, r.markLists, r.findResponses, r.checkClashes, r.groupBySubject, r.chooseFeatures, r.checkUnpenalized} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	for j, c := range r.columns {
		use, m := &r.Uses[j], r.marks[j]
		// A glob such as * is not meant to turn the response or the weights into levels.
		isAsked := m.categorical == byName || m.categorical == byGlob && use.Role != dataset.RoleTarget || policy.HasClasses && use.Role == dataset.RoleTarget
		isDeclared := c.Kind != table.Undeclared && c.Kind != table.Date
		use.Categorical = use.Role.NeedsLevels() || (isAsked || isDeclared) && !use.Role.NeedsNumbers()
		use.Claimed = m.isClaimed()
	}
	return r.Plan, nil
}

// resolver makes a Plan from flags.
type resolver struct {
	*Plan
	policy Policy
	marks  []marks
	// flagOf has the flag that set each column aside.
	flagOf map[int]string
}

// choice says how a flag's list picked a column.
type choice uint8

const (
	notChosen choice = iota
	byGlob
	byName
)

func (h hit) choice() choice {
	if h.byName {
		return byName
	}
	return byGlob
}

// marks says which lists picked a column.
type marks struct{ wanted, dropped, covariate, categorical, unpenalized choice }

// isClaimed reports whether a flag asks for the column as a feature, by its name.
func (m marks) isClaimed() bool {
	return m.wanted == byName || m.covariate == byName || m.categorical == byName || m.unpenalized == byName
}

// setAside finds the columns of the flags that each give one a use of its own.
func (r *resolver) setAside() error {
	f := r.flags
	// The data's column is meant before a sheet's, except for a .fam file's, and for the parts of a response that
	// is in a sheet with no header.
	hasNumberedSheet := slices.ContainsFunc(r.Sheets, func(s *table.Source) bool { return !s.Names.IsNamed() && s.Names.Len() > 1 })
	uses := []setAside{
		{"--row-weights", f.RowWeights, dataset.RoleWeight, &r.Weight}, {"--offset", f.Offset, dataset.RoleOffset, &r.Offset},
		{"--fold-column", f.Fold, dataset.RoleFold, &r.Fold}, {"--time-column", f.Time, dataset.RoleTime, &r.Fold},
		{"--group-column", f.RowGroup, dataset.RoleRowGroup, &r.RowGroup},
		{"--event", f.Event, dataset.RoleEvent, &r.Event}, {"--start", f.Start, dataset.RoleStart, &r.Start},
	}
	strata := r.splitNames(f.Strata)
	r.Strata = make([]int, len(strata))
	for k, name := range strata {
		uses = append(uses, setAside{"--strata", name, dataset.RoleStratum, &r.Strata[k]})
	}
	for _, u := range uses {
		if u.name == "" {
			continue
		}
		sheetsFirst := r.IsPLINK || hasNumberedSheet && (u.role == dataset.RoleEvent || u.role == dataset.RoleStart)
		j, err := r.one(r.sources(sheetsFirst), u.flag, u.name)
		if err != nil {
			return err
		}
		switch earlier := &r.Uses[j].Role; {
		case *earlier == dataset.RoleDropped:
			*earlier, r.flagOf[j] = u.role, u.flag
		case *earlier == dataset.RoleWeight && u.role == dataset.RoleOffset:
			*earlier = dataset.RoleWeightAndOffset
		case !earlier.DividesRows() || u.role != dataset.RoleStratum:
			return usage.Errorf("%s and %s both name %s; choose another column for one", u.flag, r.flagOf[j], wording.Quote(r.columns[j].Name))
		}
		*u.column = j
	}
	return nil
}

// setAside is a flag that gives one column a role.
type setAside struct {
	flag, name string
	role       dataset.Role
	column     *int
}

// splitNames cuts a flag's value at its commas, unless it is the name of a column.
func (f finder) splitNames(text string) []string {
	if text != "" && having(f.Sources(), text) != nil {
		return []string{text}
	}
	return wording.SplitFlagList(text)
}

// markLists resolves the flags that list columns.
func (r *resolver) markLists() error {
	f, data := r.flags, []*table.Source{r.Source}
	for _, item := range f.Features {
		if sheet := having(r.Sheets, item); sheet != nil && !r.Source.Names.Has(item) && r.Indices == nil && r.Variants == nil {
			return usage.Errorf("--features: %s is a column of %s; add it with --covariates", wording.Quote(item), sheet.Name)
		}
	}
	for _, list := range []struct {
		flag    string
		items   []string
		sources []*table.Source
		mark    func(*marks) *choice
	}{
		{"--features", f.Features, data, func(m *marks) *choice { return &m.wanted }},
		{"--covariates", f.Covariates, r.sources(true), func(m *marks) *choice { return &m.covariate }},
		{"--drop", f.Drop, r.Sources(), func(m *marks) *choice { return &m.dropped }},
		{"--categorical", f.Categorical, r.Sources(), func(m *marks) *choice { return &m.categorical }},
		{"--unpenalized", f.Unpenalized, r.Sources(), func(m *marks) *choice { return &m.unpenalized }},
	} {
		for _, item := range list.items {
			hits, err := r.match(list.sources, list.flag, item)
			if err != nil {
				return err
			}
			// The names of indices and variants are resolved once those are known.
			mayBeNumbered := r.Indices != nil && list.flag != "--categorical" || r.Variants != nil && list.flag != "--categorical" && list.flag != "--covariates"
			if hits == nil && !mayBeNumbered {
				return r.unknown(list.sources, list.flag, item)
			}
			for _, h := range r.meant(hits, list.flag) {
				chosen := list.mark(&r.marks[h.column])
				*chosen = max(*chosen, h.choice())
			}
		}
	}
	return nil
}

// meant returns those of some hits that a flag means. --covariates means the annotations, if it fits any. Other flags
// mean a sheet's x1, x2, ... only if those are covariates, or the data has no such columns.
func (r *resolver) meant(hits []hit, flag string) []hit {
	if flag == "--covariates" {
		isOwn := func(h hit) bool { return !r.IsSeparate(h.column) }
		if slices.ContainsFunc(hits, func(h hit) bool { return !isOwn(h) }) {
			return slices.DeleteFunc(hits, isOwn)
		}
		isMeasured := func(h hit) bool { return !r.columns[h.column].Annotation && !h.byName }
		if r.Source.Info.Transposed && r.columns[min(1, len(r.columns)-1)].Annotation {
			return slices.DeleteFunc(hits, isMeasured)
		}
		return hits
	}
	return slices.DeleteFunc(hits, func(h hit) bool {
		c := r.columns[h.column]
		return r.IsSeparate(h.column) && !c.Source.Names.IsNamed() && r.marks[h.column].covariate == notChosen && r.Source.Names.Find(c.Name) != nil
	})
}

// checkClashes refuses a column that is set aside, and that a list names for another use.
func (r *resolver) checkClashes() error {
	for _, j := range slices.Sorted(maps.Keys(r.flagOf)) {
		switch m, name, flag := r.marks[j], wording.Quote(r.columns[j].Name), r.flagOf[j]; {
		case r.Uses[j].Role.NeedsNumbers() && m.categorical == byName:
			return usage.Errorf("%s and --categorical both name %s, which must hold numbers; take it out of --categorical", flag, name)
		case m.covariate == byName:
			return usage.Errorf("--covariates and %s both name %s; take it out of --covariates", flag, name)
		case m.wanted == byName && r.Uses[j].Role != dataset.RoleTarget:
			r.Source.Warnf(0, "--features names %s, which %s keeps from being a feature; to use it as both, copy the column", name, flag)
		}
	}
	return nil
}

// isLabels reports whether a column names the rows, and no flag has claimed it as a feature.
func (r *resolver) isLabels(j int) bool {
	c := r.columns[j]
	return c.Labels == table.ByFlag || c.Labels != table.NotLabels && !r.marks[j].isClaimed()
}
