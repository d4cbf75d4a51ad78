package design

import (
	"slices"

	"owlreg/internal/kernel"
)

// decode returns the values of rows [lo, hi). A sparse column writes them to scratch.
func (c *Column) decode(scratch []float64, lo, hi int) []float64 {
	if c.Dense() {
		return c.Values[lo:hi]
	}
	scratch = scratch[:hi-lo]
	clear(scratch)
	first, _ := slices.BinarySearch(c.Index, int32(lo))
	for k := first; k < len(c.Index) && int(c.Index[k]) < hi; k++ {
		scratch[int(c.Index[k])-lo] = c.Values[k]
	}
	return scratch
}

// AppendRows appends the values of rows [lo, hi) to dst.
func (c *Column) AppendRows(dst []float64, lo, hi int) []float64 {
	dst = slices.Grow(dst, hi-lo)
	return append(dst, c.decode(dst[len(dst):cap(dst)], lo, hi)...)
}

// AddTo adds a times the column to dst.
func (c *Column) AddTo(dst []float64, a float64) {
	if c.Dense() {
		kernel.Axpy(dst, a, c.Values)
		return
	}
	kernel.SparseAxpy(dst, a, (*kernel.Sparse)(c), (*kernel.Sparse)(c))
}
