package study

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"owlreg/internal/dataio/cell"
)

// sampleFile matches the path of a sample's reads or array, by which featureCounts and others name its column.
var sampleFile = cell.Pattern(`(?i)([^/\\]+?)(?:[._]?Aligned\.(?:sortedByCoord\.)?out|[._]sorted)?\.(?:bam|sam|cram|cel|fastq|fq)(?:\.gz)?$`)

// looseLabel is the same for a label and for what R's make.names turns it into: signs become dots, and an X
// goes before a start that is no letter. Whole numbers also lose the zeros that a spreadsheet would drop.
// Case does not count, and a sample's file stands for the sample.
func looseLabel(label string) string {
	if strings.Contains(label, ".") {
		if file := sampleFile().FindStringSubmatch(label); file != nil {
			label = file[1]
		}
	}
	if rest, cut := strings.CutPrefix(label, "X"); cut && rest != "" && !unicode.IsLetter([]rune(rest)[0]) {
		label = rest
	}
	if digits := strings.TrimSuffix(label, ".0"); strings.Trim(digits, "0123456789") == "" {
		return "0" + strings.TrimLeft(digits, "0")
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
			return unicode.ToLower(r)
		}
		return '.'
	}, label)
}

// affix is a prefix and a suffix that a program has added to every sample's name, as in "LFQ intensity S1".
type affix struct{ prefix, suffix string }

// strip returns a label without the affix, and reports whether it has that.
func (a affix) strip(label string) (string, bool) {
	label, hasPrefix := strings.CutPrefix(label, a.prefix)
	label, hasSuffix := strings.CutSuffix(label, a.suffix)
	return label, hasPrefix && hasSuffix
}

// glob returns the pattern of the labels that have the affix.
func (a affix) glob() string { return a.prefix + "*" + a.suffix }

// findAffixes counts, for each affix, the labels that are known without it. An affix ends or starts at a sign or a space.
func findAffixes(labels []string, isKnown func(stem string) bool) map[affix]int {
	const mostCuts = 8
	counts := map[affix]int{}
	for _, label := range labels {
		starts, ends := []int{0}, []int{len(label)}
		for at, r := range label {
			if !unicode.IsLetter(r) && !unicode.IsDigit(r) && len(starts) <= mostCuts {
				starts, ends = append(starts, at+utf8.RuneLen(r)), append(ends, at)
			}
		}
		for _, start := range starts {
			for _, end := range ends {
				if start < end && end-start < len(label) && isKnown(label[start:end]) {
					counts[affix{label[:start], label[end:]}]++
				}
			}
		}
	}
	return counts
}

// sharedAffix returns the one affix without which most labels are known, if every label has it.
func sharedAffix(labels []string, isKnown func(stem string) bool) (shared affix, found bool) {
	most := 1
	for a, count := range findAffixes(labels, isKnown) {
		lacks := func(label string) bool { _, has := a.strip(label); return !has }
		if count >= most && !slices.ContainsFunc(labels, lacks) {
			shared, found, most = a, count > most, count
		}
	}
	return shared, found
}
