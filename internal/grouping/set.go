package grouping

import (
	"fmt"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/featurename"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// Set is the feature groups and penalty factors of one data set. It never changes once it is made.
type Set struct {
	Options
	// Groups are disjoint, and have only penalised features.
	Groups []FeatureGroup
	// Factors has the penalty factor of each feature, or is nil if none was given. That of an unpenalised
	// feature is 1.
	Factors []float64
	// Exempt lists the features that a factor of 0 leaves unpenalised, in rising order.
	Exempt []int

	// groupOf has 1 plus the index of each feature's group, or 0 if it has none. It is nil if there are no groups.
	groupOf []int32
}

// FeatureGroup is some features that are penalised as one, in rising order.
type FeatureGroup struct {
	Name     string `json:"name"`
	Features []int  `json:"features"`
}

// GroupOf returns the index in Groups of a feature's group, or reports false if it has none.
func (s *Set) GroupOf(feature int) (index int, ok bool) {
	if s.groupOf == nil {
		return 0, false
	}
	return int(s.groupOf[feature]) - 1, s.groupOf[feature] > 0
}

// GroupName returns the name of a feature's group, or "" if it has none.
func (s *Set) GroupName(feature int) string {
	if index, ok := s.GroupOf(feature); ok {
		return s.Groups[index].Name
	}
	return ""
}

// Design returns the Set in the terms of package design, or nil if it changes no column.
func (s *Set) Design() *design.Grouping {
	if s.FeatureGroups == "" && s.Factors == nil {
		return nil
	}
	out := &design.Grouping{Orthonormal: s.Orthonormal(), PenaltyFactors: s.Factors}
	for _, featureGroup := range s.Groups {
		if len(featureGroup.Features) > 1 {
			out.FeatureGroups = append(out.FeatureGroups, featureGroup.Features)
		}
	}
	return out
}

// Resolve matches the names to a schema's features, of which some may be unpenalised. A glob passes over
// those. The log is told what was inferred. The errors are usage errors.
func (s Spec) Resolve(schema dataset.Schema, unpenalized []int, log wording.Logger) (Set, error) {
	r := resolver{Set: Set{Options: s.Options}, schema: schema, index: featurename.New(schema, unpenalized), log: log}
	var err error
	if s.FeatureGroups == Categories {
		r.groupCategories()
	} else if s.HasGroupFile() {
		err = r.groupAsListed(s.memberships)
	}
	if err != nil {
		return Set{}, usage.Errorf("--feature-groups: %w", err)
	}
	if header := s.factorHeader; header != nil && r.index.Find(header.name, true) != nil {
		_, err = parseFactor(*header) // It is no header after all, but a feature with a mistyped factor.
	}
	if err == nil {
		err = r.applyFactors(slices.DeleteFunc(slices.Clone(s.factors), func(f factor) bool { return schema.Filtered[f.name] }))
	}
	if err != nil {
		return Set{}, usage.Errorf("--penalty-factors: %w", err)
	}
	return r.Set, nil
}

// resolver builds a Set.
type resolver struct {
	Set
	schema dataset.Schema
	index  *featurename.Index
	log    wording.Logger
	// numbers has the value of groupOf for each group's name.
	numbers map[string]int32
}

// Penalized lists those among some features to which a penalty factor other than 0 applies.
func (s Spec) Penalized(schema dataset.Schema, features []int) (penalized []int) {
	index := featurename.New(schema.Restrict(features), nil)
	for _, f := range s.factors {
		for _, k := range index.Find(f.name, true) {
			if f.number != 0 {
				penalized = append(penalized, features[k])
			}
		}
	}
	return penalized
}

func (r *resolver) quoted(feature int) string { return wording.Quote(r.schema.Name(feature)) }

// join puts a feature that is in no group into the named one.
func (r *resolver) join(feature int, name string) {
	if r.groupOf == nil {
		r.groupOf, r.numbers = make([]int32, r.schema.Len()), map[string]int32{}
	}
	if r.numbers[name] == 0 {
		r.Groups = append(r.Groups, FeatureGroup{Name: name})
		r.numbers[name] = int32(len(r.Groups))
	}
	r.groupOf[feature] = r.numbers[name]
	members := &r.Groups[r.numbers[name]-1].Features
	*members = append(*members, feature)
}

func (r *resolver) groupCategories() {
	for j := range r.schema.Len() {
		if category := featurename.Category(r.schema, j); category != "" && !r.index.Unpenalized(j) {
			r.join(j, category)
		}
	}
	if r.Groups == nil {
		r.log.Warn("--feature-groups categories finds no penalised category, so each feature is a group of its own; --categorical makes a column of numbers a category")
	}
}

func (r *resolver) groupAsListed(pairs []pair) error {
	listed := len(pairs)
	if pairs = slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool { return r.schema.Filtered[p.name] }); len(pairs) < listed {
		r.log.Note(fmt.Sprintf("passed over %s of %s, which the filters left out", wording.Count(listed-len(pairs), "variant"), r.FeatureGroups))
	}
	if len(pairs) == 0 {
		return nil
	}
	pairs = r.withoutHeader(pairs)
	if len(pairs) == 0 {
		return fmt.Errorf("%s has only a header: write a feature and its group on each line", r.FeatureGroups)
	}
	ungrouped := 0
	for _, p := range pairs {
		features := r.index.Find(p.name, true)
		switch {
		case p.name == "":
			return fmt.Errorf("%sthe name of the feature is missing", p.origin)
		case features == nil:
			return r.unmatched(p, pairs)
		case isMissing(p.value):
			ungrouped++
			continue
		}
		for _, j := range features {
			switch earlier := r.GroupName(j); {
			case r.index.Unpenalized(j):
				return fmt.Errorf("%s%s is unpenalised, so it cannot be in the group %s: take it out of the file, or out of --unpenalized", p.origin, r.quoted(j), wording.Quote(p.value))
			case earlier == "":
				r.join(j, p.value)
			case earlier != p.value:
				return fmt.Errorf("%s%s is in two groups, %s and %s, but groups must not overlap: keep it in one", p.origin, r.quoted(j), wording.Quote(earlier), wording.Quote(p.value))
			}
		}
	}
	for _, featureGroup := range r.Groups {
		slices.Sort(featureGroup.Features)
	}
	if ungrouped > 0 {
		r.log.Note(fmt.Sprintf("the group is missing on %s of %s, so each of those features is a group of its own", wording.Count(ungrouped, "line"), r.FeatureGroups))
	}
	return nil
}

