package algos_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/oracle"
)

// groupLasso is α·Σ ‖β_b‖ over blocks b. It has no Jacobian.
type groupLasso struct {
	alpha float64
	// blockOf has the block of each entry of a vector, and count is the number of blocks.
	blockOf []int
	count   int
	// sets records the working sets that the penalty was restricted to.
	sets [][]int
}

func (l *groupLasso) lengths(v []float64) []float64 {
	lengths := make([]float64, l.count)
	for k, b := range l.blockOf {
		lengths[b] = math.Hypot(lengths[b], v[k])
	}
	return lengths
}

func (l *groupLasso) SetStrength(alpha float64) { l.alpha = alpha }

func (l *groupLasso) AlphaMax(g []float64, _ float64) (float64, bool) {
	return slices.Max(l.lengths(g)), true
}

func (l *groupLasso) Gauge(beta []float64) (sum float64) {
	for _, length := range l.lengths(beta) {
		sum += length
	}
	return sum
}

func (l *groupLasso) Value(beta []float64) float64 { return l.alpha * l.Gauge(beta) }

func (l *groupLasso) Step(dst, v []float64, t float64) {
	lengths := l.lengths(v)
	for k, b := range l.blockOf {
		if lengths[b] > t*l.alpha {
			dst[k] = v[k] * (1 - t*l.alpha/lengths[b])
		} else {
			dst[k] = 0
		}
	}
}

func (l *groupLasso) Conjugate(g, _ []float64) (shrink, value float64) {
	return min(1, l.alpha/slices.Max(l.lengths(g))), 0
}

func (l *groupLasso) On(features []int) algos.Penalty {
	l.sets = append(l.sets, slices.Clone(features))
	part := &groupLasso{alpha: l.alpha, count: l.count}
	for _, j := range features {
		part.blockOf = append(part.blockOf, l.blockOf[j])
	}
	return part
}

func (l *groupLasso) Blocks() [][]int {
	blocks := make([][]int, l.count)
	for j, b := range l.blockOf {
		blocks[b] = append(blocks[b], j)
	}
	return blocks
}

func TestAGroupLassoIsScreenedByWholeBlocks(t *testing.T) {
	// Each block is scattered over the features, and its size does not divide the working set's first room.
	const rows, size, count = 120, 7, 100
	rng := rand.New(rand.NewPCG(6, 1))
	c := instance{data: oracle.Regression{Y: oracle.Normal(rng, rows)}}
	var blockOf []int
	for _, place := range rng.Perm(size * count) {
		column := oracle.Normal(rng, rows)
		c.data.X, blockOf = append(c.data.X, column), append(blockOf, place/size)
		if place < 3*size {
			c.data.Y = oracle.Minus(c.data.Y, column)
		}
	}
	c.data.X[0] = make([]float64, rows) // no gradient ever asks for this feature, but its block may
	screened := &groupLasso{blockOf: blockOf, count: count}
	tuned := algos.NewSolver(algos.MethodNamed("auto"), c.loss(t, 1), screened, nil)
	plain := algos.NewSolver(algos.MethodNamed("fista"), c.loss(t, 1), &groupLasso{blockOf: blockOf, count: count}, nil)
	alphaMax, _ := tuned.AlphaMax()
	limits := algos.Limits{Tolerance: 1e-10, MaxIterations: 100_000}
	// The path turns back for longer than an idle block stays, so that blocks leave too.
	for _, share := range []float64{0.8, 0.5, 0.1, 0.7, 0.72, 0.75, 0.77, 0.8, 0.82, 0.85, 0.9} {
		got, err := tuned.Solve(t.Context(), share*alphaMax, limits, nil)
		must(t, err)
		want, err := plain.Solve(t.Context(), share*alphaMax, limits, nil)
		must(t, err)
		if got.Stop != algos.Converged || want.Stop != algos.Converged || !oracle.Near(got.Objective, want.Objective, 1e-9) || oracle.Distance(got.Beta, want.Beta) > 1e-4 {
			t.Fatalf("at %v of α_max auto stops with %d at %v, and FISTA with %d at %v", share, got.Stop, got.Objective, want.Stop, want.Objective)
		}
	}
	largest := 0
	for _, set := range screened.sets {
		members := make([]int, count)
		for _, j := range set {
			members[blockOf[j]]++
		}
		if slices.ContainsFunc(members, func(n int) bool { return n != 0 && n != size }) {
			t.Fatalf("a working set splits a block: it has %v of each", members)
		}
		largest = max(largest, len(set))
	}
	if last := len(screened.sets[len(screened.sets)-1]); largest == size*count || last >= largest {
		t.Errorf("the working set grew to %d features, and ended with %d", largest, last)
	}
}
