package design

import (
	"slices"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Crosser multiplies many columns of Z by many vectors. It owns scratch space, and so belongs to
// one goroutine.
type Crosser struct {
	z        *Scaled
	scratch  []kernel.Grid // one for each thread
	lists    [][][]float64 // one for each thread
	everyRow []int32
	// expansion and standard hold the standardised columns and their products, if Z has Bases.
	expansion expansion
	standard  kernel.Grid
}

// NewCrosser returns a Crosser for the columns of z.
func NewCrosser(z *Scaled) *Crosser {
	return &Crosser{z: z, scratch: make([]kernel.Grid, z.Threads()), lists: make([][][]float64, z.Threads())}
}

// Products sets dst[a][i] to the product of vectors[a] with column features[i] of Z. The vectors must be
// padded with zeros to the length that kernel.Pad gives.
func (c *Crosser) Products(dst, vectors [][]float64, features []int) {
	bases, e := c.z.units.Bases, &c.expansion
	if bases == nil {
		c.standardProducts(dst, vectors, features)
		return
	}
	e.set(bases, features)
	products := c.standard.Cut(len(vectors), len(e.columns))
	c.standardProducts(products, vectors, e.columns)
	for a, row := range products {
		e.gather(dst[a], row)
	}
}

// standardProducts is Products for the standardised columns, before any Bases.
func (c *Crosser) standardProducts(dst, vectors [][]float64, features []int) {
	dense, sparse := c.z.x.EntriesOf(features)
	threads := parallel.Worth(c.z.Threads(), (dense+sparse)*len(vectors)/4)
	if x, ok := c.z.x.(SparseStorage); ok && 4*(dense+sparse) < c.z.Rows()*len(features) {
		c.byTables(x, dst, vectors, features, threads)
	} else if len(vectors) <= 4 {
		c.byColumns(dst, vectors, features, parallel.Worth(c.z.Threads(), dense+sparse))
	} else {
		c.byPanels(dst, vectors, features, threads)
	}
}

// byColumns is Products for so few vectors that a copy of the columns would not pay. It takes four columns
// at a time, in stretches that stay in the cache for all the vectors.
func (c *Crosser) byColumns(dst, vectors [][]float64, features []int, threads int) {
	const stretch = 8192
	parallel.Ranges(threads, len(features), 4, func(worker, from, to int) {
		var columns [4][]float64
		var centres, dots [4]float64
		scratch := c.scratch[worker].Cut(4, min(stretch, c.z.Rows()))
		for _, row := range dst[:len(vectors)] {
			clear(row[from:to])
		}
		for lo := 0; lo < c.z.Rows(); lo += stretch {
			hi := min(lo+stretch, c.z.Rows())
			for q := range columns {
				j := features[min(from+q, to-1)]
				columns[q], centres[q] = c.z.x.Decode(scratch[q], j, lo, hi), c.z.standard.Centre[j]
			}
			for a, vector := range vectors {
				kernel.Dot4(&dots, &columns, &centres, vector[lo:hi])
				for q, j := range features[from:to] {
					dst[a][from+q] += dots[q] * c.z.standard.Factor[j]
				}
			}
		}
	})
}

// byPanels is Products for dense columns. It decodes a panel of rows at a time, which stays in the cache.
func (c *Crosser) byPanels(dst, vectors [][]float64, features []int, threads int) {
	parallel.Ranges(threads, len(features), 24, func(worker, from, to int) {
		c.lists[worker] = slices.Grow(c.lists[worker][:0], 2*len(vectors))
		lists := c.lists[worker][:2*len(vectors)]
		targets, left := lists[:len(vectors)], lists[len(vectors):]
		for a := range targets {
			targets[a] = dst[a][from:to]
			clear(targets[a])
		}
		for lo := 0; lo < c.z.Rows(); lo += kernel.PanelRows {
			hi := min(lo+kernel.PanelRows, c.z.Rows())
			panel := c.scratch[worker].Cut(to-from, hi-lo)
			for i, j := range features[from:to] {
				c.z.decodeStandard(panel[i], j, lo, hi, c.z.rows.ones)
			}
			for a := range left {
				left[a] = vectors[a][lo:kernel.Pad(hi)]
			}
			kernel.AddProducts(targets, left, panel)
		}
	})
}

// byTables is Products for sparse columns. It lays eight vectors side by side, so that one instruction
// multiplies a stored entry by all eight.
func (c *Crosser) byTables(x SparseStorage, dst, vectors [][]float64, features []int, threads int) {
	n := c.z.Rows()
	for i := len(c.everyRow); i < n; i++ {
		c.everyRow = append(c.everyRow, int32(i))
	}
	parallel.Ranges(threads, len(vectors), 8, func(worker, from, to int) {
		space := c.scratch[worker].Cut(1, 9*n)[0]
		table, centred := space[:8*n], space[8*n:9*n]
		var totals, dots [8]float64
		var v [8][]float64
		for q := range v {
			v[q] = vectors[min(from+q, to-1)][:n]
			totals[q] = kernel.Dot(v[q], c.z.rows.ones)
		}
		for i := range n {
			*(*[8]float64)(table[8*i:]) = [8]float64{v[0][i], v[1][i], v[2][i], v[3][i], v[4][i], v[5][i], v[6][i], v[7][i]}
		}
		for place, j := range features {
			centre := c.z.standard.Centre[j]
			column, sparse := x.SparseColumn(j)
			if !sparse {
				kernel.Standardize(centred, x.Decode(centred, j, 0, n), centre, 1, c.z.rows.ones)
				column, centre = Column{c.everyRow, centred}, 0
			}
			kernel.SumRows(&dots, table, column.Index, column.Values)
			for q, row := range dst[from:to] {
				row[place] = (dots[q] - centre*totals[q]) * c.z.standard.Factor[j]
			}
		}
	})
}
