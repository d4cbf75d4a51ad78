package delimited

import (
	"bytes"
	"slices"
)

// This file has the marks by which a few exporters are known to write their headers.

// hashedNames are the names that PLINK, QIIME and BIOM give to a first column. Each starts a header, although it
// looks like a comment.
var hashedNames = []string{"#FID", "#IID", "#OTU ID", "#OTUID", "#SampleID", "#Sample ID"}

// secondRowMarks start the cells that SurveyMonkey and Qualtrics write in the last row of a header.
var secondRowMarks = []string{"Response", "Open-Ended Response", `{"ImportId"`, `{'ImportId'`}

// qiimeDirective starts the lines that QIIME 2 has below its header.
const qiimeDirective = "#q2:"

// isMarkedRow reports whether row i is a further row of an exporter's header. It has no numbers, and marks that no
// sample has: several, or one and no label.
func (t *top) isMarkedRow(i int) bool {
	if i == 0 || i >= len(t.rows)-1 || t.transposed || !t.fits(t.rows[i]) || t.tally(t.rows[i]).numbers > 0 {
		return false
	}
	r, marks := t.rows[i], 0
	for j, text := range r.cells {
		isMark := func(mark string) bool { return string(text) == mark || mark[0] == '{' && hasPrefix(text, mark) }
		if slices.ContainsFunc(secondRowMarks, isMark) && !t.recurs(i, j) {
			marks++
		}
	}
	return marks > 1 || marks == 1 && len(r.at(t.first)) == 0
}

// declaredCategories lists the columns that QIIME 2's row of types calls categorical.
func declaredCategories(sample excerpt, t *Table) (columns []int) {
	at := bytes.Index(sample.text, []byte(qiimeDirective+"types"))
	if at < 0 {
		return nil
	}
	start := bytes.LastIndexByte(sample.text[:at], '\n') + 1
	types, _, _ := syntax{delimiter: t.Delimiter}.split(nil, sample.text, start, t.Width)
	for j, kind := range types[:min(len(types), t.Width)] {
		if bytes.EqualFold(kind, []byte("categorical")) {
			columns = append(columns, j)
		}
	}
	return columns
}
