package check

import (
	"slices"
	"strings"
	"unicode"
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

// AreDistinctGenotypes reports whether two names of one level look like different genotypes.
func AreDistinctGenotypes(a, b string) bool {
	_, first := parseMendel(a)
	_, second := parseMendel(b)
	return a != b && (first || second)
}

// IsGenotype reports whether a level is in Mendel's notation.
func IsGenotype(name string) bool {
	isGenotype, _ := parseMendel(name)
	return isGenotype
}
