package dataset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/wording"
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

// Name is the name of a column that has only a number.
func (l Layout) Name(number int) string {
	if l == Positional {
		return "x" + strconv.Itoa(number)
	}
	return strconv.Itoa(number)
}

// Number is the inverse of Name.
func (l Layout) Number(name string) (int, bool) {
	number, err := strconv.Atoi(strings.TrimPrefix(name, "x"))
	return number, err == nil && l.Name(number) == name
}

// MaxIndex is the highest number of a column.
const MaxIndex = 60_000_000

// MaxResponses is the most responses that one fit may have.
const MaxResponses = 2000

// Span is a run of column numbers.
type Span struct {
	First int `json:"first"`
	Count int `json:"count"`
}

// Has reports whether a number is in the span.
func (s Span) Has(number int) bool { return number >= s.First && number-s.First < s.Count }

// MissingLevel is the level of a category's missing values. It sorts first.
const MissingLevel = "(missing)"

// Feature is a numeric column, or the indicator of one level of a category.
type Feature struct {
	Column string `json:"column"`
	// Level is empty for a numeric column.
	Level string `json:"level,omitempty"`
	// Mean is the mean of a numeric column in training. It fills missing cells.
	Mean float64 `json:"mean,omitempty"`
	// SD is its standard deviation, if that has been measured. New data is checked against both.
	SD float64 `json:"sd,omitempty"`
	// Covariate says that --covariates named the column. It is then no count, and new data may have it in its sample sheet.
	Covariate bool `json:"covariate,omitempty"`
	// Alleles is nil unless the feature is a variant of a PLINK file set. It counts the first of the two.
	Alleles *[2]string `json:"alleles,omitempty"`
	// Locus is that of a variant in a saved model, from version 3 on.
	Locus
	// Importance weighs a variant that new data lacks. It is the sum of the squares of its coefficients, if those are known.
	Importance float64 `json:"-"`
	// ByPlace says that a variant had no ID of its own. FromSheet says that a covariate was the sample sheet's, and not
	// the column of that name in a .fam file.
	ByPlace   bool `json:"by_place,omitempty"`
	FromSheet bool `json:"from_sheet,omitempty"`
	// Repeat is nil unless the training file had the column's name more than once.
	Repeat *Repeat `json:"repeat,omitempty"`
}

// Repeat describes a feature whose name the training file had more than once.
type Repeat struct {
	// Name is as the file wrote it, and Count is how often.
	Name  string `json:"name"`
	Count int    `json:"count"`
	// After is the name of the column before, if that was a feature too.
	After string `json:"after,omitempty"`
	// Digest is a hash of the first values, or of all if the file had its features in rows.
	Digest string `json:"digest,omitempty"`
}

// IsCount reports whether a Transform acts on the feature.
func (f Feature) IsCount() bool { return f.Level == "" && !f.Covariate }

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
	// Classes has the levels of a text response, and is otherwise nil. They are sorted, unless --positive reversed two.
	Classes []string `json:"classes,omitempty"`
	// SeparateResponse says that Target was not a column of the data file.
	SeparateResponse bool `json:"separate_response,omitempty"`
	// UnnamedResponse says that it was in a sample sheet with no header.
	UnnamedResponse bool `json:"unnamed_response,omitempty"`
	// Offset names the column that is added to the linear predictor, if any.
	Offset string `json:"offset,omitempty"`
	// SeparateOffset says that Offset was a column of the sample sheet.
	SeparateOffset bool `json:"separate_offset,omitempty"`
	// Censoring is nil unless the response is a time to an event.
	Censoring *Censoring `json:"censoring,omitempty"`
	// ID names the row labels, unless they were the first column under a name such as id.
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

	// KeepsMinusNine names the columns in which −9 is a measurement all the same.
	KeepsMinusNine []string `json:"keeps_minus_nine,omitempty"`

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
	// Units has the length in nanoseconds of one unit of each column that the file declared a duration.
	Units map[string]int64 `json:"units,omitempty"`
	// KeepsCase says that levels and classes which differ only in case are distinct.
	KeepsCase bool `json:"keeps_case,omitempty"`

	Missing MissingPolicy `json:"missing,omitempty"`
	// NA has the spellings of a missing value beyond the standard ones.
	NA []string `json:"na,omitempty"`
	// Accepted has the checks that --accept named in training. It holds for new data too.
	Accepted Accepted `json:"accepted,omitempty"`
}

// Len is the number of features.
func (s Schema) Len() int {
	if s.WholeSpan {
		return s.Span.Count
	}
	return len(s.Features)
}

// Name is the name of feature j.
func (s Schema) Name(j int) string { return s.Feature(j).Name() }

// Feature returns feature j.
func (s Schema) Feature(j int) Feature {
	if s.WholeSpan {
		return Feature{Column: s.Layout.Name(s.Span.First + j)}
	}
	return s.Features[j]
}

// FirstVariant returns the place of the first feature that is a variant, or the number of features. All later ones
// are variants too.
func (s Schema) FirstVariant() int {
	if j := slices.IndexFunc(s.Features, func(f Feature) bool { return f.Alleles != nil }); j >= 0 {
		return j
	}
	return s.Len()
}

// ResponseNames lists the responses, of which there is at least one.
func (s Schema) ResponseNames() []string {
	if s.Responses == nil {
		return []string{s.Target}
	}
	return s.Responses
}

// Restrict returns the schema of just the given features, in rising order.
func (s Schema) Restrict(features []int) Schema {
	restricted := s
	restricted.WholeSpan, restricted.Features, restricted.Levels = false, nil, nil
	for _, j := range features {
		feature := s.Feature(j)
		restricted.Features = append(restricted.Features, feature)
		if feature.Level != "" {
			restricted.SetLevels(feature.Column, s.Levels[feature.Column])
		}
	}
	return restricted
}

// SetLevels records all the levels of a category.
func (s *Schema) SetLevels(column string, levels []string) {
	if s.Levels == nil {
		s.Levels = map[string][]string{}
	}
	s.Levels[column] = levels
}

// LevelKey is the same for all the spellings of a level.
func (s Schema) LevelKey(name string) string {
	if s.KeepsCase {
		return cell.Clean(name)
	}
	return cell.Key(name)
}

// LevelIndex maps the key of each level to its place.
func (s Schema) LevelIndex(levels []string) (map[string]int, error) {
	index := make(map[string]int, len(levels))
	for k, level := range levels {
		key := s.LevelKey(level)
		if _, repeated := index[key]; repeated || key == "" {
			return nil, fmt.Errorf("the level %s is empty or repeated", wording.Quote(level))
		}
		index[key] = k
	}
	return index, nil
}
