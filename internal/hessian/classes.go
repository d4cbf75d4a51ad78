package hessian

import (
	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// ClassProducts computes XᵀDX for a RowCurvature D of several classes, where each column of X acts on one
// class. That takes one matrix product for all the pairs of columns, and a small one for each class's own.
// The zero value is ready to use.
type ClassProducts struct {
	panel, within kernel.Grid
	// across is the result's lower triangle. members lists the columns of each class, and own has its product.
	across  [][]float64
	members [][]int
	own     []product
}

// product holds the arguments of a call of kernel.AddProducts.
type product struct{ dst, left, right [][]float64 }

// Columns are the columns of X.
type Columns struct {
	// Classes has the class of each.
	Classes []int
	// Read sets dst to a column's rows from lo on. Several goroutines may call it at once.
	Read func(dst []float64, column, lo int)
}

// Fill sets dst[k][i] to the entry of XᵀDX for columns first + k and i, for i ≤ first + k.
func (c *ClassProducts) Fill(dst [][]float64, d RowCurvature, x Columns, first, threads int) {
	count, rows := len(x.Classes), len(d.Diagonal[0])
	c.across = c.across[:0]
	for k, row := range dst {
		c.across = append(c.across, row[:first+k+1])
		clear(c.across[k])
	}
	// The panel has the columns times Shared, the columns as they are, and the new ones times Diagonal.
	panel := c.panel.Cut(2*count+len(dst), min(rows, kernel.PanelRows))
	shared, plain, weighed := panel[:count], panel[count:2*count], panel[2*count:]
	c.sortByClass(len(d.Diagonal), x.Classes, first, plain, weighed)

	const band = 48
	bands := (len(dst) + band - 1) / band
	threads = parallel.Worth(threads, rows*count*(len(dst)+16)/100)
	for lo := 0; lo < rows; lo += kernel.PanelRows {
		length := min(kernel.PanelRows, rows-lo)
		parallel.Ranges(threads, count, 32, func(_, from, to int) {
			for i := from; i < to; i++ {
				column := plain[i][:length]
				x.Read(column, i, lo)
				clear(plain[i][length:])
				weigh(shared[i], column, d.Shared[x.Classes[i]][lo:])
				if i >= first {
					weigh(weighed[i-first], column, d.Diagonal[x.Classes[i]][lo:])
				}
			}
		})
		parallel.For(threads, bands+len(c.own), func(_, job int) {
			if job >= bands {
				own := c.own[job-bands]
				kernel.AddProducts(own.dst, own.left, own.right)
				return
			}
			end := len(dst) - job*band // the longest rows first
			start := max(end-band, 0)
			kernel.AddProducts(c.across[start:end], shared[first+start:first+end], shared)
		})
	}

	for _, row := range c.across {
		kernel.Scale(row, -1)
	}
	for class, own := range c.own {
		members := c.members[class]
		for _, row := range own.dst {
			target := dst[members[len(row)-1]-first]
			for rank, entry := range row {
				target[members[rank]] = entry
			}
		}
	}
}

// sortByClass sets members, and sets up each class's own product, with a result of zeros.
func (c *ClassProducts) sortByClass(classes int, classOf []int, first int, plain, weighed [][]float64) {
	if len(c.own) != classes {
		c.own, c.members = make([]product, classes), make([][]int, classes)
	}
	for class, own := range c.own {
		c.own[class], c.members[class] = product{own.dst[:0], own.left[:0], own.right[:0]}, c.members[class][:0]
	}
	widest := 0
	for i, class := range classOf {
		c.members[class] = append(c.members[class], i)
		widest = max(widest, len(c.members[class]))
	}
	within := c.within.Cut(len(weighed), widest)
	for i, class := range classOf {
		own := &c.own[class]
		own.right = append(own.right, plain[i])
		if i >= first {
			clear(within[i-first])
			own.dst, own.left = append(own.dst, within[i-first][:len(own.right)]), append(own.left, weighed[i-first])
		}
	}
}

// weigh sets dst to the column times the factors, and pads it with zeros.
func weigh(dst, column, factors []float64) {
	kernel.Standardize(dst, column, 0, 1, factors)
	clear(dst[len(column):])
}

// byPanels returns the curvature as a Profiled, or reports false if crossByPanels would not pay.
func (b *columnBlock) byPanels() (Profiled, bool) {
	profiled, ok := b.curvature.(Profiled)
	classes, size := len(b.split.Classes), len(b.features)
	if !ok || classes == 1 || classes*profiled.FreeColumns() > max(size, 256) {
		return nil, false
	}
	return profiled, 4*(b.dense+b.sparse) >= b.z.Rows()*size || size < 100*classes
}

// crossByPanels is cross for several classes. It takes ZᵀDZ and FᵀDZ from one ClassProducts, in which the
// free columns come after the features, and then subtracts what those absorb.
func (b *columnBlock) crossByPanels(curvature Profiled, rows [][]float64, first int) {
	if len(rows) == 0 {
		return
	}
	size, p, each := len(b.features), len(b.z.All()), curvature.FreeColumns()
	free := each * len(b.split.Classes)
	x := Columns{Read: func(dst []float64, column, lo int) {
		if column < size {
			b.z.RowsOf(dst, b.features[column]%p, lo)
		} else {
			curvature.FreeColumn(dst, (column-size)%each, lo)
		}
	}}
	for _, feature := range b.features {
		x.Classes = append(x.Classes, feature/p)
	}
	for f := range free {
		x.Classes = append(x.Classes, f/each)
	}
	coupling := b.cells.Cut(free, size+free)
	b.products.Fill(append(rows[:len(rows):len(rows)], coupling...), curvature.RowCurvature(), x, first, b.z.Threads())

	absorbed := make([]float64, free)
	for k, row := range rows {
		for f := range absorbed {
			absorbed[f] = coupling[f][first+k]
		}
		curvature.SolveFree(absorbed)
		sum := kernel.Combination{Dst: row[:first+k+1]}
		for f, amount := range absorbed {
			sum.Add(-amount, coupling[f], 0)
		}
		sum.Flush()
	}
}
