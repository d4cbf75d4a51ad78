package dataio

import (
	"slices"
	"strings"
	"unicode"

	"owlreg/internal/dataio/cell"
)

// identity is the same for all the names of one level, and sorts levels.
func (l LevelCase) identity(order levelOrder) levelOrder {
	if l != KeepCase {
		order.name = ""
	}
	return order
}

// genotype recognises Mendel's notation, such as AA, A/a or AaBb. It also reports whether
// some gene has two different alleles, in which event case is no accident of typing.
func genotype(name string) (isGenotype, heterozygous bool) {
	alleles := slices.DeleteFunc([]rune(name), func(r rune) bool { return strings.ContainsRune("/|; ", r) })
	for pair := range slices.Chunk(alleles, 2) {
		if len(pair) < 2 || unicode.ToLower(pair[0]) != unicode.ToLower(pair[1]) || !unicode.IsLetter(pair[0]) {
			return false, false
		}
		heterozygous = heterozygous || pair[0] != pair[1]
	}
	return true, heterozygous
}

// areDistinctGenotypes reports whether two names of one level look like different genotypes.
func areDistinctGenotypes(a, b string) bool {
	_, first := genotype(a)
	_, second := genotype(b)
	return a != b && (first || second)
}

// checkGenotypes refuses to merge a heterozygote with another genotype unless the user has asked for that.
func (fr *frame) checkGenotypes(c *column) error {
	if fr.levelCase != "" || !c.isText() {
		return nil
	}
	first := map[string]string{}
	for _, s := range c.words.spellings {
		key := cell.Key(s.name)
		other, known := first[key]
		if !known {
			first[key] = s.name
		} else if areDistinctGenotypes(other, s.name) {
			return fr.cellError(s.line, c.position, "%s and %s differ only in case, but look like genotypes; tell them apart with --level-case keep, or make them one level with --level-case merge",
				cell.Quote(other), cell.Quote(s.name))
		}
	}
	return nil
}

// warnOfGenotype points out, once for a column of new data, a genotype that the model takes for another.
func (a *applier) warnOfGenotype(b *binding, name string, line int) {
	if isGenotype, _ := genotype(name); !isGenotype || a.schema.KeepsCase || b.warnedOfCase {
		return
	}
	for _, level := range a.schema.Levels[b.name] {
		if areDistinctGenotypes(level, name) && cell.Key(level) == cell.Key(name) {
			b.warnedOfCase = true
			a.warn(line, "column %s: reading %s as %s, since the model ignores case; if they are genotypes, fit it again with --level-case keep",
				cell.Quote(b.name), cell.Quote(name), cell.Quote(level))
		}
	}
}
