package loss

import (
	"slices"

	"owlreg/internal/kernel"
)

// freeSystem is the Hessian FᵀDF in the free parameters, with its factors. The parameters of one level, one
// for each class, are coupled to those of the dense columns but to no other level's. So each level is
// eliminated alone, and leaves a small system in the dense columns.
type freeSystem struct {
	classes, levels, dense int
	// within[l][k·classes + j] is the entry for classes k and j of level l. coupling[l][k] has the entries
	// between class k of that level and the dense parameters, and among has those among the dense
	// parameters. Dense parameter k·dense + a is column a in class k.
	within   [][]float64
	coupling [][][]float64
	among    [][]float64

	// blocks has the factor of each level's part of within, and rest that of what the levels leave of among.
	blocks []kernel.Cholesky
	rest   kernel.Cholesky
	// solved is coupling, times the inverse of each level's block.
	solved [][][]float64
}

func newFreeSystem(classes int, b *basis) *freeSystem {
	levels, size := len(b.levels.heights), classes*len(b.dense)
	byLevel := func() [][][]float64 { return slices.Collect(slices.Chunk(table(levels*classes, size), classes)) }
	return &freeSystem{
		classes: classes, levels: levels, dense: len(b.dense), blocks: make([]kernel.Cholesky, levels),
		within: table(levels, classes*classes), coupling: byLevel(), solved: byLevel(), among: table(size, size),
	}
}

// table returns a matrix of zeros, by rows.
func table(rows, columns int) [][]float64 {
	cells, out := make([]float64, rows*columns), make([][]float64, rows)
	for i := range out {
		out[i] = cells[i*columns:][:columns]
	}
	return out
}

// pin makes the matrix of several classes regular. Adding one number to every class's predictor changes
// nothing, so a term that resists just that leaves the steps as they are.
func (s *freeSystem) pin() {
	pinColumn := func(entry func(k, j int) *float64) {
		amount := 0.0
		for k := range s.classes {
			amount += *entry(k, k) / float64(s.classes*s.classes)
		}
		for k := range s.classes {
			for j := range k + 1 {
				*entry(k, j) += amount
			}
		}
	}
	for _, block := range s.within {
		pinColumn(func(k, j int) *float64 { return &block[k*s.classes+j] })
	}
	for a := range s.dense {
		pinColumn(func(k, j int) *float64 { return &s.among[k*s.dense+a][j*s.dense+a] })
	}
}

// factor reads the lower triangles of within and among. It raises each diagonal entry by a share of itself
// and by the damping, and reports false if the matrix is then not positive definite.
func (s *freeSystem) factor(share, damping float64) bool {
	load := func(c *kernel.Cholesky, size int, entry func(i, j int) float64) {
		c.Reset(size)
		for j := range size {
			row := c.Row(j)
			for i := range row {
				row[i] = entry(j+i, j)
			}
			row[0] += share*row[0] + damping + 1e-200
		}
	}
	load(&s.rest, len(s.among), func(i, j int) float64 { return s.among[i][j] })
	byClass := make([]float64, s.classes)
	for level, block := range s.within {
		load(&s.blocks[level], s.classes, func(k, j int) float64 { return block[k*s.classes+j] })
		if !s.blocks[level].Factor() {
			return false
		}
		coupling, solved := s.coupling[level], s.solved[level]
		for f := range s.among {
			for k := range byClass {
				byClass[k] = coupling[k][f]
			}
			s.blocks[level].Solve(byClass)
			for k, x := range byClass {
				solved[k][f] = x
				kernel.Axpy(s.rest.Row(f), -x, coupling[k][f:])
			}
		}
	}
	return s.rest.Factor()
}

// setIdentity replaces the matrix and its factors by those of the identity.
func (s *freeSystem) setIdentity() {
	for _, row := range slices.Concat(s.within, s.among, slices.Concat(s.coupling...)) {
		clear(row)
	}
	s.factor(0, 1)
}

// solve replaces v by the solution. Its entry k·(levels + dense) + a is for coordinate a in class k. Several
// goroutines may call it at once.
func (s *freeSystem) solve(v []float64) {
	if s.levels == 0 {
		s.rest.Solve(v)
		return
	}
	each, rest, byClass := s.levels+s.dense, make([]float64, len(s.among)), make([]float64, s.classes)
	for k := range s.classes {
		copy(rest[k*s.dense:], v[k*each+s.levels:][:s.dense])
	}
	for level, solved := range s.solved {
		for k, row := range solved {
			kernel.Axpy(rest, -v[k*each+level], row)
		}
	}
	s.rest.Solve(rest)
	for level, solved := range s.solved {
		for k := range byClass {
			byClass[k] = v[k*each+level]
		}
		s.blocks[level].Solve(byClass)
		for k, x := range byClass {
			v[k*each+level] = x - kernel.Dot(solved[k], rest)
		}
	}
	for k := range s.classes {
		copy(v[k*each+s.levels:][:s.dense], rest[k*s.dense:])
	}
}
