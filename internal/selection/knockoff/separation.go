package knockoff

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"owlreg/internal/kernel"
	"owlreg/internal/selection/correlation"
)

// separation is S for a sparse precision, as S = FFᵀ. F is block-diagonal, and each of its blocks is the inverse
// of an upper triangular root.
//
// With Q = LᵀL, the twins' noise has the covariance 2S − SQS = F(2I − A)Fᵀ, where A = FᵀQF. So S is valid if the
// eigenvalues of A are below 2, and neither Σ nor any other dense matrix is ever needed.
type separation struct {
	l      precision
	blocks [][]int
	roots  []triangle
}

// largestEigenvalue is the most that one of A may be. At 2 the features and their twins would be collinear.
const largestEigenvalue = 1.92

// separate finds an S that nearly maximises log det S + log det(2Σ − S), the entropy of the features and their
// twins (Spector and Janson 2022).
//
// Let T = S⁻¹, and let u be Gaussian with the precision 2T − Q. At the maximum, each block's part of u has the
// covariance S. To first order that means T = Q + H on each block, where H is the covariance of the pull of the
// other blocks on it: their share of its part of Qu. Gibbs samplers of u estimate H, at a cost linear in the size
// of L. Wherever T is too small they grow, and so raise it.
func separate(ctx context.Context, l precision, sets [][]int, rng *rand.Rand) (*separation, error) {
	const chains, sweeps, burnIn = 32, 20, 10
	s := &separation{l: l, blocks: divide(sets)}
	g := gibbs{columns: l.byColumns(), u: newPanel(len(l), chains), lu: newPanel(len(l), chains), pull: newPanel(largestBlock, chains), rng: rng}
	own, pulls := make([]triangle, len(s.blocks)), make([]triangle, len(s.blocks))
	for b, block := range s.blocks {
		own[b], pulls[b] = g.diagonalBlock(block), newTriangle(len(block))
		s.roots = append(s.roots, newTriangle(len(block)))
	}
	for sweep := range sweeps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// H follows the samplers at first, and is then their running mean.
		weight := 1 / float64(2+max(sweep-burnIn, 0))
		for b, block := range s.blocks {
			g.measurePull(block, pulls[b], weight)
			if !s.roots[b].setRoot(&g.work, own[b], 2, pulls[b]) {
				return nil, errRounding
			}
			g.redraw(block, s.roots[b])
		}
	}
	for b, root := range s.roots {
		if !root.setRoot(&g.work, own[b], 1, pulls[b]) {
			return nil, errRounding
		}
	}
	top := s.topEigenvalue(rng)
	if math.IsNaN(top) {
		return nil, errRounding
	}
	for _, root := range s.roots {
		for _, row := range root {
			kernel.Scale(row, math.Sqrt(max(top/largestEigenvalue, 1)))
		}
	}
	return s, nil
}

// gibbs is some Gibbs samplers that run side by side, one in each place of a panel's vectors.
type gibbs struct {
	// columns has those of L.
	columns [][]entry
	// lu is Lu. pull has a vector for each feature of the block in hand.
	u, lu, pull panel
	work        kernel.Cholesky
	rng         *rand.Rand
}

// diagonalBlock returns the part of Q that belongs to some features.
func (g *gibbs) diagonalBlock(block []int) triangle {
	q, column := newTriangle(len(block)), map[int]float64{}
	for a, j := range block {
		clear(column)
		for _, e := range g.columns[j] {
			column[e.index] = e.value
		}
		for b, other := range block[a:] {
			for _, e := range g.columns[other] {
				q[a][b] += e.value * column[e.index]
			}
		}
	}
	return q
}

// addToProduct adds to Lu a block's part of it, times a sign.
func (g *gibbs) addToProduct(block []int, sign float64) {
	for _, j := range block {
		for _, e := range g.columns[j] {
			kernel.Axpy(g.lu[e.index], sign*e.value, g.u[j])
		}
	}
}

// measurePull takes a block out of u, finds the pull of the others on it, and moves h by a weight towards the
// covariance of that pull.
func (g *gibbs) measurePull(block []int, h triangle, weight float64) {
	g.addToProduct(block, -1)
	for a, j := range block {
		clear(g.pull[a])
		for _, e := range g.columns[j] {
			kernel.Axpy(g.pull[a], e.value, g.lu[e.index])
		}
	}
	for a, row := range h {
		for b := range row {
			row[b] += weight * (kernel.Dot(g.pull[a], g.pull[a+b])/float64(len(g.pull[a])) - row[b])
		}
	}
}

