package design

import (
	"math"
	"slices"
)

// Accumulator builds Moments from rows that arrive a window at a time, and keeps none of the rows. Each
// window is centred on its own means and then merged into the totals (Chan, Golub and LeVeque 1983), so
// neither a large mean nor a drifting one costs digits.
type Accumulator struct {
	// Parts[d][k] sums up part k of division d. A division is one way to split the rows, such as one
	// repeat of a cross-validation, and a part is one of its folds.
	Parts [][]*Moments

	columns, threads int
	extremes         bool

	// Scratch space.
	pack         packer
	window       []*Moments
	places       map[int32]int32
	local, parts []int32
	values       []float64
}

// wide is the number of columns from which forming their products costs more than parsing them. With
// fewer, the products use one thread, and leave the others to the parsers.
const wide = 600

// NewAccumulator returns an Accumulator that has no columns yet. If extremes is true it also tracks each
// column's least and greatest value, which the MaxAbs scaling needs.
func NewAccumulator(divisions int, extremes bool, threads int) *Accumulator {
	return &Accumulator{Parts: make([][]*Moments, divisions), extremes: extremes, threads: threads, places: map[int32]int32{}}
}

// AccumulatorBytes estimates the memory needed to accumulate Moments and then fit to them. parts counts
// those of all divisions together, and rows is the length of a window.
func AccumulatorBytes(columns, parts, rows int) float64 {
	c := float64(columns)
	return float64(parts+min(parts, rows))*(4*c*c+64*c+200) + 16*c*float64(rows) + GramBytes(columns)
}

// GramBytes estimates the memory of one fit to Moments: their sum, its Gram matrix and the solver's
// copies.
func GramBytes(columns int) float64 { return 28 * float64(columns) * float64(columns) }

// AddColumn appends a column that had the value earlier in all the rows so far, and returns its index.
func (a *Accumulator) AddColumn(earlier float64) int {
	for _, parts := range a.Parts {
		for _, m := range parts {
			m.origin, m.shift, m.varies = append(m.origin, earlier), append(m.shift, 0), append(m.varies, false)
			m.products = append(m.products, make([]float64, a.columns+1))
			if a.extremes {
				m.low, m.high = append(m.low, earlier), append(m.high, earlier)
			}
		}
	}
	a.columns, a.window = a.columns+1, nil
	return a.columns - 1
}

// Add accumulates a window of rows, of which row i belongs to part[i] of the given division. Nil weights
// are all 1, and a weight of 0 leaves its row out.
func (a *Accumulator) Add(columns []Column, weights []float64, division int, part []int32) {
	a.numberParts(part)
	for len(a.window) < len(a.parts) {
		a.window = append(a.window, newMoments(a.columns))
	}
	window := a.window[:len(a.parts)]
	for _, m := range window {
		m.reset()
	}
	x := Matrix{Rows: len(part), Columns: columns}
	a.pack.decode, a.pack.columns = x.Decode, len(columns)
	a.pack.weights, a.pack.sums = weights, window
	a.pack.threads = 1
	if a.columns*len(a.Parts) >= wide {
		a.pack.threads = max(a.threads, 1)
	}
	for lo, span := 0, a.pack.span(len(part)); lo < len(part); lo += span {
		a.pack.add(a.local, lo, min(lo+span, len(part)))
	}
	if a.extremes {
		a.findExtremes(columns, weights, window)
	}
	for k, m := range window {
		for len(a.Parts[division]) <= int(a.parts[k]) {
			a.Parts[division] = append(a.Parts[division], a.newTotal())
		}
		m.recentre()
		a.Parts[division][a.parts[k]].merge(m)
	}
}

// numberParts lists the parts that occur in a window, and gives each row the index of its part in that
// list, so that absent parts cost nothing.
func (a *Accumulator) numberParts(part []int32) {
	clear(a.places)
	a.local, a.parts = a.local[:0], a.parts[:0]
	for _, k := range part {
		place, known := a.places[k]
		if !known {
			place = int32(len(a.parts))
			a.places[k], a.parts = place, append(a.parts, k)
		}
		a.local = append(a.local, place)
	}
}

func (a *Accumulator) newTotal() *Moments {
	m := newMoments(a.columns)
	if a.extremes {
		m.clearExtremes()
	}
	return m
}

func (a *Accumulator) findExtremes(columns []Column, weights []float64, window []*Moments) {
	for _, m := range window {
		m.clearExtremes()
	}
	for j := range columns {
		a.values = columns[j].AppendRows(a.values[:0], 0, len(a.local))
		for i, value := range a.values {
			if m := window[a.local[i]]; weights == nil || weights[i] > 0 {
				m.low[j], m.high[j] = min(m.low[j], value), max(m.high[j], value)
			}
		}
	}
}

func (m *Moments) clearExtremes() {
	m.low, m.high = slices.Repeat([]float64{math.Inf(1)}, len(m.origin)), slices.Repeat([]float64{math.Inf(-1)}, len(m.origin))
}

func (m *Moments) reset() {
	m.rows, m.weight = 0, 0
	clear(m.shift)
	clear(m.varies)
	for _, row := range m.products {
		clear(row)
	}
}
