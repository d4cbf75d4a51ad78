package dataio

import (
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/plink"
	"owlreg/internal/usage"
)

// selection says what the options make of each column.
type selection struct {
	// These are the positions of the columns with each role, or -1 if there is none.
	target, weight, offset, fold, rowGroup, event, startTime, stratum int
	// responses is nil unless there are several. It then has their positions, which start with target, and
	// isResponse marks them.
	responses  []int
	isResponse map[int]bool
	// id is the position of the row labels that a flag names, or -1. labelled marks every column that is
	// taken for row labels, unless it has another role.
	id       int
	labelled map[int]bool
	// feature is true of the columns that are wanted as features.
	feature []bool
	// These say which columns each flag's list has chosen. wanted is for --features.
	wanted, covariate, categorical, unpenalized []choice
}

func newSelection(width int) *selection {
	none := make([]choice, width)
	return &selection{
		target: -1, weight: -1, offset: -1, fold: -1, rowGroup: -1, event: -1, startTime: -1, stratum: -1, id: -1, labelled: map[int]bool{},
		feature: make([]bool, width), wanted: none, covariate: none, categorical: none, unpenalized: none,
	}
}

// claimed reports whether a flag asks for a column as a feature, by its name.
func (s *selection) claimed(j int) bool {
	return s.wanted[j] == byName || s.covariate[j] == byName || s.categorical[j] == byName || s.unpenalized[j] == byName
}

// reserved reports whether a flag has set a column aside for a use of its own.
func (s *selection) reserved(j int) bool {
	return j == s.target || s.isResponse[j] || j == s.weight || j == s.offset || j == s.fold || j == s.rowGroup || j == s.event || j == s.startTime || j == s.stratum
}

func (s *selection) role(j int) Role {
	switch {
	case j == s.target || s.isResponse[j]:
		return RoleTarget
	case j == s.weight && s.weight == s.offset:
		return RoleWeightAndOffset
	case j == s.weight:
		return RoleWeight
	case j == s.offset:
		return RoleOffset
	case j == s.fold:
		return RoleFold
	case j == s.rowGroup:
		return RoleRowGroup
	case j == s.event:
		return RoleEvent
	case j == s.startTime:
		return RoleStart
	case j == s.stratum:
		return RoleStratum
	case s.labelled[j]:
		return RoleLabel
	case s.feature[j]:
		return RoleFeature
	}
	return RoleDropped
}

