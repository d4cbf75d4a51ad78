package check

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// isGenotype recognises Mendel's notation, such as AA, A/a or AaBb.
func isGenotype(name string) bool {
	alleles := slices.DeleteFunc([]rune(name), func(r rune) bool { return strings.ContainsRune("/|; ", r) })
	for pair := range slices.Chunk(alleles, 2) {
		if len(pair) < 2 || unicode.ToLower(pair[0]) != unicode.ToLower(pair[1]) || !unicode.IsLetter(pair[0]) {
			return false
		}
	}
	return true
}

// AreDistinctGenotypes reports whether two names that differ at most in case look like different genotypes.
func AreDistinctGenotypes(a, b string) bool { return a != b && isGenotype(a) && isGenotype(b) }

// mergedGenotypes refuses to read genotypes such as AA, Aa and aa as one level.
func mergedGenotypes(d *Data) error {
	for _, c := range d.Columns {
		if c.Words == nil || d.ExactLevels || c.Role.DividesRows() {
			continue
		}
		if pair := c.Words.Misread; pair != nil {
			return d.source(c).Errorf(0, "column %s has %s, which the model takes for %s, since it ignores case; if they are genotypes, fit it again with --exact-levels",
				wording.Quote(c.Name), wording.Quote(pair[0]), wording.Quote(pair[1]))
		}
		if d.Model != nil {
			continue
		}
		first := map[string]string{}
		for _, s := range c.Words.Spellings {
			key := cell.Key(s.Name)
			if first[key] = cmp.Or(first[key], s.Name); AreDistinctGenotypes(first[key], s.Name) {
				return fault.Mendable(d.Errorf(s.Row, c.Position, "%s and %s look like genotypes, and would be read as one level; tell them apart with --exact-levels",
					wording.Quote(first[key]), wording.Quote(s.Name)), fault.Set("--exact-levels", "true"))
			}
		}
	}
	return nil
}

// strayPunctuation refuses a level that is another with punctuation after it, such as "dead." beside "dead". Among
// many levels such a slip changes little.
func strayPunctuation(d *Data) error {
	const mostLevels = 12
	for _, c := range d.Columns {
		if c.Words == nil || len(c.Words.Spellings) > mostLevels || d.Table.Columns()[c.Position].Kind != table.Undeclared {
			continue
		}
		for _, s := range c.Words.Spellings {
			bare := strings.TrimRight(s.Name, ".,;:!")
			isBare := func(other Spelling) bool { return cell.Key(other.Name) == cell.Key(bare) }
			if bare != s.Name && slices.ContainsFunc(c.Words.Spellings, isBare) {
				return d.Errorf(s.Row, c.Position, "%s would be a level apart from %s; correct it", wording.Quote(s.Name), wording.Quote(bare))
			}
		}
	}
	return nil
}
