package check

import (
	"cmp"
	"math"
	"slices"
)

// Range has the least and the greatest of some numbers.
type Range struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// emptyRange is the Range of no numbers.
func emptyRange() Range { return Range{math.Inf(1), math.Inf(-1)} }

func (r Range) with(x float64) Range { return Range{min(r.Min, x), max(r.Max, x)} }

// distance is how far a number lies outside the range.
func (r Range) distance(x float64) float64 { return max(r.Min-x, x-r.Max, 0) }

// Numbers summarises a column's values, which it is given in their order. NaN stands for a missing one.
type Numbers struct {
	// Count counts those that are not missing, and rows all of them.
	Count, rows int
	// ordinary is the range of the values, leaving out the suspects: those few that could be codes for a missing value.
	ordinary Range
	suspects []suspect
	// sum is their sum. first and last are the values of the first row and the last.
	sum, first, last float64
	// lead is each value less the number of its row, unless they do not count the rows: isIrregular then says so.
	lead        float64
	isIrregular bool
}

// suspect is a value that could be a code, with the number of times that it occurs, and its first row.
type suspect struct {
	value      float64
	count, row int
}

// Add takes account of more values.
func (n *Numbers) Add(values []float64) {
	if len(values) == 0 {
		return
	}
	if n.rows == 0 {
		n.ordinary, n.first = emptyRange(), values[0]
	}
	n.followCounter(values)
	ordinary, sum, missing := n.ordinary, n.sum, 0
	for i, value := range values {
		switch {
		case value >= ordinary.Min && value <= ordinary.Max:
		case math.IsNaN(value):
			missing++
			continue
		case couldBeCode(value):
			ordinary = n.addSuspect(suspect{value, 1, n.rows + i}, ordinary)
		default:
			ordinary = ordinary.with(value)
		}
		sum += value
	}
	n.ordinary, n.sum, n.last = ordinary, sum, values[len(values)-1]
	n.Count, n.rows = n.Count+len(values)-missing, n.rows+len(values)
}

// followCounter finds out whether the values go on as 1, 2, 3, ... or as 0, 1, 2, ...
func (n *Numbers) followCounter(values []float64) {
	isFirst := n.Count == 0
	for i := 0; i < len(values) && !n.isIrregular; i++ {
		switch value, row := values[i], float64(n.rows+i); {
		case math.IsNaN(value):
		case isFirst:
			n.lead, n.isIrregular, isFirst = value-row, value != 0 && value != 1, false
		default:
			n.isIrregular = value-row != n.lead
		}
	}
}

// addSuspect records a value outside the ordinary range, and returns that range. If the suspects become many, it
// takes in the one that is nearest to 0.
func (n *Numbers) addSuspect(s suspect, ordinary Range) Range {
	const most = 6
	if k := slices.IndexFunc(n.suspects, func(known suspect) bool { return known.value == s.value }); k >= 0 {
		n.suspects[k].count++
		return ordinary
	}
	at, _ := slices.BinarySearchFunc(n.suspects, s, func(a, b suspect) int { return cmp.Compare(math.Abs(a.value), math.Abs(b.value)) })
	if n.suspects = slices.Insert(n.suspects, at, s); len(n.suspects) > most {
		ordinary = ordinary.with(n.suspects[0].value)
		n.suspects = slices.Delete(n.suspects, 0, 1)
	}
	return ordinary
}

// AddZeros takes account of so many zeros, wherever they are.
func (n *Numbers) AddZeros(count int) {
	if count > 0 {
		n.Add([]float64{0})
		n.Count, n.rows, n.isIrregular = n.Count+count-1, n.rows+count-1, true
	}
}

// Range returns the range of the values, which is from 0 to 0 if there are none.
func (n *Numbers) Range() Range {
	if n.Count == 0 {
		return Range{}
	}
	all := n.ordinary
	for _, s := range n.suspects {
		all = all.with(s.value)
	}
	return all
}
