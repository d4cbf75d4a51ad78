package workbook

import (
	"strconv"
	"strings"
)

// maxRow is far above Excel's own limit, which some programs ignore.
const maxRow = 1 << 26

// Place is the position of a cell. Rows count from 1, as lines do, and columns from 0.
type Place struct{ Row, Column int }

// String writes a reference such as B7.
func (p Place) String() string {
	letters := ""
	for n := p.Column + 1; n > 0; n = (n - 1) / 26 {
		letters = string(rune('A'+(n-1)%26)) + letters
	}
	return letters + strconv.Itoa(p.Row)
}

// parsePlace is the inverse of String. It also takes lower case, and $B$7.
func parsePlace(reference string) (p Place, ok bool) {
	const mostLetters = 3
	reference = strings.ReplaceAll(reference, "$", "")
	letters, number := 0, 0
	for ; letters < min(len(reference), mostLetters); letters++ {
		letter := reference[letters] | 0x20
		if letter < 'a' || letter > 'z' {
			break
		}
		number = 26*number + int(letter-'a') + 1
	}
	row, ok := parseRow(reference[letters:])
	return Place{Row: row, Column: number - 1}, ok && letters > 0
}

func parseRow(text string) (int, bool) {
	row, err := strconv.Atoi(text)
	return row, err == nil && 1 <= row && row <= maxRow
}

// area is a rectangle of cells, with both of its corners.
type area struct{ first, last Place }

// parseArea reads a reference such as B7:C9, or B7.
func parseArea(reference string) (area, bool) {
	from, to, isRange := strings.Cut(reference, ":")
	if !isRange {
		to = from
	}
	a, okFrom := parsePlace(from)
	b, okTo := parsePlace(to)
	return area{Place{min(a.Row, b.Row), min(a.Column, b.Column)}, Place{max(a.Row, b.Row), max(a.Column, b.Column)}}, okFrom && okTo
}
