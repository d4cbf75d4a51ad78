package dataio

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/plink"
	"owlreg/internal/design"
	"owlreg/internal/usage"
)

// missingPhenotype is PLINK's code for a phenotype or covariate that is missing.
const missingPhenotype = "-9"

// rawHeader matches the line of names in a .raw file, with any delimiter.
var rawHeader = regexp.MustCompile(`(?m)^\W*` + strings.Join(plink.Pedigree, `\W+`) + `\W`)

// sniffPLINK finds the value of isPLINK. The sample sheets are read before the file's header, and need to know.
func (f *file) sniffPLINK(opts Options, expect expectation) (bool, error) {
	switch {
	case expect.isSheet:
		return false, nil
	case expect.schema != nil:
		return expect.schema.Pedigree || f.format.name == PLINK, nil
	case f.format.name != CSV || opts.FirstRules || opts.Transpose:
		return f.format.name == PLINK, nil
	}
	const mostAboveHeader = 16 << 10
	head, err := f.in.Peek(mostAboveHeader)
	return rawHeader.Match(head), err
}

// withPLINKNA adds PLINK's spelling of a missing value to some others, if it applies to the file and its sample sheets.
func (f *file) withPLINKNA(na []string) []string {
	if !f.isPLINK || slices.Contains(na, missingPhenotype) {
		return na
	}
	return append(slices.Clip(na), missingPhenotype)
}

// recognizeRaw finds out whether a text table is a .raw file, whose first columns are those of a .fam file. Flags that
// choose among those columns leave the rest of them features, as in any table.
func (f *file) recognizeRaw(opts Options) {
	h := f.header
	if !f.isPLINK || f.format.name != CSV || h.layout != Named || opts.Transpose ||
		h.width() <= len(plink.Pedigree) || !slices.Equal(h.names[:len(plink.Pedigree)], plink.Pedigree) {
		return
	}
	pedigree := namedHeader(h.source, slices.Clone(plink.Pedigree), 0)
	f.choosesPedigree = slices.ContainsFunc(slices.Concat(opts.Drop, opts.Features), pedigree.has)
	f.hasPedigree, h.index, f.unstreamable = true, []int{plink.Individual}, "its phenotypes must all be read before they can be told from cases and controls"
	if !f.choosesPedigree {
		f.in.Notef(0, "this is PLINK's .raw text, so its first six columns are no features")
	}
}

// inPedigree reports whether a column describes the samples of a PLINK file, and is no variant.
func (f *file) inPedigree(position int) bool {
	return f.fileSet != nil || f.hasPedigree && position < len(plink.Pedigree)
}

// assumeIDs takes the first columns of a sample sheet with no header for what PLINK has there: the family and the individual
// or, if only one more follows, the individual.
func (f *file) assumeIDs() {
	if h := f.header; f.format.kind == tableFile && (h.layout != Named || f.namedByFile) {
		h.index = design.Indices(min(h.width()-1, 2))
	}
}

// startsWithSampleOf reports whether the first line of a sample sheet is a sample, in PLINK's layout for the .bed file at
// a path. A line of words alone would otherwise pass for a header. It is a sample if the .fam file has its two IDs, or
// if it has none of the expected names and is like a later line whose IDs the .fam file has.
func (f *file) startsWithSampleOf(bed string, expected []string) bool {
	const mostLookedAt = 16 << 10
	head, err := f.in.Peek(mostLookedAt) // A fault in this file or in the .fam file is reported when that is read.
	companions := Companions(bed)
	if err != nil || f.format.name != CSV || companions == nil {
		return false
	}
	lines := strings.Split(string(head), "\n")
	first := strings.Fields(lines[0])
	if len(first) < 2 || slices.ContainsFunc(first[:2], isPLINKID) {
		return false
	}
	samples, _ := readCompanion(companions[1], "samples", plink.ParseFam)
	known := make(map[[2]string]bool, len(samples))
	for _, sample := range samples {
		known[[2]string(sample.Fields)] = true
	}
	switch {
	case known[[2]string(first)]:
		return true
	case slices.ContainsFunc(first, func(word string) bool { return slices.Contains(expected, word) }):
		return false
	}
	return slices.ContainsFunc(lines[1:], func(line string) bool {
		fields := strings.Fields(line)
		return len(fields) == len(first) && known[[2]string(fields)] && areAlikeRows(first, fields)
	})
}

// areAlikeRows reports whether two rows of one length have their numbers in the same columns, and the same word in some other.
func areAlikeRows(a, b []string) (shareWord bool) {
	for j := range a {
		_, isNumber := cell.Plain([]byte(a[j]))
		if _, isOtherNumber := cell.Plain([]byte(b[j])); isNumber != isOtherNumber {
			return false
		}
		shareWord = shareWord || !isNumber && a[j] == b[j]
	}
	return shareWord
}

