// Package grouping reads feature groups and penalty factors, and matches them to the features of a data set.
package grouping

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// Categories takes the place of a file of feature groups, and makes a group of each category's indicators.
const Categories = "categories"

// Options are the flags as the user gave them. Their JSON form is part of the model file.
type Options struct {
	// FeatureGroups is empty, Categories, or the name of a file.
	FeatureGroups    string `json:"feature_groups,omitempty"`
	NoOrthonormalize bool   `json:"no_orthonormalize,omitempty"`
	GroupedClasses   bool   `json:"grouped_classes,omitempty"`
	// PenaltyFactors has entries of the form NAME=NUMBER. FactorFile names a file of them instead.
	PenaltyFactors []string `json:"penalty_factors,omitempty"`
	FactorFile     string   `json:"penalty_factor_file,omitempty"`
}

// Given reports whether any of the flags was given.
func (o Options) Given() bool { return o.BlockFlag() != "" || o.HasFactors() }

// BlockFlag returns a flag that asks for blocks, or "" if none does.
func (o Options) BlockFlag() string {
	switch {
	case o.FeatureGroups != "":
		return "--feature-groups"
	case o.GroupedClasses:
		return "--grouped-classes"
	}
	return ""
}

// HasFactors reports whether there are penalty factors.
func (o Options) HasFactors() bool { return o.PenaltyFactors != nil || o.FactorFile != "" }

// HasGroupFile reports whether FeatureGroups names a file.
func (o Options) HasGroupFile() bool { return o.FeatureGroups != "" && o.FeatureGroups != Categories }

// Orthonormal reports whether there are feature groups, and they are to be orthonormalised.
func (o Options) Orthonormal() bool { return o.FeatureGroups != "" && !o.NoOrthonormalize }

// Source is the Options with the text of the files that they name. Its JSON form is part of the shard file.
type Source struct {
	Options
	GroupText  string `json:"group_text,omitempty"`
	FactorText string `json:"factor_text,omitempty"`
}

// Spec is feature groups and penalty factors that are well formed, but not yet matched to features.
type Spec struct {
	Options
	memberships []pair
	factors     []factor
	// factorHeader is the first line of the file of factors, if that was taken for a header.
	factorHeader *pair
}

// factor is the penalty factor of the features that a pattern matches.
type factor struct {
	pair
	number float64
}

// Parse reads the files and the lists. Its errors are usage errors.
func (s Source) Parse() (spec Spec, err error) {
	spec.Options = s.Options
	if s.NoOrthonormalize && s.FeatureGroups == "" {
		return Spec{}, usage.Errorf("--no-orthonormalize has no meaning without --feature-groups")
	}
	if s.HasGroupFile() {
		if spec.memberships, err = readPairs(s.FeatureGroups, s.GroupText, "its group"); err != nil {
			return Spec{}, usage.Errorf("--feature-groups: %w", err)
		}
	}
	if err = spec.readFactors(s.FactorText); err != nil {
		return Spec{}, usage.Errorf("--penalty-factors: %w", err)
	}
	return spec, nil
}

// readFactors sets the factors from the list, or from the text of their file.
func (s *Spec) readFactors(text string) error {
	pairs, err := s.factorPairs(text)
	if err != nil {
		return err
	}
	seen := make(map[string]float64, len(pairs))
	for _, p := range pairs {
		number, err := parseFactor(p)
		if err != nil {
			return err
		}
		if earlier, ok := seen[p.name]; ok && earlier != number {
			return fmt.Errorf("%s%s has two factors, %v and %v: keep one", p.origin, wording.Quote(p.name), earlier, number)
		}
		seen[p.name], s.factors = number, append(s.factors, factor{p, number})
	}
	return nil
}

// factorPairs returns the entries of the list, or the rows of the file without any header.
func (s *Spec) factorPairs(text string) (pairs []pair, err error) {
	for _, entry := range s.PenaltyFactors {
		p, ok := cutAssignment(entry)
		if !ok {
			return nil, fmt.Errorf("%s is not NAME=NUMBER, as in age=0.5 or 'gene*=2'", wording.Quote(entry))
		}
		pairs = append(pairs, p)
	}
	if s.FactorFile == "" {
		return pairs, nil
	}
	if pairs, ok := readAssignments(s.FactorFile, text); ok {
		return pairs, nil
	}
	if pairs, err = readPairs(s.FactorFile, text, "its factor"); err != nil {
		return nil, err
	}
	// A header has a word over the factors or, as pandas writes it, nothing over the names.
	first := pairs[0]
	isWord := startsWithLetter(first.value) && !isMissing(first.value) && !cell.IsInfinite(first.value)
	if first.name == "" || isWord {
		s.factorHeader, pairs = &first, pairs[1:]
	}
	if len(pairs) == 0 {
		return nil, fmt.Errorf("%s has only a header: write a feature and its factor on each line", s.FactorFile)
	}
	return pairs, nil
}

// Factors outside this range, but for 0, would bring the products of a fit near to overflow.
const leastFactor, mostFactor = 1e-20, 1e20

var thousands = cell.Pattern(`^[1-9]\d{0,2},\d{3}$`)

func parseFactor(p pair) (float64, error) {
	number, err := strconv.ParseFloat(strings.Replace(strings.Replace(p.value, "−", "-", 1), ",", ".", 1), 64)
	digits, _, _ := strings.Cut(strings.ToLower(p.value), "e")
	isZero := !strings.ContainsAny(digits, "123456789") // A number that underflows to 0 is not.
	start := fmt.Sprintf("%sthe factor of %s is %s", p.origin, wording.Quote(p.name), wording.Quote(p.value))
	switch {
	case math.IsInf(number, 1):
		return 0, fmt.Errorf("%s, but must be finite: leave a feature out with --drop", start)
	case err != nil || math.IsNaN(number):
		return 0, fmt.Errorf("%s, which is not a number", start)
	case thousands().MatchString(p.value):
		return 0, fmt.Errorf("%s, in which the comma could mark decimals or thousands: write it with a point, or without the comma", start)
	case number < 0:
		return 0, fmt.Errorf("%s, but must not be negative", start)
	case !isZero && (number < leastFactor || number > mostFactor):
		return 0, fmt.Errorf("%s, but must be 0, or from %g to %g", start, leastFactor, mostFactor)
	}
	return number, nil
}
