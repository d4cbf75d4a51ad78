package delimited

import (
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/dataio/fault"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// firstHeaderRow returns the index of the first row of a header of Options.HeaderRows rows,
// given the row that is most like names. That may be a later row of the header, so the
// header is moved up for as long as it would take in data and there is no title in the way.
func (t *top) firstHeaderRow(names, data int) int {
	first := names
	for first > 0 && names-first < t.opts.HeaderRows-1 {
		last, above := first+t.opts.HeaderRows-1, t.rows[first-1]
		endsInData := last >= data || t.recurring(last) > 0
		if !endsInData || !t.fits(above) || t.isCaption(above) || t.followsBlank(first) {
			break
		}
		first--
	}
	return first
}

// isCaption reports whether r has only a title, or a key and its value, in the table's first columns.
func (t *top) isCaption(r record) bool {
	start := r.firstFilled()
	return start <= t.first && r.used-start <= min(2, t.filled-1)
}

// skipHeaderRows passes the rows of the header after its first, and returns the index of the next row.
func (t *top) skipHeaderRows(next int) int {
	count := t.opts.HeaderRows - 1
	if count > 0 && next < len(t.rows) {
		t.table.in.Notef(t.rows[next].line, "skipped %s of the header below the names, starting with %s", wording.Count(count, "row"), t.rows[next].quote())
	}
	t.unseenHeaderRows = max(next+count-len(t.rows), 0)
	return min(next+count, len(t.rows))
}

// discardRows consumes count rows, or all if there are fewer.
func (t *Table) discardRows(count int) error {
	for count > 0 {
		sample, err := t.sample()
		if err != nil {
			return err
		}
		rows := withoutComments(sample.records(t.Delimiter, count))
		if len(rows) == 0 {
			break
		}
		t.in.Discard(rows[len(rows)-1].end)
		count -= len(rows)
	}
	return nil
}

// maxFurtherRows is the most rows below the names that are found to be part of the header.
const maxFurtherRows = 2

// skipFurtherRows passes the rows of the header that are below the names, and returns the index
// of the next row. The last row of the sample is always left as data.
func (t *top) skipFurtherRows(names record, next int) (int, error) {
	first := next
	for limit := min(next+maxFurtherRows, len(t.rows)-1); next < limit; next++ {
		r, above := t.rows[next], next-first+1
		switch {
		case t.isUnits(next):
			t.table.in.Notef(r.line, "skipped a row with no numbers below the header, as units or descriptions (%s)", r.quote())
		case t.isMarkedRow(next), t.isMarkedRow(next+1) && t.tally(r).numbers == 0, !t.transposed && areReciprocal(t.numbers(names), t.numbers(r)):
			t.table.in.Notef(r.line, "skipped a further row of the header (%s); if it is data, use --header-rows %d", r.quote(), above)
		case t.isScale(names, next), t.hasOwnWords(next):
			return 0, fault.Mendable(usage.Errorf("%s: cannot tell whether this line is data or part of the header: it is unlike the rows below (%s); use --header-rows %d if it is data, or --header-rows %d to pass over it",
				t.table.in.At(r.line), r.quote(), above, above+1), fault.Set("--header-rows", strconv.Itoa(above+1)))
		default:
			return next, nil
		}
	}
	return next, nil
}

// isUnits reports whether row i has words where the data has numbers, and nothing like data.
func (t *top) isUnits(i int) bool {
	r := t.rows[i]
	count := t.tally(r)
	bracketed := slices.ContainsFunc(r.cells, func(text []byte) bool { return len(text) > 0 && (text[0] == '(' || text[0] == '[') })
	return count.numbers == 0 && (count.words > 1 || count.words == 1 && bracketed) && t.recurring(i) == 0 && !t.isExpectedFeature(r)
}

// hasOwnWords reports whether row i could be a survey's questions: it has nothing that a later row has, although the
// answers in several columns repeat, and its first cell is no label like theirs.
func (t *top) hasOwnWords(i int) bool {
	r, below := t.rows[i], t.nextRows(i)
	if t.transposed || len(below) < 4 || t.tally(r).numbers > 0 || hasDigit(r.at(t.first)) || t.recurring(i) > 0 {
		return false
	}
	own := 0
	for j, text := range r.cells {
		if t.table.isWord(text) && t.recurs(i+1, j) && t.recurs(i+2, j) {
			own++
		}
	}
	return own > 1
}

// areReciprocal reports whether one scale is the other in inverse units, as wavenumbers are wavelengths. They may have
// been rounded, so their products need only vary far less than they do.
func areReciprocal(scale, other []float64) bool {
	if len(scale) < 3 || len(scale) != len(other) || !isMonotonic(scale) || slices.Min(scale) <= 0 || slices.Min(other) <= 0 {
		return false
	}
	products := floats.MulTo(make([]float64, len(scale)), scale, other)
	spread := func(x []float64) float64 { return slices.Max(x)/slices.Min(x) - 1 }
	return spread(products) <= min(spread(scale)/10, 0.01)
}

// isScale reports whether row i has numbers that are in order and unlike the rows below, as a scale for the columns would be.
func (t *top) isScale(names record, i int) bool {
	r, below := t.rows[i], t.nextRows(i)
	values, fewest := t.numbers(r), 5
	if above := len(t.numbers(names)); above > 0 && above < len(values) {
		return false // It has a value in a column with a word for its name, such as the response.
	} else if above > 0 {
		fewest = 3 // One scale makes a second likely.
	}
	isUnlike := len(below) >= 4 && 2*t.countOrdered(below) < len(below) && t.isOutlying(r, below)
	return !t.transposed && len(values) >= fewest && isMonotonic(values) && t.recurring(i) == 0 && isUnlike
}

// rowsOfValues is nextRows, less a first row that is a second scale below row i.
func (t *top) rowsOfValues(i int) []record {
	below := t.nextRows(i)
	if len(below) > 0 && (t.isScale(t.rows[i], i+1) || areReciprocal(t.numbers(t.rows[i]), t.numbers(below[0]))) {
		return below[1:]
	}
	return below
}
