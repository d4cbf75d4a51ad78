package design

import (
	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// crosser multiplies many columns of Z by many vectors.
type crosser struct {
	*Scaled
	scratch []grid // one for each thread
	counted []int32
}

// products sets dst[a][i] to the product of vectors[a], which is padded with zeros,
// and column features[i].
func (c *crosser) products(dst, vectors [][]float64, features []int) {
	if c.scratch == nil {
		c.scratch = make([]grid, c.threads)
	}
	dense, sparse := c.count(features)
	threads := parallel.Worth(c.threads, (dense+sparse)*len(vectors)/4)
	if 4*(dense+sparse) >= c.x.Rows*len(features) {
		c.byPanels(dst, vectors, features, threads)
	} else {
		c.byTables(dst, vectors, features, threads)
	}
}

// byPanels suits dense columns. It packs them a panel at a time.
func (c *crosser) byPanels(dst, vectors [][]float64, features []int, threads int) {
	parallel.Ranges(threads, len(features), 24, func(worker, from, to int) {
		lists := make([][]float64, 2*len(vectors))
		targets, left := lists[:len(vectors)], lists[len(vectors):]
		for a := range targets {
			targets[a] = dst[a][from:to]
			clear(targets[a])
		}
		for lo := 0; lo < c.x.Rows; lo += kernel.PanelRows {
			hi := min(lo+kernel.PanelRows, c.x.Rows)
			panel := c.scratch[worker].cut(to-from, hi-lo)
			for i, j := range features[from:to] {
				c.column(panel[i], j, lo, hi, c.rows.ones)
			}
			for a := range left {
				left[a] = vectors[a][lo:kernel.Pad(hi)]
			}
			kernel.AddProducts(targets, left, panel)
		}
	})
}

// byTables suits sparse columns. It lays eight vectors side by side, so that each
// stored entry of a column meets all eight in one instruction.
func (c *crosser) byTables(dst, vectors [][]float64, features []int, threads int) {
	n := c.x.Rows
	for i := len(c.counted); i < n; i++ {
		c.counted = append(c.counted, int32(i))
	}
	parallel.Ranges(threads, len(vectors), 8, func(worker, from, to int) {
		space := c.scratch[worker].cut(1, 9*n)[0]
		table, centred := space[:8*n], space[8*n:9*n]
		var totals, dots [8]float64
		var v [8][]float64
		for q := range v {
			v[q] = vectors[min(from+q, to-1)][:n]
			totals[q] = kernel.Dot(v[q], c.rows.ones)
		}
		for i := range n {
			*(*[8]float64)(table[8*i:]) = [8]float64{v[0][i], v[1][i], v[2][i], v[3][i], v[4][i], v[5][i], v[6][i], v[7][i]}
		}
		for place, j := range features {
			column, centre := c.x.Columns[j], c.units.Centre[j]
			if column.Dense() {
				kernel.Standardize(centred, column.Values, centre, 1, c.rows.ones)
				column, centre = Column{c.counted, centred}, 0
			}
			kernel.SumRows(&dots, table, column.Index, column.Values)
			for q, row := range dst[from:to] {
				row[place] = (dots[q] - centre*totals[q]) * c.units.Factor[j]
			}
		}
	})
}
