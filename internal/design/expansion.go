package design

import (
	"cmp"
	"slices"

	"owlreg/internal/kernel"
)

// expansion lists the standardised columns that some columns of Z, its features, are made from. It serves one
// Bases, and belongs to one goroutine.
type expansion struct {
	features, columns []int
	// parts has an entry for each feature.
	parts []part
	// values is scratch space, with an entry for each of columns.
	values []float64
	// listed is zero between calls of set, and has an entry for each Basis.
	listed []int
}

// part says that a feature is the combination, with the given coefficients, of the columns from start on.
type part struct {
	start        int
	coefficients []float64
}

// itself is the coefficients of a column that is in no Basis. Nothing writes to it.
var itself = []float64{1}

// shortPart is the length below which a loop is quicker than a call of a kernel.
const shortPart = 16

// set lists the standardised columns for some features. It has little to do if they are those of the last call.
func (e *expansion) set(b *Bases, features []int) {
	if slices.Equal(features, e.features) {
		return
	}
	if e.listed == nil {
		e.listed = make([]int, len(b.List))
	}
	e.features, e.columns, e.parts = append(e.features[:0], features...), e.columns[:0], e.parts[:0]
	for _, j := range features {
		basis := b.slots[j].basis
		if basis < 0 {
			e.parts, e.columns = append(e.parts, part{len(e.columns), itself}), append(e.columns, j)
			continue
		}
		columns, coefficients := b.vector(j)
		if e.listed[basis] == 0 {
			e.listed[basis], e.columns = len(e.columns)+1, append(e.columns, columns...)
		}
		e.parts = append(e.parts, part{e.listed[basis] - 1, coefficients})
	}
	for _, j := range features {
		if basis := b.slots[j].basis; basis >= 0 {
			e.listed[basis] = 0
		}
	}
	e.values = slices.Grow(e.values[:0], len(e.columns))[:len(e.columns)]
}

// spread turns coefficients of the features into those of the columns.
func (e *expansion) spread(dst, coefficients []float64) {
	clear(dst)
	for k, p := range e.parts {
		switch sum, amount := dst[p.start:][:len(p.coefficients)], coefficients[k]; {
		case amount == 0:
		case len(sum) < shortPart:
			for i, x := range p.coefficients {
				sum[i] += amount * x
			}
		default:
			kernel.Axpy(sum, amount, p.coefficients)
		}
	}
}

// gather turns a vector's products with the columns into its products with the features.
func (e *expansion) gather(dst, products []float64) {
	for k, p := range e.parts {
		own, sum := products[p.start:][:len(p.coefficients)], 0.0
		if len(own) < shortPart {
			for i, x := range p.coefficients {
				sum += own[i] * x
			}
		} else {
			sum = kernel.Dot(own, p.coefficients)
		}
		dst[k] = sum
	}
}

// entries pairs the columns with those of some values that are not zero, in the columns' order.
func (e *expansion) entries(values []float64) []Entry {
	entries := make([]Entry, 0, len(values))
	for place, j := range e.columns {
		if values[place] != 0 {
			entries = append(entries, Entry{j, values[place]})
		}
	}
	slices.SortFunc(entries, func(a, b Entry) int { return cmp.Compare(a.Column, b.Column) })
	return entries
}
