package study

import (
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
)

// subjectWords are the words for something that may have several rows.
var subjectWords = []string{
	"subject", "subj", "patient", "participant", "respondent", "individual", "person", "volunteer", "donor", "proband",
	"mouse", "rat", "animal", "user", "customer",
}

// namesSubject reports whether a header says that its column identifies subjects, and whether that is certain. A bare
// word may also be a flag, a count or a category.
func namesSubject(name string) (could, certain bool) {
	if last := name[len(name)-1]; '0' <= last && last <= '9' { // This spares the names of most wide tables the rest.
		return false, false
	}
	whole := strings.Join(cell.Words(name), "")
	if slices.Contains([]string{"id", "pid", "ptid", "patid", "usubjid", "caseid", "sampleid"}, whole) {
		return true, true
	}
	for _, word := range subjectWords {
		if _, rest, found := strings.Cut(whole, word); found && slices.Contains([]string{"id", "barcode", "identifier"}, rest) {
			return true, true
		}
		if rest, found := strings.CutPrefix(whole, word); found && slices.Contains([]string{"", "no", "nr", "num", "number", "name", "code"}, rest) {
			return true, rest != ""
		}
	}
	return false, false
}

// markSubjects marks the columns of a study that are named like a subject.
func markSubjects(t *table.Table) {
	columns := t.Columns()
	for j := range columns {
		c := &columns[j]
		isMeasured := c.Source == t.Source && (t.IsMatrix || t.Source.Info.Transposed && !c.Annotation)
		if isMeasured || c.Unreadable != nil || !c.Source.Names.IsNamed() {
			continue
		}
		if could, certain := namesSubject(c.Name); could {
			judgeSubjects(c, surveyOf(t.Head(j)), certain)
		}
	}
}

// judgeSubjects records what the first cells show of a column that is named like a subject.
func judgeSubjects(c *table.Column, s survey, isNameCertain bool) {
	// A word with no digit may be a school subject or a kind of animal.
	isPlainWord := func(label string) bool { return len(label) > 3 && !strings.ContainsAny(label, "0123456789") }
	areIdentifiers := isNameCertain || s.distinct >= table.LeastSubjects && (s.distinct > 20 || !slices.ContainsFunc(s.labels, isPlainWord))
	switch {
	case s.hasFractions && !isNameCertain:
	case s.isDistinct() && areIdentifiers:
		c.Subject, c.Labels = table.PossibleSubject, max(c.Labels, table.ByName)
	case s.distinct > 1 && areIdentifiers:
		c.Subject, c.Subjects = table.RepeatedSubject, int32(s.distinct)
	case !s.isDistinct():
		c.Subject = table.PossibleSubject
	}
}