// These are the usual headers of the two columns, as cell.Key writes them.
var (
	featureHeaders = []string{"", "feature", "features", "name", "variable", "var", "column", "term", "predictor", "gene", "snp", "id"}
	groupHeaders   = []string{"group", "groups", "feature_group", "group_id", "block", "set", "gene_set", "pathway", "module"}
)

// withoutHeader removes any header, and puts the features first if the header says that the groups are.
//
// An unusual header is told by a name that matches no feature, with a group that no other line has. Had that
// been a mistyped feature it would have been alone in its group, so leaving it out changes no fit.
func (r *resolver) withoutHeader(pairs []pair) []pair {
	for len(pairs) > 1 && pairs[0].value == "" && r.index.Find(pairs[0].name, true) == nil {
		pairs = pairs[1:] // a title
	}
	first, rest := pairs[0], pairs[1:]
	is := func(headers []string, text string) bool { return slices.Contains(headers, cell.Key(text)) }
	recurs := slices.ContainsFunc(rest, func(p pair) bool { return p.value == first.value })
	switch {
	case is(featureHeaders, first.name) && is(groupHeaders, first.value):
	case first.name == "" && (!recurs || first.value == "0"): // pandas puts a 0 over a column that has no name.
	case is(groupHeaders, first.name) && is(featureHeaders, first.value):
		rest = slices.Clone(rest)
		for i, p := range rest {
			rest[i].name, rest[i].value = p.value, p.name
		}
	case len(rest) > 0 && r.index.Find(first.name, true) == nil && !isGlob(first.name) && !recurs:
		r.log.Note(fmt.Sprintf("%s is no feature, so the first line of %s is taken for a header", wording.Quote(first.name), r.FeatureGroups))
	default:
		return pairs
	}
	return rest
}

