package delimited

import (
	"bytes"
	"slices"

	"owlreg/internal/dataio/cell"
)

// top tells apart the rows at the top of a table: titles, names, units and data.
type top struct {
	table *Table
	opts  Options
	// records includes the comments, and rows does not.
	records, rows []record
	expected      map[string]bool
	// transposed says that the features are in rows, as the caller said or the header shows.
	transposed bool

	// The body of the table is judged by the later half of the sample. width is the number
	// of cells in a usual row, used leaves out the empty columns at the end, and filled
	// counts the columns with any value. numeric marks those that hold mostly numbers.
	width, used, filled int
	numeric             []bool
	// first is the first column with any value.
	first int
	// shiftable says that the last column is a real one, not a few remarks.
	shiftable bool

	// dataStart is where in the sample the data begins.
	dataStart int
	// unseenHeaderRows counts the rows of the header that are past the end of the sample.
	unseenHeaderRows int
}

// tally counts a row's cells.
type tally struct {
	filled int
	// numbers and words are counted in numeric columns only.
	numbers, words int
}

func newTop(table *Table, records []record, opts Options) *top {
	t := &top{table: table, opts: opts, records: records, rows: withoutComments(records), expected: map[string]bool{}}
	for _, name := range opts.Expected {
		t.expected[cell.Key(name)] = true
	}
	body := t.rows[len(t.rows)/2:]
	t.transposed = opts.Transposed || opts.WasTransposed && slices.ContainsFunc(t.rows[1:], func(r record) bool {
		return table.isWord(r.cells[0]) && t.expected[cell.Key(string(r.cells[0]))] && slices.ContainsFunc(r.cells[1:], cell.IsNumber)
	})
	t.width = usualWidth(body)
	if len(body) < 3 && len(t.rows) > 2 {
		// In so short a table one faulty row could outvote the rest.
		t.width = commonestWidth(t.rows)
	}
	if opts.Sheet {
		for _, r := range body {
			t.width = max(t.width, r.used)
		}
	} else {
		body = slices.DeleteFunc(slices.Clone(body), func(r record) bool { return len(r.cells) != t.width && r.used != t.width })
	}
	t.numeric = make([]bool, t.width)
	for j := range t.width {
		numbers, words, filled := t.countCells(body, j, 15)
		t.numeric[j] = numbers > 0 && numbers >= words || filled && numbers+words == 0 && t.startsWithNumbers(j)
		if filled {
			if t.filled == 0 {
				t.first = j
			}
			t.used, t.filled = j+1, t.filled+1
		}
	}
	full := 0
	for _, r := range body {
		if r.used == t.used {
			full++
		}
	}
	t.shiftable = !opts.Sheet && 2*full > len(body)
	return t
}

// startsWithNumbers reports whether a column has several numbers, and more of them than words. It decides
// for a column whose values are all missing in the later rows.
func (t *top) startsWithNumbers(j int) bool {
	numbers, words, _ := t.countCells(t.rows[:min(len(t.rows), maxPreamble)], j, maxPreamble)
	return numbers > max(words, 1)
}

// countCells counts the numbers and the words in a column of some rows, until it has so many in all. It also reports
// whether any cell on the way was not empty.
func (t *top) countCells(rows []record, j, most int) (numbers, words int, filled bool) {
	for _, r := range rows {
		if numbers+words == most {
			break
		}
		text := r.at(j)
		filled = filled || len(text) > 0
		if cell.IsNumber(text) {
			numbers++
		} else if !t.table.Missing.Word(text) {
			words++
		}
	}
	return numbers, words, filled
}

// commonestWidth returns the width of the most rows, the later on a tie.
func commonestWidth(rows []record) int {
	counts, best := map[int]int{}, 0
	for _, r := range rows {
		width := len(r.cells)
		counts[width]++
		if counts[width] >= counts[best] {
			best = width
		}
	}
	return best
}

