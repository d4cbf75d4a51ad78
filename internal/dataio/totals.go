package dataio

import (
	"cmp"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
)

// warnOfTotals points out a last row that a spreadsheet's author may have added.
func (fr *frame) warnOfTotals() {
	if fr.allRows() < 3 {
		return
	}
	last, word := fr.rows-1, ""
	if labels := fr.rowLabels(); labels != nil {
		word = string(labels.last)
	}
	for _, c := range fr.columns {
		if c.isText() && !math.IsNaN(c.values[last]) {
			if s := c.words.spellings[len(c.words.spellings)-1]; s.line == fr.lines.of(last) {
				word = cmp.Or(word, s.name)
			}
		}
	}
	if slices.Contains([]string{"total", "totals", "grand total", "sum", "mean", "average"}, cell.Key(word)) {
		fr.in.Warnf(fr.lines.of(last), "the last row is called %s and is read as data; if it sums up the others, remove it", cell.Quote(word))
	} else if fr.endsInSums() {
		fr.in.Warnf(fr.lines.of(last), "the last row holds the sums of the others and is read as data; if it is a total, remove it")
	}
}

// endsInSums reports whether most of the first few numeric columns end in the
// sum of three or more values above, give or take rounding.
func (fr *frame) endsInSums() bool {
	const most = 8
	tried, sums := 0, 0
	for _, c := range fr.columns {
		if tried == most || c.numbers == 0 || c.nonZeros != nil || c.isText() || math.IsNaN(c.values[fr.rows-1]) {
			continue
		}
		last, above := c.values[fr.rows-1], c.above
		above.add(c.values[:fr.rows-1])
		tried++
		if above.count >= 3 && math.Abs(last-above.sum) < 1e-3*math.Abs(last) {
			sums++
		}
	}
	return sums >= 2 && 2*sums > tried
}

// total sums some values, and counts those that are neither missing nor 0.
type total struct {
	sum   float64
	count int
}

func (t *total) add(values []float64) {
	sum, count := t.sum, t.count
	for _, value := range values {
		if value != 0 && !math.IsNaN(value) {
			sum, count = sum+value, count+1
		}
	}
	t.sum, t.count = sum, count
}