// expectedNames returns the names in the options that are not patterns.
func (o Options) expectedNames() []string {
	names := slices.Concat([]string{o.RowWeights, o.Offset, o.Fold, o.RowGroup, o.Event, o.Start, o.Strata, o.ID}, o.Features, o.Drop, o.Categorical, o.Unpenalized)
	if len(o.SampleSheets) == 0 {
		names = slices.Concat(names, []string{o.Target}, splitTargets(o.Target), o.Covariates)
	}
	for _, name := range names {
		if first, last, isRange := strings.Cut(name, ":"); isRange {
			names = append(names, first, last)
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" || strings.ContainsAny(name, "*?[") })
}

// use is a flag that sets one column aside.
type use struct {
	flag, name string
	role       Role
	position   *int
}

// uses lists the flags that were given to set a column aside.
func (s *selection) uses(opts Options) []use {
	return slices.DeleteFunc([]use{
		{"--target", opts.Target, RoleTarget, &s.target},
		{"--row-weights", opts.RowWeights, RoleWeight, &s.weight},
		{"--offset", opts.Offset, RoleOffset, &s.offset},
		{"--fold-column", opts.Fold, RoleFold, &s.fold},
		{"--group-column", opts.RowGroup, RoleRowGroup, &s.rowGroup},
		{"--event", opts.Event, RoleEvent, &s.event},
		{"--start", opts.Start, RoleStart, &s.startTime},
		{"--strata", opts.Strata, RoleStratum, &s.stratum},
	}, func(u use) bool { return u.name == "" })
}

// mayShare reports whether a column may have this role as well as one that comes earlier among the uses: the
// offset may be the weights, and the strata may be the folds or the row groups.
func (r Role) mayShare(earlier Role) bool {
	return r == RoleOffset && earlier == RoleWeight || r == RoleStratum && earlier.dividesRows()
}

// findUses finds the columns that some flags name. Only some pairs of them may share one.
func (fr *frame) findUses(uses []use, opts Options) (err error) {
	h, hasTarget := fr.header, len(uses) > 0 && uses[0].role == RoleTarget
	if hasTarget {
		uses = uses[1:] // A pattern for the responses passes over the others, so it comes last.
	}
	for k, u := range uses {
		if *u.position, err = h.one(u.flag, u.name); err != nil {
			return err
		}
		for _, other := range uses[:k] {
			if *u.position == *other.position && !u.role.mayShare(other.role) {
				return usage.Errorf("%s and %s both name %s; choose another column for one", u.flag, other.flag, cell.Quote(h.name(*u.position)))
			}
		}
	}
	if hasTarget {
		return fr.findTargets(opts)
	}
	return nil
}

// columnList is a flag that lists columns, and the place for its choices.
type columnList struct {
	flag     string
	patterns []string
	chosen   *[]choice
}

// selectColumns resolves the names in the options. Those that the sample sheets have taken must be gone from them.
func (fr *frame) selectColumns(opts Options, needsTarget bool) (err error) {
	h := fr.header
	fr.selection, h.sheets = newSelection(h.width()), fr.sheets
	if !needsTarget {
		opts.Target = ""
	}
	uses := fr.uses(opts)
	if err := fr.findUses(uses, opts); err != nil {
		return fr.explainAbsence(err, opts.Target)
	}
	if opts.ID != "" {
		if fr.id, err = fr.findLabels("--id", opts.ID); err != nil {
			return err
		}
	}
	dropped, err := fr.chooseLists(opts)
	if err != nil {
		return err
	}
	for _, u := range uses {
		switch name := cell.Quote(h.name(*u.position)); {
		case u.role.needsNumbers() && fr.categorical[*u.position] == byName:
			return usage.Errorf("%s and --categorical both name %s, which must hold numbers; take it out of --categorical", u.flag, name)
		case u.role != RoleTarget && fr.wanted[*u.position] == byName:
			fr.in.Warnf(0, "--features names %s, which %s keeps from being a feature; to use it as both, copy the column", name, u.flag)
		}
	}
	if err := fr.checkCovariates(opts); err != nil {
		return err
	}
	for j := range fr.feature {
		if fr.isAnnotation(j) && fr.wanted[j] == byName {
			fr.covariate[j] = byName
		}
		wanted := (fr.wanted[j] != notChosen || len(opts.Features) == 0) && !fr.isAnnotation(j) || fr.covariate[j] != notChosen
		fr.feature[j] = wanted && dropped[j] == notChosen && !fr.reserved(j)
	}
	fr.labels = fr.labelCandidates(fr.id, opts.FirstRules, fr.sheets.sharesWith(fr.file))
	fr.setLabelled()
	for j := range fr.labelled {
		if dropped[j] != notChosen && j != fr.id {
			delete(fr.labelled, j)
		}
	}
	if needsTarget && fr.target < 0 && fr.hasPedigree {
		if fr.reserved(plink.Phenotype) || dropped[plink.Phenotype] != notChosen || fr.claimed(plink.Phenotype) {
			return usage.Errorf("the phenotype of %s has another use; name the response with --target", fr.in.Name)
		}
		fr.target = plink.Phenotype
	}
	if needsTarget && fr.target < 0 && fr.format.kind != matrixFile && fr.turned == nil {
		if err := fr.defaultTarget(dropped); err != nil {
			return err
		}
	}
	if fr.target >= 0 {
		fr.feature[fr.target] = false
	}
	if fr.sheets == nil { // Only a join needs the others.
		fr.labels = slices.DeleteFunc(fr.labels, func(l *labelColumn) bool { return fr.role(l.position) != RoleLabel && l.position != fr.id })
	}
	return nil
}

// chooseLists resolves the flags that list columns, and returns the choices of --drop.
func (fr *frame) chooseLists(opts Options) (dropped []choice, err error) {
	for _, name := range opts.Features {
		if sheet := fr.sheets.having(name); sheet != nil && !fr.header.has(name) {
			return nil, usage.Errorf("--features: %s is a column of %s; add it with --covariates", cell.Quote(name), sheet.in.Name)
		}
	}
	covariates := slices.DeleteFunc(slices.Clone(opts.Covariates), fr.sheets.has)
	for _, name := range covariates {
		if fr.sheets != nil && !fr.header.has(name) {
			return nil, fr.sheets.unknown("--covariates", name)
		}
	}
	for _, list := range []columnList{
		{"--features", opts.Features, &fr.wanted}, {"--drop", opts.Drop, &dropped}, {"--covariates", covariates, &fr.covariate},
		{"--categorical", opts.Categorical, &fr.categorical}, {"--unpenalized", opts.Unpenalized, &fr.unpenalized},
	} {
		if *list.chosen, err = fr.header.choose(list.flag, list.patterns, fr.sheets.has); err != nil {
			return nil, err
		}
	}
	for j, how := range fr.covariate {
		if how == byPattern && fr.turned != nil && fr.turned.annotations > 0 && !fr.isAnnotation(j) {
			fr.covariate[j] = notChosen // A pattern is for the file's own sheet.
		}
	}
	return dropped, nil
}

// checkCovariates refuses a covariate that another flag has set aside.
func (fr *frame) checkCovariates(opts Options) error {
	for _, u := range fr.uses(opts) {
		if *u.position >= 0 && fr.covariate[*u.position] == byName {
			return usage.Errorf("--covariates and %s both name %s; take it out of --covariates", u.flag, cell.Quote(fr.header.name(*u.position)))
		}
	}
	return nil
}

// findLabels returns the column of row labels that a flag names.
func (f *file) findLabels(flag, name string) (int, error) {
	if f.format.kind != tableFile {
		return 0, usage.Errorf("%s has no meaning for %s, which is %s and has no row labels; leave it out", flag, f.in.Name, f.format.title)
	}
	return f.header.one(flag, name)
}

// setLabelled takes for row labels each candidate that seems to be, unless a flag claims it as a feature.
func (fr *frame) setLabelled() {
	for _, l := range fr.labels {
		claimed := fr.claimed(l.position)
		if l.evidence >= indexName { // It takes more to make a feature of these.
			claimed = fr.wanted[l.position] == byName || fr.categorical[l.position] == byName
		}
		if l.position == fr.id || !claimed && fr.seemsLabels(l) {
			fr.labelled[l.position] = true
		}
	}
}

// defaultTarget takes the last column that has no other use.
func (fr *frame) defaultTarget(dropped []choice) error {
	j := len(dropped) - 1
	for j >= 0 && (fr.reserved(j) || fr.labelled[j] || dropped[j] != notChosen || fr.covariate[j] == byName) {
		j--
	}
	switch {
	case j < 0 && len(dropped) == 1 && fr.labelled[0] && fr.header.label < 0 && fr.id < 0:
		j = 0 // The lack of features is the greater fault.
	case j < 0:
		return usage.Errorf("no column of %s is left for the response; name one with --target", fr.in.Name)
	case fr.wanted[j] == byName:
		return usage.Errorf("--features names %s, the last column, which is the response by default; name the response with --target", cell.Quote(fr.header.name(j)))
	}
	fr.target = j
	if fr.header.layout == Named {
		fr.in.Notef(0, "the response is %s, the last column; choose another with --target", cell.Quote(fr.header.name(j)))
	} else {
		fr.in.Notef(0, "there is no header; the response is %s, the last column; choose another with --target", fr.header.name(j))
	}
	if first := fr.header.name(fr.header.first); fr.labelled[fr.header.first] && isFeatureName(first) {
		fr.in.Warnf(0, "each row is read as a sample, though the first column is called %s; if the features are in rows, give the samples' outcomes with --response",
			cell.Quote(first))
	}
	return nil
}
