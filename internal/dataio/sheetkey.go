package dataio

import (
	"regexp"
	"strings"
	"unicode"

	"owlreg/internal/dataio/cell"
)

// noRow stands for the row of a label that the sample sheet lacks.
const noRow = -1

// sheetKey finds the rows of a sample sheet by the labels in one of its columns.
type sheetKey struct {
	*labelColumn
	lines *lineMap

	// The other fields are made on first use. exact maps each label to its first row, and loose does so for
	// each looseLabel, or gives noRow if several labels share it. repeated is the first row whose label an
	// earlier row has, or noRow.
	written      []string
	exact, loose map[string]int32
	repeated     int
}

func (k *sheetKey) prepare() {
	if k.exact != nil {
		return
	}
	k.written, k.exact, k.repeated = k.texts(k.rows), make(map[string]int32, k.rows), noRow
	for row, label := range k.written {
		switch _, known := k.exact[label]; {
		case cell.Missing{}.Word([]byte(label)):
		case !known:
			k.exact[label] = int32(row)
		case k.repeated == noRow:
			k.repeated = row
		}
	}
}

// find returns the row of a label, or noRow. If no row has it as written, one may have it loosely.
func (k *sheetKey) find(label string) int {
	k.prepare()
	if row, found := k.exact[label]; found {
		return int(row)
	}
	if k.loose == nil {
		k.loose = make(map[string]int32, len(k.exact))
		for label, row := range k.exact {
			form := looseLabel(label)
			if _, shared := k.loose[form]; shared {
				row = noRow
			}
			k.loose[form] = row
		}
	}
	if row, found := k.loose[looseLabel(label)]; found && label != "" {
		return int(row)
	}
	return noRow
}

func (k *sheetKey) has(label string) bool { return k.find(label) != noRow }

// count returns how many of some labels the column has.
func (k *sheetKey) count(labels []string) (found int) {
	for _, label := range labels {
		if k.has(label) {
			found++
		}
	}
	return found
}

// isMostlyDistinct tells labels, perhaps with a slip among them, from the levels of a category.
func (k *sheetKey) isMostlyDistinct() bool {
	k.prepare()
	return 2*len(k.exact) > k.rows-k.empty
}

// sampleFile matches the path of a sample's reads or array, by which featureCounts and others name its column.
var sampleFile = regexp.MustCompile(`(?i)([^/\\]+?)(?:[._]?Aligned\.(?:sortedByCoord\.)?out|[._]sorted)?\.(?:bam|sam|cram|cel|fastq|fq)(?:\.gz)?$`)

// looseLabel is the same for a label and for what R's make.names turns it into: signs become dots, and an X
// goes before a start that is no letter. Whole numbers also lose the zeros that a spreadsheet would drop.
// Case does not count, and a sample's file stands for the sample.
func looseLabel(label string) string {
	if strings.Contains(label, ".") {
		if file := sampleFile.FindStringSubmatch(label); file != nil {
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
