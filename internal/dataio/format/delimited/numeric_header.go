package delimited

import (
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
)

// isHeaderOfNumbers decides whether row i, which could be data, names the
// columns: with wavelengths, years, or the 0, 1, 2 of a data frame without
// names. Such names run in order, and are unlike the values below them.
func (t *top) isHeaderOfNumbers(i int) (bool, error) {
	r, below := t.rows[i], t.rowsOfValues(i)
	if t.opts.Header == WithHeader || t.trustedMatches(i) > 0 || t.transposed && t.oneShort(r) {
		return true, nil
	}
	numbers := t.numbers(r)
	if len(numbers) > 0 && isQuotedAlone(r, below, len(numbers)) {
		return true, nil
	}
	if t.opts.Unnamed || len(below) < 2 || len(numbers) < 2 || !isMonotonic(numbers) {
		return false, nil
	}
	ordered := t.countOrdered(below)
	fractions := slices.ContainsFunc(below, func(other record) bool { return !areWhole(t.numbers(other)) })
	counting := isCounting(numbers)
	hasWord := len(numbers) < r.used
	// A data frame's index has a value in every row, and no name.
	cornered := len(r.cells[0]) == 0 && !slices.ContainsFunc(below, func(other record) bool { return len(other.cells[0]) == 0 })
	unlike := 2*ordered < len(below)
	switch {
	case counting && (fractions && len(numbers) >= 3 || cornered),
		t.isOutlying(r, below) && (len(numbers) >= 5 || areWhole(numbers) && len(below) >= 4 && (hasWord || len(numbers) >= 3 && unlike)):
		t.table.in.Notef(r.line, "reading this row of numbers as the column names; if it is data, use --header no")
		return true, nil
	case ordered == 0 && (len(numbers) >= 10 || counting && len(numbers) >= 4), cornered && len(numbers) >= 3:
		return false, t.doubt(r, "holds numbers in order, as names would be")
	}
	return false, nil
}

// isQuotedAlone reports whether r has every cell in quotes, and the rows below
// none of their numbers, which is how R writes names and values.
func isQuotedAlone(r record, below []record, numbers int) bool {
	return r.quotes >= 2*len(r.cells) && len(below) > 0 &&
		!slices.ContainsFunc(below, func(other record) bool { return other.quotes > 2*(len(other.cells)-numbers) })
}

// numbersCouldBeNames reports whether the numbers in row i, which also has
// words over columns of numbers, look like names rather than measurements.
func (t *top) numbersCouldBeNames(i int) bool {
	r, below := t.rows[i], t.rowsOfValues(i)
	numbers := t.numbers(r)
	return isMonotonic(numbers) && (len(numbers) >= 10 || len(below) > 1 && t.isOutlying(r, below))
}

// numbersStandOut reports whether the numbers in row i differ from those below as names would:
// by their size, by being whole, or by running in order. That alone makes no header.
func (t *top) numbersStandOut(i int) bool {
	r, below := t.rows[i], t.rowsOfValues(i)
	numbers, fractional := t.numbers(r), true
	for j := range t.width {
		if !t.numeric[j] {
			continue
		}
		if t.table.Missing.Word(r.at(j)) && j > t.first {
			return false
		}
		fractional = fractional && slices.ContainsFunc(below, func(other record) bool {
			value, ok := t.number(other.at(j))
			return ok && value != math.Trunc(value)
		})
	}
	inOrder := isMonotonic(numbers) && (isCounting(numbers) || len(numbers) >= 4 && 10*t.countOrdered(below) < len(below))
	return len(below) > 2 && t.isOutlying(r, below) || areWhole(numbers) && len(below) > 0 && (inOrder || fractional)
}

// countOrdered counts the rows whose numbers rise or fall throughout.
func (t *top) countOrdered(rows []record) int {
	count := 0
	for _, r := range rows {
		if isMonotonic(t.numbers(r)) {
			count++
		}
	}
	return count
}

// numbers returns the numbers that r has in numeric columns.
func (t *top) numbers(r record) []float64 {
	var numbers []float64
	for j, text := range r.cells[:min(len(r.cells), t.width)] {
		if value, ok := t.number(text); ok && t.numeric[j] {
			numbers = append(numbers, value)
		}
	}
	return numbers
}

func (t *top) number(text []byte) (float64, bool) {
	if value, ok := t.table.Style.Parse(text); ok {
		return value, true
	}
	return cell.AnyNumber(text)
}

// isOutlying reports whether nearly all of r's numbers are further from the
// values in their columns than those values are from each other.
func (t *top) isOutlying(r record, below []record) bool {
	columns, outlying := 0, 0
	for j, text := range r.cells[:min(len(r.cells), t.width)] {
		value, ok := t.number(text)
		if !ok || !t.numeric[j] {
			continue
		}
		low, high := math.Inf(1), math.Inf(-1)
		for _, other := range below {
			if v, ok := t.number(other.at(j)); ok {
				low, high = min(low, v), max(high, v)
			}
		}
		columns++
		if low <= high && (value < 2*low-high || value > 2*high-low) {
			outlying++
		}
	}
	return 5*outlying >= 4*columns
}

// isMonotonic reports whether values strictly rise, or strictly fall.
func isMonotonic(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if values[i] == values[i-1] || (values[i] > values[i-1]) != (values[1] > values[0]) {
			return false
		}
	}
	return true
}

// isCounting reports whether two or more monotonic values count from 0 or from 1.
func isCounting(values []float64) bool {
	n := len(values)
	return n >= 2 && areWhole(values) && (values[0] == 0 || values[0] == 1) && values[n-1]-values[0] == float64(n-1)
}

func areWhole(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) })
}
