package roles

import (
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// chooseFeatures gives the free columns their roles: labels, features of the data, and covariates.
func (r *resolver) chooseFeatures() error {
	if err := r.defaultCovariates(); err != nil {
		return err
	}
	// taken has the files of the responses and the covariates that are a sheet's, by the keys of their names.
	taken := map[string]*table.Source{}
	for _, j := range r.Responses {
		if c := r.columns[j]; r.IsSeparate(j) && c.Source.Names.IsNamed() {
			taken[cell.Key(c.Name)] = c.Source
		}
	}
	for j, c := range r.columns {
		use, m := &r.Uses[j], r.marks[j]
		isWanted := (m.wanted != notChosen || r.flags.Features == nil) && !c.Annotation
		isCovariate := m.covariate != notChosen || c.Annotation && m.wanted == byName
		// Naming a sheet's column in --covariates and --drop drops only its namesake in the data.
		isDropped := m.dropped != notChosen && (!r.IsSeparate(j) || m.covariate != byName)
		switch {
		case !r.isFree(j):
		case r.isLabels(j):
			if !r.IsSeparate(j) && (!isDropped || c.Labels == table.ByFlag) {
				use.Role = dataset.RoleLabel
			}
		case isDropped || r.isSubject(j) || !isWanted && !isCovariate || r.Indices != nil && !r.IsSeparate(j):
		case len(taken) > 0 && r.isShadowed(j, taken):
		default:
			use.Role, use.Covariate, use.Unpenalized = dataset.RoleFeature, isCovariate, m.unpenalized != notChosen
			if r.IsPLINK && isCovariate && !use.Unpenalized && !r.policy.PenalizesCovariates {
				use.Unpenalized, use.IsAdjustedFor = true, true
			}
			if r.IsSeparate(j) {
				taken[cell.Key(c.Name)] = c.Source
			}
		}
	}
	r.chooseLabels()
	return r.checkCovariateNames()
}

// isShadowed reports whether another file has a response or a covariate with a column's name. A copy in a sheet is used once.
// One in the data would give the response away, unless a flag asks for it.
func (r *resolver) isShadowed(j int, taken map[string]*table.Source) bool {
	c := r.columns[j]
	other := taken[cell.Key(c.Name)]
	if other == nil || other == c.Source || !r.IsSeparate(j) && r.marks[j].isClaimed() {
		return false
	}
	if !r.IsSeparate(j) {
		c.Source.Notef(0, "column %s has the response's name, and is left out; if it is something else, name it in --features", wording.Quote(c.Name))
	}
	return true
}

// chooseLabels picks the labels that results show, and says which columns were taken for labels.
func (r *resolver) chooseLabels() {
	for _, j := range r.Table.Labels {
		c := r.columns[j]
		if r.Labels == table.None && (r.Uses[j].Role == dataset.RoleLabel || c.Labels == table.ByFlag || j == r.RowGroup) {
			r.Labels = j
		}
		if r.Uses[j].Role == dataset.RoleLabel && !c.Unnamed && !c.Annotation && c.Labels != table.ByFlag {
			c.Source.Notef(0, "column %s holds row labels, and is not a feature", wording.Quote(c.Name))
		}
	}
}

// defaultCovariates deals with the sheets that have no part of the response, if no flag names the covariates. Beside
// genotypes their columns are the covariates, as in PLINK. Otherwise a sheet with no use at all is a fault.
func (r *resolver) defaultCovariates() error {
	if r.Responses == nil {
		return nil
	}
	for _, s := range r.Sheets {
		var names []string
		spare := r.spareColumns(s)
		if r.IsPLINK && r.flags.Covariates == nil && !r.has(s, r.isOfResponse) {
			for _, j := range spare {
				r.marks[j].covariate, names = byGlob, append(names, r.columns[j].Name)
			}
			if names != nil {
				s.Notef(0, "taking as unpenalised covariates %s; choose others with --covariates", wording.ListQuoted(names))
			}
			continue
		}
		for _, j := range spare {
			names = append(names, r.columns[j].Name)
		}
		isInUse := func(j int) bool {
			return r.isCopyOfUsed(j) || r.marks[j].covariate != notChosen || r.marks[j].dropped != notChosen
		}
		if names != nil && !s.Links && !r.has(s, isInUse) {
			return fault.Mendable(usage.Errorf("--response: no column of %s has a use; name its covariates with --covariates (it has %s) or, if it only lists the samples to keep, give it as --keep",
				s.Name, wording.ListQuoted(names)), fault.Names("--covariates", names...))
		}
		if names != nil && r.flags.Covariates == nil && len(r.Sheets) > 1 {
			s.Notef(0, "not using %s; name any that are covariates with --covariates", wording.ListQuoted(names))
		}
	}
	return nil
}

// has reports whether any column of a file passes a test.
func (r *resolver) has(s *table.Source, passes func(column int) bool) bool {
	for j := range s.Names.Len() {
		if passes(s.Offset + j) {
			return true
		}
	}
	return false
}

// usedAs returns the role that a flag has given a column, or its namesake in another sheet.
func (r *resolver) usedAs(j int) dataset.Role {
	if r.flagOf[j] != "" {
		return r.Uses[j].Role
	}
	for _, s := range r.Sheets {
		if found := s.Names.Find(r.columns[j].Name); found != nil && r.flagOf[s.Offset+found[0]] != "" && s.Names.IsNamed() {
			return r.Uses[s.Offset+found[0]].Role
		}
	}
	return dataset.RoleDropped
}

func (r *resolver) isCopyOfUsed(j int) bool { return r.usedAs(j) != dataset.RoleDropped }

func (r *resolver) isOfResponse(j int) bool {
	role := r.usedAs(j)
	return role == dataset.RoleTarget || role == dataset.RoleEvent || role == dataset.RoleStart
}

// checkCovariateNames refuses a sheet's covariate that has the name of a feature of the data.
func (r *resolver) checkCovariateNames() error {
	for j := r.Source.Names.Len(); j < len(r.columns); j++ {
		c := r.columns[j]
		if r.Uses[j].Role != dataset.RoleFeature {
			continue
		}
		for _, own := range r.Source.Names.Find(c.Name) {
			if r.Uses[own].Role != dataset.RoleFeature || r.columns[own].Name != c.Name {
				continue
			}
			remedy := "add --drop " + wording.Argument(c.Name)
			if r.marks[j].covariate != byName { // --drop alone would leave out both.
				remedy += ", and name it in --covariates with the other covariates"
			}
			return usage.Errorf("the covariate %s is a column of both %s and %s; to use the sheet's, %s", wording.Quote(c.Name), r.Source.Name, c.Source.Name, remedy)
		}
	}
	return nil
}

// checkUnpenalized checks that each name in --unpenalized is a feature's, and that each glob fits a feature.
func (r *resolver) checkUnpenalized() error {
	for _, item := range r.flags.Unpenalized {
		hits, _ := r.match(r.Sources(), "--unpenalized", item) // Its faults have been reported.
		isFeature := func(h hit) bool { return r.Uses[h.column].Role == dataset.RoleFeature }
		if hits == nil || slices.ContainsFunc(hits, isFeature) || r.NoResponse != nil || !hits[0].byName && (r.Indices != nil || r.Variants != nil) {
			continue
		}
		switch c, role := r.columns[hits[0].column], r.Uses[hits[0].column].Role; {
		case !hits[0].byName:
			return usage.Errorf("--unpenalized: no column of %s that matches %s is a feature; name only features", c.Source.Name, wording.Quote(item))
		case role == dataset.RoleDropped && c.Annotation:
			return fault.Mendable(usage.Errorf("--unpenalized: column %s of %s is not a feature; make it one with --covariates %s",
				wording.Quote(c.Name), c.Source.Name, wording.Argument(c.Name)), fault.Names("--covariates", c.Name))
		default:
			return usage.Errorf("--unpenalized: column %s of %s is not a feature (its role is: %s); name only features", wording.Quote(c.Name), c.Source.Name, role)
		}
	}
	return nil
}
