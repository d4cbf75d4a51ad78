package encode

import (
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataset"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// placeOf returns the place among some levels of the one that a flag's value names, or -1.
func placeOf(s *dataset.Schema, levels []string, value string) int {
	return slices.IndexFunc(levels, func(level string) bool { return s.LevelKey(level) == flagKey(s, value) })
}

// flagKey is the key of the level that a flag's value names.
func flagKey(s *dataset.Schema, value string) string {
	if number, ok := cell.Plain([]byte(value)); ok {
		value = cell.FormatNumber(number)
	}
	return s.LevelKey(value)
}

// putPositiveLast orders two classes so that the one that is modelled comes second. If none is named they stay sorted.
func putPositiveLast(s *dataset.Schema, positive string) error {
	switch place := placeOf(s, s.Classes, positive); {
	case positive == "":
	case len(s.Classes) != 2:
		return usage.Errorf("--positive chooses one of two classes, and the response %s has %d (%s); leave it out",
			wording.Quote(s.Target), len(s.Classes), wording.ListQuoted(s.Classes))
	case place < 0:
		return usage.Errorf("--positive: the response %s has no class %s; it has %s", wording.Quote(s.Target), wording.Quote(positive), wording.ListQuoted(s.Classes))
	case place == 0:
		slices.Reverse(s.Classes)
	}
	return nil
}

// reference returns the place of the level that a category leaves out, or NoLevel. Of two levels one indicator says all,
// and beside the intercept an unpenalised category has one too many. named is the user's choice, or empty.
func (c *Column) reference(s *dataset.Schema, levels []string, named string) (int, error) {
	leavesOneOut := len(levels) == 2 || len(levels) > 2 && (c.Unpenalized || c.frame.opts.Fit.HasNoPenalty) && !c.frame.opts.AllLevels
	switch place := placeOf(s, levels, named); {
	case named == "" && !leavesOneOut:
		return NoLevel, nil
	case named == "" && len(levels) > 2 && levels[0] == dataset.MissingLevel:
		return 1, nil
	case named == "":
		return 0, nil
	case !leavesOneOut:
		return 0, usage.Errorf("--reference: each of the %d levels of %s has a term, so that the penalty treats them alike; "+
			"one is left out only if the column is --unpenalized or --alpha is 0, and there is an intercept", len(levels), wording.Quote(c.Name))
	case place < 0:
		return 0, usage.Errorf("--reference: column %s has no level %s; it has %s", wording.Quote(c.Name), wording.Quote(named), wording.ListQuoted(levels))
	default:
		return place, nil
	}
}

// addIndicators adds a feature like some other for each level but the reference.
func addIndicators(s *dataset.Schema, like dataset.Feature, levels []string, reference int) {
	s.SetLevels(like.Column, levels)
	for k, level := range levels {
		if like.Level = level; k != reference {
			s.Features = append(s.Features, like)
		}
	}
}
