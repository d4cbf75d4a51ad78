package roles

import (
	"slices"

	"owlreg/internal/dataio/table"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// Choice is what the flags make of one of a table's Indices or Variants.
type Choice struct{ IsFeature, Covariate, Unpenalized bool }

// Choose resolves the flags' lists against the names of a table's Indices or Variants.
func (p *Plan) Choose(names *table.Names) ([]Choice, error) {
	choices := slices.Repeat([]Choice{{IsFeature: p.flags.Features == nil}}, names.Len())
	covariates := p.flags.Covariates
	if p.Indices == nil {
		covariates = nil
	}
	var unpenalized []hit
	for _, list := range []struct {
		flag  string
		items []string
		mark  func(h hit)
	}{
		{"--features", p.flags.Features, func(h hit) { choices[h.column].IsFeature = true }},
		{"--covariates", covariates, func(h hit) { choices[h.column].IsFeature, choices[h.column].Covariate = true, true }},
		{"--drop", p.flags.Drop, func(h hit) { choices[h.column].IsFeature = false }},
		{"--unpenalized", p.flags.Unpenalized, func(h hit) { choices[h.column].Unpenalized, unpenalized = true, append(unpenalized, h) }},
	} {
		// A published list of variants has many that a cohort lacks.
		const longList = 100
		absent, mayLack := 0, p.Variants != nil && len(list.items) > longList && list.flag != "--unpenalized"
		for _, item := range list.items {
			isElsewhere := slices.ContainsFunc(p.Sources(), func(s *table.Source) bool { return s.Names.Has(item) && (s != p.Source || p.Indices == nil) })
			if isElsewhere && list.flag == "--covariates" {
				continue
			}
			found, isName, err := names.Match(list.flag, item)
			switch {
			case found != nil || err != nil || isElsewhere:
			case mayLack && absent+1 < len(list.items):
				absent++
			default:
				err = p.unknown(append([]*table.Source{{Reporter: p.numberedFile(), Names: names}}, p.Sheets...), list.flag, item)
			}
			if err != nil {
				return nil, err
			}
			for _, j := range found {
				list.mark(hit{j, isName})
			}
		}
		if absent > 0 {
			p.Variants.Notef(0, "%d of the %d variants in %s are not in the data", absent, len(list.items), list.flag)
		}
	}
	if err := p.setIndicesAside(names, choices); err != nil {
		return nil, err
	}
	for _, h := range unpenalized {
		if h.byName && !choices[h.column].IsFeature {
			return nil, usage.Errorf("--unpenalized: column %s of %s is not a feature; name only features", wording.Quote(names.Name(h.column)), p.numberedFile().Name)
		}
	}
	return choices, nil
}

// numberedFile names the file of the Indices or Variants.
func (p *Plan) numberedFile() wording.Reporter {
	if p.Variants != nil {
		return p.Variants.Reporter
	}
	return p.Source.Reporter
}

// setIndicesAside keeps from being features the indices that have a role as columns.
func (p *Plan) setIndicesAside(names *table.Names, choices []Choice) error {
	for j := 0; j < p.Source.Names.Len() && p.Indices != nil; j++ {
		if use := p.Uses[j]; j != p.Response && !p.isFree(j) {
			index, err := names.One("the "+string(use.Role), use.Name)
			if err != nil {
				return err
			}
			choices[index].IsFeature = false
		}
	}
	return nil
}
