// Package roles gives each column of a table its role. For training data the flags decide, and for new data a model's schema.
package roles

import (
	"cmp"
	"slices"
	"strings"

	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// Flags has the flags that name columns. Target and Strata are each a name, or a list with commas. The slices hold names,
// ranges and globs.
type Flags struct {
	Target, RowWeights, Offset, Fold, Time, RowGroup, Event, Start, Strata string
	Features, Drop, Categorical, Unpenalized, Covariates                   []string
}

// Use is what is made of one column.
type Use struct {
	Role dataset.Role
	// Name is the column's name in the schema.
	Name string
	// Feature is the place in a model's schema of the column's first feature.
	Feature int32
	// Categorical says that the column has levels, whatever it holds.
	Categorical bool
	// Covariate says that a feature is no count. Claimed says that a flag asks for it by name.
	Covariate, Unpenalized, Claimed bool
	// IsAdjustedFor says that a covariate is unpenalised only because it is beside genotypes.
	IsAdjustedFor bool
}

// Plan says what is made of each column of a table.
type Plan struct {
	Uses []Use
	// Responses is empty if there is none. Strata has the columns whose values together give a row's stratum.
	Responses, Strata []int
	// These are the columns with each use, or table.None. One column may have two.
	Weight, Offset, Fold, RowGroup, Event, Start, Labels int
	// GroupsBySubject says that no flag named the RowGroup.
	GroupsBySubject bool
	// NoResponse is why training data has no response, if that is so.
	NoResponse error

	finder
	flags Flags
}

func newPlan(t *table.Table, flags Flags) *Plan {
	const none = table.None
	p := &Plan{
		Weight: none, Offset: none, Fold: none, RowGroup: none, Event: none, Start: none, Labels: none,
		finder: finder{t, t.Columns()}, flags: flags,
	}
	p.Uses = make([]Use, len(p.columns))
	for j, c := range p.columns {
		p.Uses[j] = Use{Role: dataset.RoleDropped, Name: c.Name}
	}
	return p
}

// isFree reports whether a column has no role yet.
func (p *Plan) isFree(column int) bool { return p.Uses[column].Role == dataset.RoleDropped }

// IsSeparate reports whether a column is a sample sheet's.
func (p *Plan) IsSeparate(column int) bool { return p.columns[column].Source != p.Source }

// Names lists what the flags look for: names, ranges and globs, and the ends of the ranges.
func (f Flags) Names() []string {
	names := slices.Concat(
		[]string{f.Target, f.RowWeights, f.Offset, f.Fold, f.Time, f.RowGroup, f.Event, f.Start, f.Strata},
		wording.SplitFlagList(f.Target), wording.SplitFlagList(f.Strata), f.Features, f.Drop, f.Categorical, f.Unpenalized, f.Covariates)
	for _, name := range names {
		if first, last, isRange := strings.Cut(name, ":"); isRange {
			names = append(names, first, last)
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

// SetAside returns the flags that give a column some other use than as a feature.
func (f Flags) SetAside() Flags {
	f.Features, f.Drop, f.Categorical, f.Unpenalized, f.Covariates = nil, nil, nil, nil, nil
	return f
}

// HasCovariates reports whether any feature is a covariate, or a flag asks for one.
func (p *Plan) HasCovariates() bool {
	return p.flags.Covariates != nil || slices.ContainsFunc(p.Uses, func(u Use) bool { return u.Covariate })
}

// ChoosesFeatures reports whether --features or --drop was given.
func (p *Plan) ChoosesFeatures() bool { return p.flags.Features != nil || p.flags.Drop != nil }

// ListsFeatures reports whether --features was given.
func (p *Plan) ListsFeatures() bool { return p.flags.Features != nil }

// SetsAside reports whether one of the table's Indices is used as a weight, an offset or a part of a time.
func (p *Plan) SetsAside(index int) bool {
	found := p.Source.Names.FindExactly(dataset.Indexed.Name(index))
	return found != nil && p.Uses[found[0]].Role.IsRequired()
}

// References resolves items of the form COLUMN=LEVEL to the level of each column.
func (p *Plan) References(items []string) (map[int]string, error) {
	levels := map[int]string{}
	for _, item := range items {
		at := strings.Index(item, "=")
		for k := at; k >= 0 && k < len(item); k++ { // A name or a level may have the sign too.
			if item[k] == '=' && having(p.Sources(), item[:k]) != nil {
				at = k
			}
		}
		if at < 0 || at == len(item)-1 {
			return nil, usage.Errorf("--reference takes COLUMN=LEVEL, and not %s", wording.Quote(item))
		}
		hits, err := p.match(p.Sources(), "--reference", item[:at])
		if hits == nil {
			return nil, cmp.Or(err, p.unknown(p.Sources(), "--reference", item[:at]))
		}
		j := hits[max(slices.IndexFunc(hits, func(h hit) bool { return p.Uses[h.column].Role == dataset.RoleFeature }), 0)].column
		if earlier, isRepeated := levels[j]; isRepeated && earlier != item[at+1:] {
			return nil, usage.Errorf("--reference gives column %s two levels; leave one out", wording.Quote(item[:at]))
		}
		levels[j] = item[at+1:]
	}
	return levels, nil
}
