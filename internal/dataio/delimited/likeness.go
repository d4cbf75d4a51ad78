package delimited

import (
	"bytes"
	"slices"
	"unicode"

	"owlreg/internal/dataio/cell"
)

// recurs reports whether cell j of row i is a word that comes again further down its column.
func (t *top) recurs(i, j int) bool {
	text := t.rows[i].at(j)
	return len(text) > 0 && j < t.width && !t.numeric[j] &&
		slices.ContainsFunc(t.rows[i+1:], func(r record) bool { return bytes.Equal(r.at(j), text) })
}

// recurring counts the words of row i that come again in their columns.
func (t *top) recurring(i int) int {
	count := 0
	for j := range t.rows[i].cells {
		if t.recurs(i, j) {
			count++
		}
	}
	return count
}

// blendsIn reports whether row i has a code of the same form as most of those below it, such as
// S1 above S2 and S10, or a date above dates.
func (t *top) blendsIn(i int) bool {
	below := t.nextRows(i)
	for j, text := range t.rows[i].cells {
		if j >= t.width || t.numeric[j] || !hasDigit(text) {
			continue
		}
		own, alike := form(text), 0
		for _, r := range below {
			if bytes.Equal(form(r.at(j)), own) {
				alike++
			}
		}
		if 2*alike > len(below) {
			return true
		}
	}
	return false
}

// standsOut reports whether row i has a plain word in a column whose codes start just below it.
func (t *top) standsOut(i int) bool {
	below := t.nextRows(i)
	for j, text := range t.rows[i].cells {
		isCode := func(r record) bool { return hasDigit(r.at(j)) }
		isPlain := func(r record) bool { return !isCode(r) }
		if j < t.width && !t.numeric[j] && !t.table.Missing.Word(text) && len(below) > 0 &&
			!slices.ContainsFunc(t.rows[:i+1], isCode) && !slices.ContainsFunc(below, isPlain) {
			return true
		}
	}
	return false
}

func hasDigit(text []byte) bool { return bytes.ContainsAny(text, "0123456789") }

// form returns text with "a" for each run of letters and "0" for each run of digits.
func form(text []byte) []byte {
	return slices.Compact(bytes.Map(func(r rune) rune {
		switch {
		case unicode.IsLetter(r):
			return 'a'
		case unicode.IsDigit(r):
			return '0'
		}
		return r
	}, text))
}

// isWord reports whether text is neither a number nor a missing value.
func (t *Table) isWord(text []byte) bool { return !cell.IsNumber(text) && !t.Missing.Word(text) }
