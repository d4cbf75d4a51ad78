package delimited

import (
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
	t.transposed = opts.Transposed
	for _, name := range opts.Expected {
		t.expected[cell.Key(name)] = true
	}
	body := t.rows[len(t.rows)/2:]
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
		t.numeric[j] = numbers > 0 && numbers >= words || filled && numbers+words == 0 && !opts.FirstRules && t.startsWithNumbers(j)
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
