package dataio

import (
	"slices"
	"strings"
	"unicode"

	"owlreg/internal/dataio/cell"
)

// parseMendel recognises Mendel's notation, such as AA, A/a or AaBb. It also reports whether
// some gene has two different alleles, in which event case is no accident of typing.
func parseMendel(name string) (isGenotype, heterozygous bool) {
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
	_, first := parseMendel(a)
	_, second := parseMendel(b)
	return a != b && (first || second)
}

// warnOfGenotype points out, once for a column of new data, a genotype that the model takes for another.
func (a *applier) warnOfGenotype(b *binding, name string, line int) {
	if isGenotype, _ := parseMendel(name); !isGenotype || a.schema.KeepsCase || b.warnedOfCase {
		return
	}
	for _, level := range a.schema.Levels[b.name] {
		if areDistinctGenotypes(level, name) && cell.Key(level) == cell.Key(name) {
			b.warnedOfCase = true
			a.fileOf(b).in.Warnf(line, "column %s: reading %s as %s, since the model ignores case; if they are genotypes, fit it again with --exact-levels",
				cell.Quote(b.name), cell.Quote(name), cell.Quote(level))
		}
	}
}
