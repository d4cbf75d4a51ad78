package dataio

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/sparse"
)

// Layout says how a file's columns are identified.
type Layout string

// The layouts.
const (
	// Named columns have a header.
	Named Layout = "named"
	// Positional columns have no header, and are called x1, x2, ...
	Positional Layout = "positional"
	// Indexed columns are LIBSVM features, called by their indices as written.
	Indexed Layout = "indexed"
)

func (l Layout) name(number int) string {
	if l == Positional {
		return "x" + strconv.Itoa(number)
	}
	return strconv.Itoa(number)
}

// number is the inverse of name.
func (l Layout) number(name string) (int, bool) {
	number, err := strconv.Atoi(strings.TrimPrefix(name, "x"))
	return number, err == nil && l.name(number) == name
}

// Span is a run of column numbers.
type Span struct {
	First int `json:"first"`
	Count int `json:"count"`
}

func (s Span) has(number int) bool { return number >= s.First && number-s.First < s.Count }

// MissingLevel is the level of a category's missing values. It sorts first.
const MissingLevel = "(missing)"

// Feature is a numeric column, or the indicator of one level of a category.
type Feature struct {
	Column string `json:"column"`
	// Level is empty for a numeric column.
	Level string `json:"level,omitempty"`
	// Mean is the mean of a numeric column in training. It fills missing cells.
	Mean float64 `json:"mean,omitempty"`
	// Covariate says that --covariates named the column. It is then no count, and new data may have it in its sample sheet.
	Covariate bool `json:"covariate,omitempty"`
	// Alleles is nil unless the feature is a variant of a PLINK file set. It counts the first of the two.
	Alleles *[2]string `json:"alleles,omitempty"`
	// ByPlace says that a variant had no ID of its own. FromSheet says that a covariate was the sample sheet's, and not
	// the column of that name in a .fam file.
	ByPlace   bool `json:"by_place,omitempty"`
	FromSheet bool `json:"from_sheet,omitempty"`
	// Repeat is nil unless the training file had the column's name more than once.
	Repeat *Repeat `json:"repeat,omitempty"`
}

// isCount reports whether a Transform acts on the feature.
func (f Feature) isCount() bool { return f.Level == "" && !f.Covariate }

// Name is the feature's name in results.
func (f Feature) Name() string {
	if f.Level == "" {
		return f.Column
	}
	return f.Column + "=" + f.Level
}

// Schema says how a file's columns become features and a response. Its JSON
// form is part of the model file, so keys may be added but never changed.
type Schema struct {
	Target string `json:"target"`
	// Responses is nil unless there are several. Target is then the first.
	Responses []string `json:"responses,omitempty"`
	// Classes has the sorted levels of a text response, and is otherwise nil.
	Classes []string `json:"classes,omitempty"`
	// SeparateResponse says that Target was not a column of the data file.
	SeparateResponse bool `json:"separate_response,omitempty"`
	// Offset names the column that is added to the linear predictor, if any.
	Offset string `json:"offset,omitempty"`
	// SeparateOffset says that Offset was a column of the sample sheet.
	SeparateOffset bool `json:"separate_offset,omitempty"`
	// Censoring is nil unless the response is a time to an event.
	Censoring *Censoring `json:"censoring,omitempty"`
	// ID names the row labels, unless they were the first column under one of the indexNames.
	ID string `json:"id,omitempty"`
	// SetAside names the columns of weights, folds, row groups, events, starts and strata, if they are Positional.
	// New data is as likely to lack one of them as to lack the response.
	SetAside []string `json:"set_aside,omitempty"`

	Layout Layout `json:"layout"`
	// Span has the numbers of the training file's columns, unless they were Named.
	Span Span `json:"span,omitzero"`
	// Sparse says that the training file was sparse. Its features have no Mean.
	Sparse bool `json:"sparse,omitempty"`
	// Transposed says that the training file had its features in rows.
	Transposed bool `json:"transposed,omitempty"`

	// Pedigree says that the training file was PLINK's, so that −9 is missing in the response and the covariates.
	// CaseControl says that the response is 1 for a control and 2 for a case, and that 0 is missing too.
	Pedigree    bool `json:"pedigree,omitempty"`
	CaseControl bool `json:"case_control,omitempty"`

	// Filtered names the variants that --min-maf and --max-missing left out.
	Filtered map[string]bool `json:"-"`

	// Transform is applied to the numeric features that are not covariates. If it uses whole samples,
	// Counts names all those columns of the training data.
	Transform Transform `json:"transform,omitempty"`
	Counts    []string  `json:"counts,omitempty"`

	// WholeSpan says that each column of Span is a feature. Features is then
	// empty, which spares a sparse file millions of names.
	WholeSpan bool      `json:"whole_span,omitempty"`
	Features  []Feature `json:"features,omitempty"`
	// Levels has, for each category in Features, all the levels it was seen with.
	Levels map[string][]string `json:"levels,omitempty"`
	// KeepsCase says that levels and classes which differ only in case are distinct.
	KeepsCase bool `json:"keeps_case,omitempty"`

	Missing MissingPolicy `json:"missing,omitempty"`
	// NA has the spellings of a missing value beyond the standard ones.
	NA []string `json:"na,omitempty"`
}

// DescribesStudy reports whether the schema uses any key that version 1 of the model file lacks.
func (s Schema) DescribesStudy() bool {
	return s.Pedigree || s.Responses != nil || s.Censoring != nil || s.SeparateOffset || s.ID != "" || s.Transposed || s.Transform != "" ||
		slices.ContainsFunc(s.Features, func(f Feature) bool { return f.Covariate || f.Repeat != nil })
}