// unmatched explains a pair whose name matches no feature. all is nil, or has every pair of its group file.
func (r *resolver) unmatched(p pair, all []pair) error {
	others, swapped := -1, all != nil
	for _, other := range all {
		if r.index.Find(other.name, true) == nil {
			others++
		}
		swapped = swapped && r.index.Find(other.value, true) != nil
	}
	fault := fmt.Sprintf("%sno penalised feature matches %s", p.origin, wording.Quote(p.name))
	if others > 0 {
		fault += ", nor " + wording.Count(others, "other name")
	}
	if swapped && others == len(all)-1 {
		return fmt.Errorf("%s, but the second column has features: put the feature first, and its group second", fault)
	}
	return fmt.Errorf("%s: name only features that are fitted, which `owlreg inspect` lists", fault)
}

// applyFactors gives each feature the last factor whose name matches it.
func (r *resolver) applyFactors(factors []factor) error {
	if factors == nil {
		return nil
	}
	r.Factors = slices.Repeat([]float64{1}, r.schema.Len())
	for _, f := range factors {
		if f.name == "" {
			return fmt.Errorf("%sthe name of the feature is missing", f.origin)
		}
		features := r.index.Find(f.name, true)
		if number := r.numbers[f.name]; number > 0 && r.index.Find(f.name, false) == nil {
			features = r.Groups[number-1].Features
		}
		if features == nil {
			return r.unmatched(f.pair, nil)
		}
		for _, j := range features {
			if !r.index.Unpenalized(j) {
				r.Factors[j] = f.number
			} else if f.number != 0 {
				return fmt.Errorf("%s%s is in --unpenalized, so it cannot have the factor %v: give one or the other", f.origin, r.quoted(j), f.number)
			}
		}
	}
	if err := r.checkGroupFactors(); err != nil {
		return err
	}
	r.exemptZeros()
	return nil
}

// checkGroupFactors refuses factors that would tear a feature group apart.
func (r *resolver) checkGroupFactors() error {
	for _, featureGroup := range r.Groups {
		a := featureGroup.Features[0]
		for _, b := range featureGroup.Features[1:] {
			var fault string
			switch {
			case (r.Factors[a] == 0) != (r.Factors[b] == 0):
				fault = "a factor of 0 leaves a feature unpenalised, which no part of a group can be: give it to the whole group, or take the feature out of the group"
			case r.Factors[a] != r.Factors[b] && r.Orthonormal():
				fault = "an orthonormalised group takes one factor: give it to the group's name, or use --no-orthonormalize"
			default:
				continue
			}
			return fmt.Errorf("%s has the factor %v and %s has %v, both in the group %s, but %s",
				r.quoted(a), r.Factors[a], r.quoted(b), r.Factors[b], wording.Quote(featureGroup.Name), fault)
		}
	}
	return nil
}

// exemptZeros lists the features whose factor is 0, and dissolves their groups.
func (r *resolver) exemptZeros() {
	featureGroups := r.Groups
	r.Groups, r.groupOf = nil, nil
	for _, featureGroup := range featureGroups {
		for _, j := range featureGroup.Features {
			if r.Factors[j] != 0 {
				r.join(j, featureGroup.Name)
			}
		}
	}
	for j, number := range r.Factors {
		if number == 0 {
			r.Exempt, r.Factors[j] = append(r.Exempt, j), 1
		}
	}
}