// fits reports whether r is as wide as a row of data.
func (t *top) fits(r record) bool {
	return t.opts.Sheet || len(r.cells) >= t.used && r.used <= t.width
}

// oneShort reports whether r could name every column but the first.
func (t *top) oneShort(r record) bool {
	return t.shiftable && len(r.cells) == t.used-1 && r.used == len(r.cells)
}

// shift returns the column of r's first cell, which is 1 if r is one name short.
func (t *top) shift(r record) int {
	if t.oneShort(r) {
		return 1
	}
	return 0
}

// spans reports whether r has cells over most of the table's columns, which a title does not.
func (t *top) spans(r record) bool {
	return t.oneShort(r) || t.fits(r) && 2*t.tally(r).filled > t.filled
}

// followsBlank reports whether a line that is no row comes between row i and the row above.
func (t *top) followsBlank(i int) bool { return i > 0 && t.rows[i].start > t.rows[i-1].end }

// nextRows returns enough of the rows below row i to compare it with.
func (t *top) nextRows(i int) []record { return t.rows[i+1 : min(len(t.rows), i+50)] }

func (t *top) tally(r record) (count tally) {
	shift := t.shift(r)
	for j, text := range r.cells {
		if len(text) > 0 {
			count.filled++
		}
		switch {
		case j+shift >= t.width || !t.numeric[j+shift]:
		case cell.IsNumber(text):
			count.numbers++
		case !t.table.Missing.Word(text):
			count.words++
		}
	}
	return count
}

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

// isWord reports whether text is neither a number nor a missing value.
func (t *Table) isWord(text []byte) bool { return !cell.IsNumber(text) && !t.Missing.Word(text) }

// matches counts the expected names in row i, as evidence that it is the header. A word that
// comes again in its column is a value, not a name. A number could be there by chance, so
// numbers count only beside a word, or if every expected name is present and several are.
func (t *top) matches(i int) int {
	if len(t.expected) == 0 || t.transposed {
		return 0
	}
	words, found := 0, map[string]bool{}
	for j, text := range t.rows[i].cells {
		if key := cell.Key(string(text)); t.expected[key] && !found[key] && !t.recurs(i, j) {
			found[key] = true
			if !cell.IsNumber(text) {
				words++
			}
		}
	}
	if words > 0 || len(found) == len(t.expected) && len(found) >= 3 {
		return len(found)
	}
	return 0
}

// trustedMatches is matches for a row that would otherwise be read as data. The user may have mistaken a value
// for a name, so one match counts only if something else sets the row apart.
func (t *top) trustedMatches(i int) int {
	matches := t.matches(i)
	if matches == 0 || matches >= 3 && matches == len(t.expected) {
		return matches
	}
	count := t.tally(t.rows[i])
	isAboveCodes := i+1 < len(t.rows) && !hasDigit(t.rows[i].at(t.first)) && hasDigit(t.rows[i+1].at(t.first))
	isApart := count.words > 0 || t.followsBlank(i) || isAboveCodes
	if count.numbers > 0 {
		isApart = t.numbersStandOut(i)
	}
	if t.recurring(i) > 0 || matches == 1 && (!isApart || i > 0 && t.recurring(i-1) > 0) {
		return 0
	}
	return matches
}

// passHashedRows makes comments of the rows at the top that start with #, if a whole row of names follows them.
func (t *top) passHashedRows() {
	hashed := slices.IndexFunc(t.rows, func(r record) bool {
		return len(r.cells[0]) < 2 || r.cells[0][0] != '#' || hasHashedName(r.cells[0])
	})
	if hashed <= 0 {
		return
	}
	names, count := t.rows[hashed], t.tally(t.rows[hashed])
	isOverNumbers := count.words > 0 && count.numbers == 0
	if t.fits(names) && countDistinct(names) >= t.filled && t.recurring(hashed) == 0 && (isOverNumbers || hashed > 1 && count.numbers == 0) {
		t.noteSkipped(hashed)
		t.rows = t.rows[hashed:]
	}
}
