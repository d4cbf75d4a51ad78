package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/wording"
)

// Validate checks a schema from a model file. Once it passes, the schema is
// safe to use.
func (s Schema) Validate() error {
	switch {
	case s.Target == "":
		return errors.New("the response has no name")
	case s.Layout != Named && s.Layout != Positional && s.Layout != Indexed:
		return fmt.Errorf("the layout %s is unknown", wording.Quote(string(s.Layout)))
	case !slices.Contains([]MissingPolicy{"", MissingError, MissingDrop, MissingMean}, s.Missing):
		return fmt.Errorf("the policy %s for missing values is unknown", wording.Quote(string(s.Missing)))
	case s.Span.Count < 0 || s.Span.Count > MaxIndex+1,
		s.Layout == Positional && s.Span.First != 1,
		s.Span.First != 0 && s.Span.First != 1:
		return fmt.Errorf("%d columns from number %d are not possible", s.Span.Count, s.Span.First)
	case s.WholeSpan && (s.Layout == Named || len(s.Features) > 0):
		return errors.New("the features are both listed and numbered")
	case s.Classes != nil && len(s.Classes) < 2:
		return errors.New("the response has fewer than two classes")
	}
	for column, unit := range s.Units {
		if unit <= 0 {
			return fmt.Errorf("the unit of %s is not positive", wording.Quote(column))
		}
	}
	if _, err := s.LevelIndex(s.Classes); err != nil {
		return fmt.Errorf("the response: %w", err)
	}
	if number, ok := s.Layout.Number(s.Target); s.Layout == Positional && !s.SeparateResponse && (!ok || !s.Span.Has(number)) {
		return fmt.Errorf("the response %s is not one of the columns", wording.Quote(s.Target))
	}
	return cmp.Or(s.validateResponses(), s.validateOffset(), s.validateCensoring(), s.validateFeatures(), s.validateTransform())
}

// isColumn reports whether the training file can have had a column of some name.
func (s Schema) isColumn(name string) bool {
	number, numbered := s.Layout.Number(name)
	return name != "" && (s.Layout == Named || numbered && s.Span.Has(number))
}

func (s Schema) validateTransform() error {
	if !slices.Contains([]Transform{"", Log1p, LogCPM, CLR}, s.Transform) {
		return fmt.Errorf("the transform %s is unknown", wording.Quote(string(s.Transform)))
	}
	counts := make(map[string]bool, len(s.Counts))
	for _, name := range s.Counts {
		if counts[name] || !s.isColumn(name) || !s.Transform.UsesWholeSample() {
			return fmt.Errorf("the count %s is listed twice, is not one of the columns, or has no transform", wording.Quote(name))
		}
		counts[name] = true
	}
	for j := 0; j < s.Len() && s.Transform.UsesWholeSample(); j++ {
		if feature := s.Feature(j); feature.IsCount() != counts[feature.Column] {
			return fmt.Errorf("the feature %s does not agree with the list of counts", wording.Quote(feature.Name()))
		}
	}
	return nil
}

func (s Schema) validateOffset() error {
	var fault string
	switch {
	case s.Offset == "" || s.SeparateOffset:
		return nil
	case !s.isColumn(s.Offset):
		fault = "is not one of the columns"
	case !s.SeparateResponse && s.Offset == s.Target:
		fault = "is also the response"
	case s.WholeSpan || slices.ContainsFunc(s.Features, func(f Feature) bool { return f.Column == s.Offset }):
		fault = "is also a feature"
	default:
		return nil
	}
	return fmt.Errorf("the offset %s %s", wording.Quote(s.Offset), fault)
}

func (s Schema) validateFeatures() error {
	known := map[Feature]bool{}
	for column, levels := range s.Levels {
		for _, level := range levels {
			known[Feature{Column: column, Level: level}] = true
		}
	}
	columns, seen := map[string]bool{}, map[Feature]bool{}
	firstVariant := s.FirstVariant()
	for j, feature := range s.Features {
		identity := Feature{Column: feature.Column, Level: feature.Level}
		levels, isCategory := s.Levels[feature.Column]
		fault := ""
		switch {
		case feature.Column == "", !feature.Covariate && !s.isColumn(feature.Column):
			fault = "is not one of the columns"
		case !s.SeparateResponse && feature.Column == s.Target:
			fault = "is also the response"
		case j >= firstVariant && (feature.Alleles == nil || !s.Pedigree || feature.Level != "" || feature.Mean < 0 || feature.Mean > 2):
			fault = "is among the variants, and lacks alleles or a mean from 0 to 2"
		case feature.Repeat != nil && (feature.Repeat.Name == "" || feature.Repeat.Count < 2):
			fault = "is said to be repeated, and lacks its name or a count of 2 or more"
		case columns[feature.Column] && s.Features[j-1].Column != feature.Column:
			fault = "is apart from the others of its column"
		case seen[identity]:
			fault = "is listed twice"
		case isCategory != (feature.Level != ""), isCategory && (!known[identity] || s.Layout == Indexed && !feature.Covariate):
			fault = "does not agree with its column's levels"
		case math.IsNaN(feature.Mean) || math.IsInf(feature.Mean, 0) || feature.SD < 0:
			fault = "has a mean that is not finite, or a negative SD"
		case !columns[feature.Column]:
			if _, err := s.LevelIndex(levels); err != nil {
				fault = "has faulty levels: " + err.Error()
			}
		}
		if fault != "" {
			return fmt.Errorf("the feature %s %s", wording.Quote(feature.Name()), fault)
		}
		columns[feature.Column], seen[identity] = true, true
	}
	return nil
}

func (s Schema) validateResponses() error {
	switch distinct := len(slices.Compact(slices.Sorted(slices.Values(s.Responses)))); {
	case s.Responses == nil:
	case distinct < 2 || distinct < len(s.Responses) || s.Responses[0] != s.Target || s.Classes != nil || s.Censoring != nil:
		return fmt.Errorf("the responses (%s) are not several distinct numbers that start with the target", wording.ListQuoted(s.Responses))
	case !s.SeparateResponse && slices.ContainsFunc(s.Responses, func(name string) bool { return !s.isColumn(name) }):
		return fmt.Errorf("the responses (%s) are not all columns", wording.ListQuoted(s.Responses))
	}
	return nil
}

func (s Schema) validateCensoring() error {
	c := s.Censoring
	switch {
	case c == nil:
		return nil
	case c.Event == "" || len(c.Events) == 0 || s.Classes != nil:
		return errors.New("the response is not a time with a column of events")
	case (c.Strata == "") != (len(c.StrataLevels) == 0):
		return errors.New("the strata lack their column or their levels")
	}
	_, events := s.LevelIndex(slices.Concat(c.Events, c.Censored))
	_, strata := s.LevelIndex(c.StrataLevels)
	if err := cmp.Or(events, strata); err != nil {
		return fmt.Errorf("the events or the strata: %w", err)
	}
	for role, names := range map[Role][]string{RoleEvent: {c.Event}, RoleStart: {c.Start}, RoleStratum: c.StrataColumns()} {
		for _, name := range names {
			isFeature := slices.ContainsFunc(s.Features, func(f Feature) bool { return f.Column == name })
			if name != "" && !c.IsSeparate(role) && (!s.isColumn(name) || isFeature) {
				return fmt.Errorf("the %s %s is not one of the columns, or is also a feature", role, wording.Quote(name))
			}
		}
	}
	return nil
}