// redraw draws a block's part of u given the rest, and puts it back. Its precision is UᵀU.
func (g *gibbs) redraw(block []int, root triangle) {
	for a, j := range block {
		copy(g.u[j], g.pull[a])
	}
	root.solveTransposed(g.u, block)
	for _, j := range block {
		for chain := range g.u[j] {
			g.u[j][chain] += g.rng.NormFloat64()
		}
	}
	root.solve(g.u, block)
	g.addToProduct(block, 1)
}

// multiplyF replaces v by Fv.
func (s *separation) multiplyF(v panel) {
	for b, block := range s.blocks {
		s.roots[b].solve(v, block)
	}
}

// pullBack replaces v by FᵀLᵀv.
func (s *separation) pullBack(v panel) {
	s.l.multiplyTransposed(v)
	for b, block := range s.blocks {
		s.roots[b].solveTransposed(v, block)
	}
}

// multiplyA replaces v by Av.
func (s *separation) multiplyA(v panel) {
	s.multiplyF(v)
	s.l.multiply(v)
	s.pullBack(v)
}

// topEigenvalue estimates the largest eigenvalue of A by Lanczos's method, or returns NaN. It errs low, by far
// less than the room between largestEigenvalue and 2.
func (s *separation) topEigenvalue(rng *rand.Rand) float64 {
	const steps = 40
	count := len(s.l)
	previous, current, next, view := make([]float64, count), make([]float64, count), make([]float64, count), make(panel, count)
	for j := range current {
		current[j], view[j] = rng.NormFloat64(), next[j:j+1]
	}
	correlation.Normalize(current)
	tridiagonal, length := mat.NewSymDense(steps, nil), 0.0
	for step := range steps {
		copy(next, current)
		s.multiplyA(view)
		diagonal := kernel.Dot(next, current)
		kernel.Axpy(next, -diagonal, current)
		kernel.Axpy(next, -length, previous)
		length = correlation.Normalize(next)
		if math.IsNaN(length) || math.IsInf(length, 0) {
			return math.NaN()
		}
		tridiagonal.SetSym(step, step, diagonal)
		if length < 1e-6 || step+1 == steps {
			break
		}
		tridiagonal.SetSym(step, step+1, length)
		copy(previous, current)
		copy(current, next)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(tridiagonal, false) {
		return math.NaN()
	}
	return slices.Max(eigen.Values(nil))
}

// rootSeries has the coefficients of the Chebyshev series of √(2 − a), for a from 0 to seriesEnd. Its error is
// below 0.1% of the root's largest value.
var rootSeries = func() (series [11]float64) {
	const nodes = 64
	for k := range series {
		for node := range nodes {
			angle := math.Pi * (float64(node) + 0.5) / nodes
			series[k] += 2.0 / nodes * math.Sqrt(2-seriesEnd*(1+math.Cos(angle))/2) * math.Cos(float64(k)*angle)
		}
	}
	return series
}()

const seriesEnd = 1.95

// displace turns some rows of innovations Lx into the differences between their twins and x, which are
//
//	−SQx + F√(2I − A)·noise.
//
// The noise is uncorrelated, and has the innovations' variance. The root is taken by Clenshaw's recurrence, in
// three panels of scratch space.
func (s *separation) displace(innovations, noise panel, scratch [3]panel) {
	later, last, product := scratch[0], scratch[1], scratch[2]
	for j := range noise {
		clear(later[j])
		clear(last[j])
		kernel.Axpy(last[j], rootSeries[len(rootSeries)-1], noise[j])
	}
	for k := len(rootSeries) - 2; k >= 0; k-- {
		for j := range product {
			copy(product[j], last[j])
		}
		s.multiplyA(product)
		twice := 2.0
		if k == 0 {
			twice = 1 // The last step of the recurrence takes half of each term.
		}
		for j, v := range later {
			kernel.Scale(v, -1)
			kernel.Axpy(v, twice*2/seriesEnd, product[j])
			kernel.Axpy(v, -twice, last[j])
			kernel.Axpy(v, twice/2*rootSeries[k], noise[j])
		}
		later, last = last, later
	}
	s.pullBack(innovations)
	for j, v := range innovations {
		kernel.Scale(v, -1)
		kernel.Axpy(v, 1, last[j])
	}
	s.multiplyF(innovations)
}
