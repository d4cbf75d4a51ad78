package constraint

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"owlreg/internal/usage"
)

// Text is constraints as the user wrote them. Its JSON form is part of the model file.
type Text struct {
	// An entry of Lower or Upper is VALUE, or NAME=VALUE for a name or a glob. Later
	// entries override earlier ones.
	Lower []string `json:"lower,omitempty"`
	Upper []string `json:"upper,omitempty"`
	// Lines are those of the file, without blank lines and comments.
	Lines []string `json:"constraints,omitempty"`
}

// Given reports whether there are any constraints.
func (t Text) Given() bool { return len(t.Lower)+len(t.Upper)+len(t.Lines) > 0 }

// Spec is constraints that are well formed, but not yet matched to features.
type Spec struct {
	Text
	lower, upper []limit
	rules        []rule
}

// limit bounds the features that a pattern matches.
type limit struct {
	pattern string
	value   float64
}

// rule is lower ≤ Σ addends ≤ upper.
type rule struct {
	addends      []addend
	lower, upper float64
	origin       string // file:line
}

// addend is a multiple of the coefficient that a name gives or, in a sum, of each one
// that any of some patterns matches.
type addend struct {
	names  []string
	sum    bool
	factor float64
}

// Source is constraints before they are parsed.
type Source struct {
	// Lower and Upper have the entries of --lower and --upper.
	Lower []string `json:"lower,omitempty"`
	Upper []string `json:"upper,omitempty"`
	// File names the file of linear constraints in messages, and Content is its text.
	File    string `json:"file,omitempty"`
	Content string `json:"content,omitempty"`
}

// Parse reads the constraints. Its errors are usage errors.
func (s Source) Parse() (spec Spec, err error) {
	spec.Text = Text{Lower: s.Lower, Upper: s.Upper}
	if spec.lower, err = parseLimits("--lower", s.Lower, 1); err != nil {
		return Spec{}, err
	}
	if spec.upper, err = parseLimits("--upper", s.Upper, -1); err != nil {
		return Spec{}, err
	}
	content := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(s.Content)
	for i, line := range strings.Split(content, "\n") {
		origin := fmt.Sprintf("%s:%d", s.File, i+1)
		rules, err := parseLine(line, origin)
		if err != nil {
			return Spec{}, usage.Errorf("%s: %w", origin, err)
		}
		if rules != nil {
			spec.rules, spec.Lines = append(spec.rules, rules...), append(spec.Lines, strings.TrimSpace(line))
		}
	}
	if s.File != "" && spec.rules == nil {
		return Spec{}, usage.Errorf("%s has no constraints: write one to a line, as in sum(*) = 0", s.File)
	}
	return spec, nil
}

// largest keeps the numbers of a constraint far from overflow.
const largest = 1e50

// parseLimits refuses the infinity of the given sign.
func parseLimits(flag string, entries []string, impossible int) (limits []limit, err error) {
	for _, entry := range entries {
		pattern, number := "*", entry
		if at := strings.LastIndexByte(entry, '='); at >= 0 {
			pattern, number = strings.TrimSpace(entry[:at]), entry[at+1:]
		}
		value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if err != nil || !(math.Abs(value) <= largest) && !math.IsInf(value, -impossible) {
			return nil, usage.Errorf("%s: %q is no bound: give a number for all features, or NAME=NUMBER", flag, entry)
		}
		limits = append(limits, limit{pattern, value + 0}) // the sum turns −0 into 0
	}
	return limits, nil
}
