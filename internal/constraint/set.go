package constraint

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/featurename"
	"owlreg/internal/usage"
)

// Set is constraints on a data set's penalised features. A limit may be infinite.
type Set struct {
	Text
	// Bounds are in the order of their features.
	Bounds []Bound
	Rows   []Row
}

// Bound limits one coefficient.
type Bound struct {
	Feature      int
	Lower, Upper float64
}

// Row limits a sum of Entries, whose features are distinct.
type Row struct {
	Entries      []Entry
	Lower, Upper float64
	// Origin is the file and line that it came from.
	Origin string
}

// Entry is a multiple of a feature's coefficient.
type Entry struct {
	Feature     int
	Coefficient float64
}

// Resolve matches the names to a schema's features, of which some may be unpenalised.
// A glob passes over those. Its errors are usage errors.
func (s Spec) Resolve(schema dataset.Schema, unpenalized []int) (Set, error) {
	set := Set{Text: s.Text}
	if !s.Given() {
		return set, nil
	}
	names := names{featurename.New(schema, unpenalized), schema}
	lower, err := names.spread(s.lower, math.Inf(-1))
	if err != nil {
		return set, usage.Errorf("--lower: %w", err)
	}
	upper, err := names.spread(s.upper, math.Inf(1))
	if err != nil {
		return set, usage.Errorf("--upper: %w", err)
	}
	for j := range lower {
		if lower[j] > upper[j] {
			return set, usage.Errorf("no coefficient of %q lies between --lower %v and --upper %v", schema.Name(j), lower[j], upper[j])
		}
		if !math.IsInf(lower[j], 0) || !math.IsInf(upper[j], 0) {
			set.Bounds = append(set.Bounds, Bound{j, lower[j], upper[j]})
		}
	}
	for _, rule := range s.rules {
		entries, err := names.entries(rule.addends)
		if err != nil {
			return set, usage.Errorf("%s: %w", rule.origin, err)
		}
		set.Rows = append(set.Rows, Row{entries, rule.lower, rule.upper, rule.origin})
	}
	return set, nil
}

// names finds the features that constraints name.
type names struct {
	*featurename.Index
	schema dataset.Schema
}

func (n names) find(pattern string, glob bool) ([]int, error) {
	switch found := n.Find(pattern, glob); {
	case found == nil:
		return nil, fmt.Errorf("no penalised feature matches %q: `owlreg inspect` lists the columns", pattern)
	case slices.ContainsFunc(found, n.Unpenalized):
		return nil, fmt.Errorf("%q is unpenalised, and only penalised coefficients can be constrained", pattern)
	case !glob && len(found) > 1:
		return nil, fmt.Errorf("%q names %d features: name one, as in %q, or write sum(...)", pattern, len(found), n.schema.Name(found[0]))
	default:
		return found, nil
	}
}

// spread gives each feature its last limit, or else none.
func (n names) spread(limits []limit, none float64) ([]float64, error) {
	values := slices.Repeat([]float64{none}, n.schema.Len())
	for _, limit := range limits {
		features, err := n.find(limit.pattern, true)
		if err != nil {
			return nil, err
		}
		for _, j := range features {
			values[j] = limit.value
		}
	}
	return values, nil
}

// entries adds up the addends. A feature counts once in a sum, however many patterns match it.
func (n names) entries(addends []addend) (entries []Entry, err error) {
	totals := map[int]float64{}
	for _, a := range addends {
		var all []int
		for _, name := range a.names {
			features, err := n.find(name, a.sum)
			if err != nil {
				return nil, err
			}
			all = append(all, features...)
		}
		slices.Sort(all)
		for _, j := range slices.Compact(all) {
			totals[j] += a.factor
		}
	}
	for _, j := range slices.Sorted(maps.Keys(totals)) {
		if totals[j] != 0 {
			entries = append(entries, Entry{j, totals[j]})
		}
	}
	return entries, nil
}
