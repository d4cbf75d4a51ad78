package hessian

import (
	"math"

	"owlreg/internal/kernel"
)

// rowSystem solves with ZᵀMZ + ρI through a matrix that has a row and a column for each row of Z, which
// suits a set of more features than rows. By Woodbury's identity, for a diagonal M = D,
//
//	(ZᵀDZ + ρI)⁻¹ = (I − Zᵀ(ZZᵀ + ρD⁻¹)⁻¹Z)/ρ.
//
// A free column joins Z with so large a scale that ρ does not restrain it.
type rowSystem struct {
	// outer is ZZᵀ over the columns that are held, and is never factored.
	outer   kernel.Cholesky
	shifted shifted
	held    []int
	shift   float64
	// marks is scratch space, with an entry for each column of Z.
	marks []bool
}

// diagonal returns the curvature as a Profiled, or reports false if the rowSystem cannot be used.
func (b *columnBlock) diagonal() (Profiled, bool) {
	profiled, ok := b.curvature.(Profiled)
	return profiled, ok && len(b.split.Classes) == 1 && b.isCoarse() && b.z.Rows() <= mostFactored(b.z.Bulk())
}

// factorCost estimates the work of Factor. It supposes that a tenth of the set has changed.
func (b *columnBlock) factorCost() float64 {
	profiled, ok := b.diagonal()
	if !ok {
		return math.Inf(1)
	}
	rows := float64(b.z.Rows())
	return FactorCost(b.z.Rows()) + rows*rows*(0.2+0.012*float64(len(b.features)/10+profiled.FreeColumns()))
}

func (b *columnBlock) Factor(shift float64) bool {
	profiled, ok := b.diagonal()
	if !ok {
		return false
	}
	b.followFeatures()
	s, trace := &b.byRows, 0.0
	s.shift = shift
	s.shifted.Reset(b.z.Rows())
	for i, curvature := range profiled.RowCurvature().Diagonal[0] {
		row := s.shifted.Row(i)
		copy(row, s.outer.Row(i))
		trace += b.z.Weights()[i] * row[0]
		row[0] += min(shift/curvature, 1e150)
	}
	s.shifted.AddOuter(1e5*trace, profiled.FreeColumns(), func(dst []float64, a int) { profiled.FreeColumn(dst, a, 0) })
	return s.shifted.factor()
}

// followFeatures brings ZZᵀ up to date, by adding and subtracting the columns that have come and gone.
func (b *columnBlock) followFeatures() {
	s := &b.byRows
	gone := s.without(s.held, b.features, len(b.z.All()))
	come := s.without(b.features, s.held, len(b.z.All()))
	if len(gone) >= len(s.held)/2 { // starting afresh costs no more
		gone, come = nil, b.features
		s.outer.Reset(b.z.Rows())
		for i := range b.z.Rows() {
			clear(s.outer.Row(i))
		}
	}
	s.outer.AddOuter(1, len(come), func(dst []float64, k int) { b.z.CoarseColumn(dst, come[k]) })
	s.outer.AddOuter(-1, len(gone), func(dst []float64, k int) { b.z.CoarseColumn(dst, gone[k]) })
	s.held = append(s.held[:0], b.features...)
}

// without returns the columns of one list that are not in another. All are below count.
func (s *rowSystem) without(list, other []int, count int) (rest []int) {
	if s.marks == nil {
		s.marks = make([]bool, count)
	}
	for _, j := range other {
		s.marks[j] = true
	}
	for _, j := range list {
		if !s.marks[j] {
			rest = append(rest, j)
		}
	}
	clear(s.marks)
	return rest
}

func (b *columnBlock) Solve(v []float64) {
	coarse, rows := &b.coarseColumns()[0], b.plain.Cut(1, b.z.Rows())[0][:b.z.Rows()]
	absorbed := b.split.Classes[0].Values
	coarse.Multiply(rows, v)
	b.byRows.shifted.single.Solve(rows)
	coarse.Correlate(absorbed, rows)
	kernel.Axpy(v, -1, absorbed)
	kernel.Scale(v, 1/b.byRows.shift)
}
