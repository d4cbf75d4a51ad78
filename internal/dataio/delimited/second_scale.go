package delimited

import (
	"math"
	"slices"
)

// judgeScale decides whether row i, which holds numbers, is a scale for the columns, such as
// wavenumbers below wavelengths. Only a scale that is computed from the names is beyond doubt.
func (t *top) judgeScale(names record, i int) verdict {
	r, below := t.rows[i], t.nextRows(i)
	values := t.numbers(r)
	if len(values) < 3 || len(below) < 2 || !isMonotonic(values) || t.blendsIn(i) || t.recurring(i) > 0 {
		return dataRow
	}
	// Numeric names make a second scale likely, so fewer columns are enough to raise a doubt.
	scale, fewest := t.numbersAbove(names, r), 5
	if len(scale) > 0 && len(scale) < len(values) {
		return dataRow // It has a value in a column with a word for its name, such as the response.
	} else if len(scale) > 0 {
		fewest = 3
	}
	ordered := t.countOrdered(below)
	outlying, unlike := t.isOutlying(r, below), 2*ordered < len(below)
	reciprocal, proportional := isPowerOf(values, scale, -1), isPowerOf(values, scale, 1)
	switch {
	case reciprocal && (outlying || len(values) >= 5):
		return headerRow
	case reciprocal,
		proportional && (outlying || unlike && len(values) >= 5),
		outlying && unlike && len(values) >= fewest && len(below) >= 4,
		len(scale) >= 10 && ordered == 0 && len(below) >= 4:
		return doubtfulRow
	}
	return dataRow
}

// numbersAbove returns the names that are numbers, of the numeric columns in which r has a number.
func (t *top) numbersAbove(names, r record) []float64 {
	var numbers []float64
	shift := t.shift(names)
	for j := shift; j < t.width; j++ {
		name, isNumber := t.number(names.at(j - shift))
		if _, hasNumber := t.number(r.at(j)); isNumber && hasNumber && t.numeric[j] {
			numbers = append(numbers, name)
		}
	}
	return numbers
}

// isPowerOf reports whether values are a constant multiple of scale to the given power. They
// may have been rounded, so the multiple need only vary far less than the scale does.
func isPowerOf(values, scale []float64, power float64) bool {
	if len(scale) != len(values) || !isMonotonic(scale) || slices.Min(scale) <= 0 || slices.Min(values) <= 0 {
		return false
	}
	multiples := make([]float64, len(values))
	for j, value := range values {
		multiples[j] = value / math.Pow(scale[j], power)
	}
	spread := func(x []float64) float64 { return slices.Max(x)/slices.Min(x) - 1 }
	return spread(multiples) <= min(spread(scale)/10, 0.01)
}

// rowsOfValues is nextRows, less a first row that may be a second scale below row i.
func (t *top) rowsOfValues(i int) []record {
	below := t.nextRows(i)
	if t.seeksExtraRows() && len(below) > 0 && t.judgeScale(t.rows[i], i+1) != dataRow {
		return below[1:]
	}
	return below
}
