package delimited

import (
	"slices"

	"owlreg/internal/usage"
)

// maxExtraRows is the most rows below the names that are found to be part of the header.
const maxExtraRows = 2

// verdict says what a row just below the names is.
type verdict uint8

const (
	dataRow verdict = iota
	doubtfulRow
	headerRow
)

// skipExtraRows passes the rows of the header that are below the names, and returns the index
// of the next row. The last row of the sample is always left as data.
func (t *top) skipExtraRows(names record, next int) (int, error) {
	first := next
	for limit := min(next+maxExtraRows, len(t.rows)-1); next < limit; next++ {
		r := t.rows[next]
		if t.isUnits(next) {
			t.table.in.Warnf(r.line, "skipped a row with no numbers below the header, as units or descriptions (%s)", r.quote())
			continue
		}
		switch t.judgeExtraRow(names, next) {
		case dataRow:
			return next, nil
		case doubtfulRow:
			return 0, t.doubtExtraRow(r, next-first+1)
		case headerRow:
			t.table.in.Warnf(r.line, "skipped a further row of the header (%s); if it is data, use --header-rows %d", r.quote(), next-first+1)
		}
	}
	return next, nil
}

// doubtExtraRow returns the error for a row that may be data, below so many rows of the header.
func (t *top) doubtExtraRow(r record, above int) error {
	return usage.Errorf("%s: cannot tell whether this line is data or part of the header: it is unlike the rows below (%s); use --header-rows %d if it is data, or --header-rows %d to pass over it",
		t.table.in.At(r.line), r.quote(), above, above+1)
}

// isUnits reports whether row i has words where the data has numbers, and nothing like data.
func (t *top) isUnits(i int) bool {
	r := t.rows[i]
	count := t.tally(r)
	bracketed := slices.ContainsFunc(r.cells, func(text []byte) bool { return len(text) > 0 && (text[0] == '(' || text[0] == '[') })
	return count.numbers == 0 && (count.words > 1 || count.words == 1 && bracketed) && t.recurring(i) == 0 && !t.isExpectedFeature(r)
}

// seeksExtraRows reports whether a header may have further rows other than units.
func (t *top) seeksExtraRows() bool { return !t.opts.FirstRules && !t.transposed }

func (t *top) judgeExtraRow(names record, i int) verdict {
	switch {
	case !t.seeksExtraRows() || !t.fits(t.rows[i]):
		return dataRow
	case t.tally(t.rows[i]).numbers > 0:
		return t.judgeScale(names, i)
	case t.isResponseRow(i) || t.isImportRow(i) || t.isImportRow(i+1):
		return headerRow
	case t.unusualCells(i) >= 2:
		return doubtfulRow
	}
	return dataRow
}

// isResponseRow reports whether row i is the second of SurveyMonkey's header, which has
// "Response" below each plain question. A sample could have that word too, but hardly twice
// when no other sample has it, or with no label.
func (t *top) isResponseRow(i int) bool {
	r, signs := t.rows[i], 0
	for j, text := range r.cells {
		if (string(text) == "Response" || string(text) == "Open-Ended Response") && !t.recurs(i, j) {
			signs++
		}
	}
	unlabelled := len(r.at(t.first)) == 0
	return (signs > 1 || signs == 1 && unlabelled) && t.tally(r).numbers == 0 && t.unusualCells(i) > 0
}

// isImportRow reports whether row i is the last of Qualtrics's header, which identifies the questions.
func (t *top) isImportRow(i int) bool {
	return slices.ContainsFunc(t.rows[i].cells, func(text []byte) bool {
		return hasPrefix(text, `{"ImportId"`) || hasPrefix(text, `{'ImportId'`)
	}) && t.recurring(i) == 0
}

// surveyHeader returns the index of the row with the names of a SurveyMonkey export, or -1. That is
// the row of questions, unless the expected names are in the next. bestNames may miss it, since a
// question is blank over all its options but the first. names and data are the results of bestNames
// and firstData.
func (t *top) surveyHeader(names, data int) int {
	last := data - 1
	if names >= 0 {
		last = names + 1
	}
	for i := 1; i <= min(last, len(t.rows)-2) && t.seeksExtraRows(); i++ {
		above := t.rows[i-1]
		if !t.isResponseRow(i) || !t.fits(above) || t.tally(above).filled < 2 {
			continue
		}
		if t.matches(i) > t.matches(i-1) && t.opts.HeaderRows == 0 {
			return i
		}
		return i - 1
	}
	return -1
}

// unusualCells counts the cells of row i, which has no numbers, that a sample would hardly have:
// a word among numbers, a new word among a few levels, and nothing where every row has its own
// label. It returns 0 if the row also has what only a sample would have.
func (t *top) unusualCells(i int) int {
	r := t.rows[i]
	if t.blendsIn(i) {
		return 0
	}
	unusual, options := t.tally(r).words, 0
	for j := range t.width {
		text := r.at(j)
		if j != t.first && (t.numeric[j] || !t.table.isWord(text)) {
			continue
		}
		switch c := t.census(i, j); {
		case len(text) == 0:
			if c.values >= 2 && c.levels == c.rows {
				unusual++
			}
		case t.numeric[j] || !t.table.isWord(text):
		case !t.recurs(i, j):
			if c.values >= 8 && 5*c.singles <= c.values {
				unusual++
			}
		case c.levels > 1:
			return 0
		case c.values < c.rows:
			// A survey's column for one option has the option's text in the header, and in
			// the rows of those who chose it.
			options++
		}
	}
	if unusual > 0 && options > 1 {
		unusual++
	}
	return unusual
}

// census describes the cells of a column.
type census struct {
	// values counts the rows whose cell is not missing. levels counts the distinct values, and
	// singles those that occur once.
	rows, values, levels, singles int
}

// census describes column j below row i.
func (t *top) census(i, j int) census {
	below := t.rows[i+1:]
	c, counts := census{rows: len(below)}, map[string]int{}
	for _, r := range below {
		if text := r.at(j); !t.table.Missing.Word(text) {
			c.values++
			counts[string(text)]++
		}
	}
	c.levels = len(counts)
	for _, count := range counts {
		if count == 1 {
			c.singles++
		}
	}
	return c
}
