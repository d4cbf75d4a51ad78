package selection

import (
	"context"
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/memory"
	"owlreg/internal/parallel"
	"owlreg/internal/selection/posterior"
	"owlreg/internal/selection/whiten"
)

// workingSet is the blocks that the sampler sees, whitened. The other blocks have no effect in its draws.
type workingSet struct {
	*posterior.Problem
	// blocks has, in rising order, the Selector's number for each block of the Problem.
	blocks []int
	bases  []basis
}

// basis relates the whitened columns X of a block to orthonormal ones Q, by X = QLᵀ.
type basis struct {
	// columns lists those that are not spanned by the ones before them. root has the rows of L.
	columns []int
	root    [][]float64
}

// newBasis replaces the first of some vectors, which are the listed columns whitened, by the orthonormal ones.
func newBasis(columns []int, vectors [][]float64) (b basis) {
	const leastRemainder = 1e-7 // Sums of products would keep no digits of less.
	for k, v := range vectors {
		before, kept := math.Sqrt(kernel.Dot(v, v)), len(b.columns)
		row := make([]float64, kept+1)
		for range 2 { // The second pass removes the rounding errors of the first.
			for a, q := range vectors[:kept] {
				product := kernel.Dot(v, q)
				kernel.Axpy(v, -product, q)
				row[a] += product
			}
		}
		if row[kept] = math.Sqrt(kernel.Dot(v, v)); row[kept] > leastRemainder*before {
			kernel.Scale(v, 1/row[kept])
			copy(vectors[kept], v)
			b.columns, b.root = append(b.columns, columns[k]), append(b.root, row)
		}
	}
	return b
}

// coefficients turns those of the orthonormal columns into those of the block's own.
func (b basis) coefficients(orthonormal []float64) []float64 {
	own := slices.Clone(orthonormal)
	for a, row := range slices.Backward(b.root) {
		own[a] /= row[a]
		kernel.Axpy(own[:a], -own[a], row[:a])
	}
	return own
}

// reduce turns a vector's products with the block's columns, which are listed, into those with the orthonormal ones.
// dst may be the same memory as products, or start before it.
func (b basis) reduce(dst, products []float64, columns []int) {
	a := 0
	for k, column := range columns {
		if a < len(b.columns) && column == b.columns[a] {
			value := products[k]
			for i, factor := range b.root[a][:a] {
				value -= factor * dst[i]
			}
			dst[a] = value / b.root[a][a]
			a++
		}
	}
}

// whitened returns some columns, standardised and then whitened, in the memory of a grid.
func (s *Selector) whitened(whitener *whiten.Whitener, grid *kernel.Grid, columns []int) [][]float64 {
	vectors := s.standardized(grid, columns)
	whitener.Apply(vectors...)
	return vectors
}

// residualsOn returns a function that whitens a copy of a vector, and takes out its least squares fit to some columns.
func (s *Selector) residualsOn(whitener *whiten.Whitener, columns []int) func(values []float64) []float64 {
	vectors := s.whitened(whitener, new(kernel.Grid), columns)
	vectors = vectors[:len(newBasis(columns, vectors).columns)]
	return func(values []float64) []float64 {
		residual := whiten.Padded(values)[0]
		whitener.Apply(residual)
		for _, q := range vectors {
			kernel.Axpy(residual, -kernel.Dot(residual, q), q)
		}
		return residual
	}
}

// standardized returns some columns, centred and scaled, in the memory of a grid.
func (s *Selector) standardized(grid *kernel.Grid, columns []int) [][]float64 {
	vectors := grid.Cut(len(columns), s.columns.Rows())
	for k, v := range vectors {
		s.columns.Standardized().RowsOf(v[:s.columns.Rows()], columns[k], 0)
		clear(v[s.columns.Rows():])
	}
	return vectors
}

// panelWidth is how many vectors of rows are worked on together.
func (s *Selector) panelWidth() int { return min(max(1<<21/s.columns.Rows(), 8), 96) }

