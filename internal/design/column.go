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

// grid is scratch space cut into aligned vectors of one length.
type grid struct {
	cells   []float64
	vectors [][]float64
}

// cut returns count vectors, padded to the length that kernel.AddProducts needs.
// Their contents are arbitrary.
func (g *grid) cut(count, length int) [][]float64 {
	length = kernel.Pad(length)
	stride := length | 8 // an odd number of cache lines
	if need := count * stride; need > len(g.cells) {
		g.cells = kernel.Aligned[float64](max(need, len(g.cells)*3/2))
	}
	g.vectors = g.vectors[:0]
	for k := range count {
		g.vectors = append(g.vectors, g.cells[k*stride:][:length])
	}
	return g.vectors
}
