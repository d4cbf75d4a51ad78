package hessian

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// gramBlock is the Hessian of a working set, held as a symmetric matrix.
type gramBlock struct {
	size, threads, bulk int
	// rows is the lower triangle, which grows without being copied. Each row has room
	// for batchSize more entries, and those from size on are spare.
	rows [][]float64

	// single is the matrix divided by unit, in float32. Approximate multiplies by it.
	single kernel.Triangle
	unit   float64

	// square is both triangles of the matrix, or nil. Reduce is quicker with it, and builds it on demand.
	square [][]float64

	shifted shifted

	// Scratch space.
	sum   []float64
	space kernel.Grid
}

// newGramBlock takes the Bulk of the data.
func newGramBlock(threads, bulk int) *gramBlock {
	return &gramBlock{unit: 1e-200, threads: threads, bulk: bulk}
}

// batchSize is the most rows that are filled at once. They are filled as a rectangle, which reaches that
// far beyond the diagonal.
const batchSize = 96

// remove deletes the given rising positions, from the last to the first, each
// by moving the last member into its place.
func (g *gramBlock) remove(positions []int) {
	for k := len(positions) - 1; k >= 0; k-- {
		g.size--
		at, last := positions[k], g.rows[g.size]
		copy(g.rows[at][:at], last)
		for i := at + 1; i < g.size; i++ {
			g.rows[i][at] = last[i]
		}
		g.rows[at][at] = last[g.size]
	}
}

// grow adds count members, and returns their rows.
func (g *gramBlock) grow(count int) [][]float64 {
	const band = 32
	for g.size += count; len(g.rows) < g.size; {
		g.rows = append(g.rows, new(kernel.Grid).Cut(band, len(g.rows)+band+batchSize)...)
	}
	g.single.Resize(g.size)
	return g.rows[g.size-count : g.size]
}

// update refreshes the float32 copy after a change to the rows at the moved positions, and to all rows
// from first on.
func (g *gramBlock) update(moved []int, first int) {
	g.square = nil
	for i := first; i < g.size; i++ {
		if diagonal := g.rows[i][i]; diagonal > 1e6*g.unit {
			g.unit, first = diagonal, 0
		}
	}
	scale, passed := 1/g.unit, 0
	for i, row := range g.rows[:g.size] {
		if i >= first || passed < len(moved) && moved[passed] == i {
			g.single.SetRow(i, row, scale)
			passed++
			continue
		}
		for _, j := range moved[:passed] {
			g.single.Set(i, j, row[j]*scale)
		}
	}
}

func (g *gramBlock) Approximate(dst, v []float64) { g.single.Multiply(dst, v, g.unit, g.threads) }

func (*gramBlock) Accuracy() float64 { return 1e-5 }

func (g *gramBlock) Apply(dst, v []float64) {
	if g.square != nil {
		kernel.Combine(dst, g.square, v)
		return
	}
	for i, row := range g.rows[:g.size] {
		dst[i] = kernel.Dot(row[:i+1], v)
		if v[i] != 0 {
			kernel.Axpy(dst, v[i], row[:i])
		}
	}
}

// maxSquare is the largest size at which a square copy is worth its memory.
const maxSquare = 800

func (g *gramBlock) Reduce(c *kernel.Cholesky, q *design.Clusters) {
	c.Reset(q.Len())
	if len(g.sum) < g.size {
		g.sum = kernel.Aligned[float64](2 * g.size)
	}
	if g.size > maxSquare {
		g.reduceTriangle(c, q)
		return
	}
	if g.square == nil {
		g.unfold()
	}
	for k := range q.Len() {
		members := q.Cluster(k)
		if len(members) == 1 {
			q.GatherFrom(k, c.Row(k), g.square[members[0].Index])
			kernel.Scale(c.Row(k), members[0].Weight)
			continue
		}
		sum := kernel.Combination{Dst: g.sum[:g.size]}
		clear(sum.Dst)
		for _, m := range members {
			sum.Add(m.Weight, g.square[m.Index], 0)
		}
		sum.Flush()
		q.GatherFrom(k, c.Row(k), sum.Dst)
	}
}

// unfold makes square, eight rows at a time so that it writes whole cache lines.
func (g *gramBlock) unfold() {
	g.square = g.space.Cut(g.size, g.size)
	for top := 0; top < g.size; top += 8 {
		band := g.rows[top:min(top+8, g.size)]
		for r, row := range band {
			copy(g.square[top+r], row[:top+r+1])
		}
		for j, row := range g.square[:top+len(band)] {
			for r := max(j+1-top, 0); r < len(band); r++ {
				row[top+r] = band[r][j]
			}
		}
	}
}

// reduceTriangle is Reduce without the square copy. It writes T + Tᵀ, where T = QᵀLQ and L is the lower
// triangle with its diagonal halved.
func (g *gramBlock) reduceTriangle(c *kernel.Cholesky, q *design.Clusters) {
	space := g.space.Cut(q.Len(), q.Len())
	for k, t := range space {
		clear(g.sum[:g.size])
		for _, m := range q.Cluster(k) {
			row := g.rows[m.Index]
			kernel.Axpy(g.sum, m.Weight, row[:m.Index])
			g.sum[m.Index] += m.Weight / 2 * row[m.Index]
		}
		q.Gather(t, g.sum)
	}
	for k := range q.Len() {
		row := c.Row(k)
		for i := range row {
			row[i] = space[k][k+i] + space[k+i][k]
		}
	}
}

// Factor takes the members last to first, which turns the lower triangle's rows into the upper one's.
func (g *gramBlock) Factor(shift float64) bool {
	g.shifted.Reset(g.size)
	for i, row := range g.rows[:g.size] {
		reversed := g.shifted.Row(g.size - 1 - i)
		for j, x := range row[:len(reversed)] {
			reversed[len(reversed)-1-j] = x
		}
		reversed[0] += shift
	}
	return g.shifted.factor()
}

func (g *gramBlock) Solve(v []float64) {
	slices.Reverse(v)
	g.shifted.single.Solve(v)
	slices.Reverse(v)
}

func (g *gramBlock) Costs(q *design.Clusters) Costs { return gramCosts(g.size, g.bulk, q) }

func gramCosts(size, bulk int, q *design.Clusters) Costs {
	cells := float64(size * size)
	costs := Costs{
		Apply: 0.1 * cells, Approximate: 0.016 * cells, Reduce: 0.1*cells + 0.5*float64(q.Len()*len(q.Members)),
		Factor: FactorCost(size), Solve: solveCost(size),
	}
	if size > mostFactored(bulk) {
		costs.Factor = math.Inf(1)
	}
	return costs
}