// isPLINKID reports whether a header is that of PLINK's family or individual ID.
func isPLINKID(name string) bool {
	return slices.Contains(plink.Pedigree[:plink.Individual+1], strings.ToUpper(strings.TrimPrefix(name, "#")))
}

// hasPhenotypes reports whether the file is PLINK's, and some of its first samples have a phenotype.
func (f *file) hasPhenotypes() bool {
	return f.hasPedigree && slices.ContainsFunc(f.preview(plink.Phenotype), func(text []byte) bool {
		value, isNumber := cell.Plain(text)
		return isNumber && !f.missing.Number(value) && value != 0
	})
}

// twoPhenotypes is the error for a sheet whose only free column may be a covariate, beside a PLINK file with phenotypes.
func (f *file) twoPhenotypes(sheet *sampleSheet) error {
	name := sheet.header.name(sheet.target)
	return usage.Errorf("the response could be the phenotype of %s, or column %s of %s; say which with --target PHENOTYPE or --target %s",
		f.in.Name, cell.Quote(name), sheet.in.Name, argument(name))
}

// joinByBothIDs makes the pairs of a family and an individual ID the sheet's only labels, if it has columns of both, and any
// of the given pairs. If it has none, the individuals are. Those columns are named so, or are the first two of a sheet with no header.
func (s *sampleSheet) joinByBothIDs(pairs []string) bool {
	if s.id >= 0 {
		return false
	}
	column := func(place int) *sheetKey {
		return find(s.keys, func(k *sheetKey) bool {
			return len(s.header.index) == 2 && k.position == place || strings.EqualFold(strings.TrimPrefix(k.name, "#"), plink.Pedigree[place])
		})
	}
	family, individual := column(plink.Family), column(plink.Individual)
	if family == nil || individual == nil {
		return false
	}
	both := &sheetKey{labelColumn: &labelColumn{position: individual.position, name: bothIDs, evidence: certain}, lines: &s.lines}
	individuals := individual.texts(s.rows)
	for row, name := range family.texts(s.rows) {
		both.add([]byte(name + "_" + individuals[row]))
	}
	if both.count(pairs) == 0 { // Many programs write 0 or the individual in place of the family.
		s.keys = []*sheetKey{individual}
		return false
	}
	s.keys = []*sheetKey{both}
	return true
}

// decodePhenotypes applies PLINK's meanings of 0, and reports whether the response is cases and controls.
// A 0 is missing in the sex, and in a response that has only 0, 1 and 2, unless it has no 2.
func (l *loader) decodePhenotypes() (caseControl bool) {
	if !l.hasPedigree {
		return false
	}
	for _, c := range l.allColumns() {
		if c.isText() || c.origin == l.frame && !l.inPedigree(c.position) || c.role == RoleDropped || c.role == RoleLabel {
			continue
		}
		if c.origin == l.frame && c.position == plink.Sex && !l.choosesPedigree {
			c.blankZeros()
		}
		isCoded := !slices.ContainsFunc(c.values, func(x float64) bool { return isPresent(x) && x != 0 && x != 1 && x != 2 })
		if c.role != RoleTarget || l.opts.NoCases || l.choosesPedigree || !isCoded || !slices.Contains(c.values, 2) || l.column(RoleEvent) != nil || len(l.targets()) > 1 {
			continue
		}
		c.blankZeros()
		c.origin.in.Notef(0, "column %s is in PLINK's coding: 2 is a case, 1 a control, and 0 is missing", cell.Quote(c.name()))
		caseControl = true
	}
	return caseControl
}

func (c *column) blankZeros() { c.numbers -= blankZeros(c.values) }

// blankZeros makes the zeros missing, and returns their number.
func blankZeros(values []float64) (count int) {
	for i, value := range values {
		if value == 0 {
			values[i], count = math.NaN(), count+1
		}
	}
	return count
}

// decodePhenotypes is its namesake for new data, in which the model says what the response is.
func (a *applier) decodePhenotypes(bindings []*binding) {
	for _, b := range bindings {
		if !a.schema.Pedigree || b.levels != nil || b.role == RoleFeature && !b.covariate {
			continue
		}
		if b.covariate && b.lent == nil && a.hasPedigree && b.position == plink.Sex {
			blankZeros(b.values.Values)
		}
		if b.role == RoleTarget && a.schema.CaseControl {
			a.hasZeros, a.hasCases = blankZeros(b.values.Values) > 0 || a.hasZeros, a.hasCases || slices.Contains(b.values.Values, 2)
		}
	}
}

// checkCases follows the last row. It refuses a response of 0 and 1 for a model whose cases were 2.
func (a *applier) checkCases() error {
	if a.hasZeros && !a.hasCases {
		return a.in.Errorf(0, "the model's response is 1 for a control and 2 for a case, and this one has 0 and no 2; recode it or, if 0 does mean missing, use --na 0")
	}
	return nil
}
