package norms_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/norms"
	"owlreg/internal/oracle"
)

func sameWeights(got, want []float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool { return oracle.Near(a, b, 1e-11) })
}

func TestBlocksOfOneHaveTheBHWeights(t *testing.T) {
	for _, count := range []int{1, 2, 7, 3000} {
		for _, q := range []float64{1e-100, 1e-6, 0.1, 0.999} {
			if got := norms.GroupBH(slices.Repeat([]int{1}, count), 1, q); !sameWeights(got, norms.BH(count, q)) {
				t.Errorf("%d blocks at q = %v have other weights, from %v to %v", count, q, got[0], got[count-1])
			}
		}
	}
}

func TestGroupWeightsAgainstBisection(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 4))
	for range 60 {
		ranks, largest := make([]int, 1+rng.IntN(12)), []int{1, 3, 10, 40}[rng.IntN(4)]
		for b := range ranks {
			ranks[b] = 1 + rng.IntN(largest)
		}
		predictors, rows, q := 1+rng.IntN(2)*rng.IntN(8), []int{1, 20, 300, 100_000}[rng.IntN(4)], []float64{1e-30, 0.01, 0.1, 0.99}[rng.IntN(4)]
		for n, got := range map[int][]float64{0: norms.GroupBH(ranks, predictors, q), rows: norms.GroupGaussian(ranks, predictors, rows, q)} {
			if want := oracle.GroupWeights(ranks, predictors, n, q); !sameWeights(got, want) || norms.CheckWeights(got) != nil {
				t.Fatalf("ranks %v, %d predictors, %d rows, q = %v:\n%v, want\n%v", ranks, predictors, n, q, got, want)
			}
		}
	}
}
