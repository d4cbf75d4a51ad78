package design

import (
	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// crosser computes new rows of a working set's Gram matrix.
type crosser struct {
	*Scaled
	added   grid
	scratch []grid // one for each thread
	counted []int32
}

func (c *crosser) cross(rows [][]float64, features []int, first int) {
	if len(rows) == 0 {
		return
	}
	if c.scratch == nil {
		c.scratch = make([]grid, c.threads)
	}
	if dense, sparse := c.count(features); 4*(dense+sparse) >= c.x.Rows*len(features) {
		c.crossPanels(rows, features, first)
	} else {
		c.crossTables(rows, features, first, parallel.Worth(c.threads, (dense+sparse)*len(rows)/4))
	}
}

// crossPanels suits dense columns. It packs them a panel at a time.
func (c *crosser) crossPanels(rows [][]float64, features []int, first int) {
	const band = 48
	for k, row := range rows {
		clear(row[:first+k+1])
	}
	threads := parallel.Worth(c.threads, len(rows)*len(features)*c.x.Rows/4)
	for lo := 0; lo < c.x.Rows; lo += kernel.PanelRows {
		hi := min(lo+kernel.PanelRows, c.x.Rows)
		added := c.panel(&c.added, features[first:], lo, hi)
		parallel.Ranges(threads, len(features), band, func(worker, from, to int) {
			skip := max(from-first, 0) // rows that end before this band
			targets := make([][]float64, len(rows)-skip)
			for k := range targets {
				targets[k] = rows[skip+k][from:min(to, first+skip+k+1)]
			}
			kernel.AddProducts(targets, added[skip:], c.panel(&c.scratch[worker], features[from:to], lo, hi))
		})
	}
}

// panel packs rows [lo, hi) of some columns of Z.
func (c *crosser) panel(space *grid, features []int, lo, hi int) [][]float64 {
	columns := space.cut(len(features), hi-lo)
	for k, j := range features {
		c.column(columns[k], j, lo, hi)
	}
	return columns
}

// crossTables suits sparse columns. It writes out eight new columns side by side,
// so that each stored entry of a member meets all eight in one instruction.
func (c *crosser) crossTables(rows [][]float64, features []int, first, threads int) {
	n := c.x.Rows
	for i := len(c.counted); i < n; i++ {
		c.counted = append(c.counted, int32(i))
	}
	parallel.Ranges(threads, len(rows), 8, func(worker, from, to int) {
		space := c.scratch[worker].cut(1, 9*n)[0]
		table, column := space[:8*n], space[8*n:9*n]
		var totals, dots [8]float64
		for q, j := range features[first+from : first+to] {
			c.column(column, j, 0, n)
			totals[q] = kernel.Dot(column, c.roots)
			for i, root := range c.roots {
				table[8*i+q] = column[i] * root
			}
		}
		for place, j := range features[:first+to] {
			member, centre := c.x.Columns[j], c.units.Centre[j]
			if member.Dense() {
				for i, x := range member.Values {
					column[i] = x - centre
				}
				member, centre = Column{c.counted, column}, 0
			}
			kernel.SumRows(&dots, table, member.Index, member.Values)
			for q, row := range rows[from:to] {
				row[place] = (dots[q] - centre*totals[q]) * c.units.Factor[j]
			}
		}
	})
}