// Len is the number of features.
func (s Schema) Len() int {
	if s.WholeSpan {
		return s.Span.Count
	}
	return len(s.Features)
}

// Name is the name of feature j.
func (s Schema) Name(j int) string { return s.feature(j).Name() }

func (s Schema) feature(j int) Feature {
	if s.WholeSpan {
		return Feature{Column: s.Layout.name(s.Span.First + j)}
	}
	return s.Features[j]
}

// Restrict returns the schema of just the given features, in rising order.
func (s Schema) Restrict(features []int) Schema {
	restricted := s
	restricted.WholeSpan, restricted.Features, restricted.Levels = false, nil, nil
	for _, j := range features {
		feature := s.feature(j)
		restricted.Features = append(restricted.Features, feature)
		if feature.Level != "" {
			restricted.setLevels(feature.Column, s.Levels[feature.Column])
		}
	}
	return restricted
}

func (s *Schema) setLevels(column string, levels []string) {
	if s.Levels == nil {
		s.Levels = map[string][]string{}
	}
	s.Levels[column] = levels
}

// Validate checks a schema from a model file. Once it passes, the schema is
// safe to use.
func (s Schema) Validate() error {
	switch {
	case s.Target == "":
		return errors.New("the response has no name")
	case s.Layout != Named && s.Layout != Positional && s.Layout != Indexed:
		return fmt.Errorf("the layout %s is unknown", cell.Quote(string(s.Layout)))
	case !slices.Contains([]MissingPolicy{"", MissingError, MissingDrop, MissingMean}, s.Missing):
		return fmt.Errorf("the policy %s for missing values is unknown", cell.Quote(string(s.Missing)))
	case s.Span.Count < 0 || s.Span.Count > sparse.MaxColumns+1,
		s.Layout == Positional && s.Span.First != 1,
		s.Span.First != 0 && s.Span.First != 1:
		return fmt.Errorf("%d columns from number %d are not possible", s.Span.Count, s.Span.First)
	case s.WholeSpan && (s.Layout == Named || len(s.Features) > 0):
		return errors.New("the features are both listed and numbered")
	case s.Classes != nil && len(s.Classes) < 2:
		return errors.New("the response has fewer than two classes")
	}
	if _, err := s.levelIndex(s.Classes); err != nil {
		return fmt.Errorf("the response: %w", err)
	}
	if number, ok := s.Layout.number(s.Target); s.Layout == Positional && !s.SeparateResponse && (!ok || !s.Span.has(number)) {
		return fmt.Errorf("the response %s is not one of the columns", cell.Quote(s.Target))
	}
	return cmp.Or(s.validateResponses(), s.validateOffset(), s.validateCensoring(), s.validateFeatures(), s.validateTransform())
}

// isColumn reports whether the training file can have had a column of some name.
func (s Schema) isColumn(name string) bool {
	number, numbered := s.Layout.number(name)
	return name != "" && (s.Layout == Named || numbered && s.Span.has(number))
}

func (s Schema) validateTransform() error {
	if !slices.Contains([]Transform{"", Log1p, LogCPM, CLR}, s.Transform) {
		return fmt.Errorf("the transform %s is unknown", cell.Quote(string(s.Transform)))
	}
	counts := make(map[string]bool, len(s.Counts))
	for _, name := range s.Counts {
		if counts[name] || !s.isColumn(name) || !s.Transform.usesWholeSample() {
			return fmt.Errorf("the count %s is listed twice, is not one of the columns, or has no transform", cell.Quote(name))
		}
		counts[name] = true
	}
	for j := 0; j < s.Len() && s.Transform.usesWholeSample(); j++ {
		if feature := s.feature(j); feature.isCount() != counts[feature.Column] {
			return fmt.Errorf("the feature %s does not agree with the list of counts", cell.Quote(feature.Name()))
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
	return fmt.Errorf("the offset %s %s", cell.Quote(s.Offset), fault)
}

func (s Schema) validateFeatures() error {
	known := map[Feature]bool{}
	for column, levels := range s.Levels {
		for _, level := range levels {
			known[Feature{Column: column, Level: level}] = true
		}
	}
	columns, seen := map[string]bool{}, map[Feature]bool{}
	firstVariant := s.firstVariant()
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
		case seen[identity]:
			fault = "is listed twice"
		case isCategory != (feature.Level != ""), isCategory && (!known[identity] || s.Layout == Indexed && !feature.Covariate):
			fault = "does not agree with its column's levels"
		case math.IsNaN(feature.Mean) || math.IsInf(feature.Mean, 0):
			fault = "has a mean that is not finite"
		case !columns[feature.Column]:
			if _, err := s.levelIndex(levels); err != nil {
				fault = "has faulty levels: " + err.Error()
			}
		}
		if fault != "" {
			return fmt.Errorf("the feature %s %s", cell.Quote(feature.Name()), fault)
		}
		columns[feature.Column], seen[identity] = true, true
	}
	return nil
}

// levelKey is the same for all the spellings of a level.
func (s Schema) levelKey(name string) string {
	if s.KeepsCase {
		return cell.Clean(name)
	}
	return cell.Key(name)
}

// levelIndex maps the key of each level to its place.
func (s Schema) levelIndex(levels []string) (map[string]int, error) {
	index := make(map[string]int, len(levels))
	for k, level := range levels {
		key := s.levelKey(level)
		if _, repeated := index[key]; repeated || key == "" {
			return nil, fmt.Errorf("the level %s is empty or repeated", cell.Quote(level))
		}
		index[key] = k
	}
	return index, nil
}
