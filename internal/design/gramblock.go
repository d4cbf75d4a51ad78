package design

import (
	"owlreg/internal/kernel"
)

// gramBlock is a Hessian held as a symmetric matrix.
type gramBlock struct {
	size, most, threads int
	rows                [][]float64 // of one length, at least size; those from size on are spare
	sum                 []float64

	single kernel.Triangle // the matrix over unit
	unit   float64
}

// remove deletes the given rising positions, from the last to the first, each
// by moving the last member into its place.
func (g *gramBlock) remove(positions []int) {
	size := g.size
	for k := len(positions) - 1; k >= 0; k-- {
		g.size--
		g.rows[positions[k]], g.rows[g.size] = g.rows[g.size], g.rows[positions[k]]
	}
	for _, row := range g.rows[:g.size] {
		for k := len(positions) - 1; k >= 0; k-- {
			row[positions[k]] = row[size-len(positions)+k]
		}
	}
}

// grow adds count members, and returns their rows.
func (g *gramBlock) grow(count int) [][]float64 {
	first := g.size
	g.size += count
	if g.size > len(g.sum) {
		// Fresh memory is slow, so small blocks grow in leaps.
		room := max(min(3*g.size, g.size+max(384, g.size/4), g.most), g.size)
		old, rows := g.rows[:first], new(grid).cut(room+1, room)
		g.rows, g.sum = rows[:room], rows[room][:room]
		for i, row := range old {
			copy(g.rows[i], row[:first])
		}
		g.single.Resize(room)
	}
	return g.rows[first:g.size]
}

// mirror copies the lower triangle of the rows from first on into their columns.
func (g *gramBlock) mirror(first int) {
	for j, row := range g.rows[:g.size] {
		for i := max(first, j+1); i < g.size; i++ {
			row[i] = g.rows[i][j]
		}
	}
}

// narrow updates the float32 copy at the positions that changed: those listed,
// and those from first on.
func (g *gramBlock) narrow(moved []int, first int) {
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

func (g *gramBlock) Apply(dst, v []float64) { combine(dst, g.rows, v) }

func (g *gramBlock) Reduce(c *kernel.Cholesky, q *Groups) {
	c.Reset(q.Len())
	for k := range q.Len() {
		members := q.Group(k)
		if len(members) == 1 {
			q.gatherFrom(k, c.Row(k), g.rows[members[0].Index])
			kernel.Scale(c.Row(k), members[0].Weight)
			continue
		}
		sum := combination{dst: g.sum[:g.size]}
		clear(sum.dst)
		for _, m := range members {
			sum.add(m.Weight, g.rows[m.Index], 0)
		}
		sum.flush()
		q.gatherFrom(k, c.Row(k), sum.dst)
	}
}

func (g *gramBlock) Costs(q *Groups) (approximate, exact, reduce float64) {
	cells := float64(g.size * g.size)
	return 0.016 * cells, 0.1 * cells, 0.1*cells + 0.5*float64(q.Len()*len(q.Members))
}