// newWorkingSet takes the sums of products of some blocks, which are in rising order. The last working set is spoilt.
func (s *sampler) newWorkingSet(ctx context.Context, blocks []int) (*workingSet, error) {
	var columns, starts, panels []int // panels has the first block of each
	for k, block := range blocks {
		if k == 0 || len(columns)-starts[panels[len(panels)-1]] >= s.panelWidth() {
			panels = append(panels, k)
		}
		starts, columns = append(starts, len(columns)), append(columns, s.blocks[block]...)
	}
	starts, panels = append(starts, len(columns)), append(panels, len(blocks))
	// A block has no more orthonormal columns than there are rows, so it needs no more rows of the Gram matrix.
	firstRows := make([]int, len(blocks)+1)
	for k, block := range blocks {
		firstRows[k+1] = firstRows[k] + min(len(s.blocks[block]), s.columns.Rows())
	}
	height := firstRows[len(blocks)]
	if err := s.checkMemory(memory.PerValue*float64(height)*float64(len(columns)), "The sampler keeps the products of the features that may matter. Take fewer --features"); err != nil {
		return nil, err
	}
	rows, bases := slices.Clone(s.gramCells.Cut(height, len(columns))), make([]basis, len(blocks))
	grids, crossers := make([]kernel.Grid, s.threads()), s.crossers()
	parallel.For(s.threads(), len(panels)-1, func(worker, panel int) {
		if ctx.Err() != nil {
			return
		}
		lo, hi := panels[len(panels)-2-panel], panels[len(panels)-1-panel] // The longest rows go first.
		vectors := s.whitened(s.whitener, &grids[worker], columns[starts[lo]:starts[hi]])
		var orthonormal, targets [][]float64
		for k := lo; k < hi; k++ {
			own := vectors[starts[k]-starts[lo] : starts[k+1]-starts[lo]]
			bases[k] = newBasis(s.blocks[blocks[k]], own)
			rank := len(bases[k].columns)
			orthonormal, targets = append(orthonormal, own[:rank]...), append(targets, rows[firstRows[k]:][:rank]...)
		}
		s.whitener.ApplyTransposed(orthonormal...)
		crossers[worker].Products(targets, orthonormal, columns[:starts[hi]])
	})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}

	w := &workingSet{Problem: &posterior.Problem{Freedom: s.whitener.Freedom, Prior: s.prior, Starts: []int{0}}}
	var sources, blockOfRow []int // sources has the place of each kept block's first column, among all the columns
	for k, block := range blocks {
		if rank := len(bases[k].columns); rank > 0 {
			w.Gram, blockOfRow = append(w.Gram, rows[firstRows[k]:][:rank]...), append(blockOfRow, slices.Repeat([]int{len(w.blocks)}, rank)...)
			w.blocks, w.bases, sources = append(w.blocks, block), append(w.bases, bases[k]), append(sources, starts[k])
			w.Starts, w.LogOdds = append(w.Starts, len(w.Gram)), append(w.LogOdds, s.logOdds(block))
		}
	}
	reduce := func(row []float64, blocks int) []float64 {
		for b, own := range w.bases[:blocks] {
			own.reduce(row[w.Starts[b]:], row[sources[b]:], s.blocks[w.blocks[b]])
		}
		return row[:len(w.Gram)]
	}
	parallel.Ranges(s.threads(), len(w.Gram), 64, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			w.Gram[i] = reduce(w.Gram[i], blockOfRow[i])
			clear(w.Gram[i][w.Starts[blockOfRow[i]]:i])
			w.Gram[i][i] = 1
		}
	})
	mirror(w.Gram, s.threads())

	responses := whiten.Padded(s.response.values...)
	s.whitener.Apply(responses...)
	for _, y := range responses {
		w.Squares, w.Products = w.Squares+kernel.Dot(y, y), append(w.Products, make([]float64, len(columns)))
	}
	w.LeastVariance = s.leastVariance(w.Squares / float64(w.Freedom*len(responses)))
	s.whitener.ApplyTransposed(responses...)
	crossers[0].Products(w.Products, responses, columns)
	for k, products := range w.Products {
		w.Products[k] = reduce(products, len(w.blocks))
	}
	return w, nil
}

// mirror copies the lower triangle of a square matrix to the upper.
func mirror(matrix [][]float64, threads int) {
	parallel.Ranges(threads, len(matrix), 32, func(_, lo, hi int) {
		for j := lo + 1; j < len(matrix); j++ {
			for i, value := range matrix[j][lo:min(hi, j)] {
				matrix[lo+i][j] = value
			}
		}
	})
}

// crossers returns one of the standardised columns for each thread.
func (s *Selector) crossers() []*design.Crosser {
	crossers := make([]*design.Crosser, s.threads())
	for k := range crossers {
		crossers[k] = design.NewCrosser(s.columns.Standardized())
	}
	return crossers
}

// logOdds returns what a block's mean penalty factor adds to the logarithm of its prior odds: they are divided by that.
func (s *Selector) logOdds(block int) float64 {
	factors, sum := s.Estimator.Candidates[0].Grouping.Factors, 0.0
	if factors == nil {
		return 0
	}
	for _, column := range s.blocks[block] {
		sum += factors[s.tested[column]]
	}
	return -math.Log(sum / float64(len(s.blocks[block])))
}

// fitted returns, for each response, the sum of some effects of the working set in each row of the data.
func (s *sampler) fitted(effects ...posterior.Effect) [][]float64 {
	fits := make([][]float64, len(s.working.Products))
	for k := range fits {
		var columns []int
		var coefficients []float64
		for _, effect := range effects {
			b := s.working.bases[effect.Block]
			columns = append(columns, b.columns...)
			coefficients = append(coefficients, b.coefficients(effect.Coefficients[k*len(b.columns):][:len(b.columns)])...)
		}
		fits[k] = make([]float64, s.columns.Rows())
		s.columns.Standardized().Multiply(fits[k], columns, coefficients)
	}
	return fits
}
