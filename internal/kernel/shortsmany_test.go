package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestManyShortsEqualOneVectorAtATime(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		var (
			s    Shorts
			many ManyShorts
		)
		for _, shape := range [][3]int{{1, 1, 1}, {33, 9, 4}, {250, 701, 5}, {250, 30, 5}, {4000, 11, 2}} {
			n, count, rows := shape[0], shape[1], (shape[0]+31)&^31
			table := make([]int16, 20*rows)
			for i := range table {
				table[i] = int16(rng.IntN(1 << 16))
			}
			s.Reset(table, rows)
			for range count {
				s.Add(rng.IntN(20), 1e40*rng.Float64())
			}
			var v, r [][]float64
			for k := range shape[2] {
				v, r = append(v, random(rng, count)), append(r, random(rng, n))
				if k == 1 {
					clear(v[k])
					clear(r[k])
				}
			}
			products := func(threads int) (sums, dots [][]float64) {
				for range v {
					sums, dots = append(sums, random(rng, n)), append(dots, random(rng, count))
				}
				many.Multiply(&s, sums, v, threads)
				many.Correlate(&s, dots, r, threads)
				return sums, dots
			}
			sums, dots := products(1)
			for k := range v {
				sum, dot := make([]float64, n), make([]float64, count)
				s.Multiply(sum, v[k], 1)
				s.Correlate(dot, r[k], 1)
				nearInLength(t, "Multiply", sums[k], sum, 2e-6)
				nearInLength(t, "Correlate", dots[k], dot, 2e-6)
			}
			if otherSums, otherDots := products(3); !slices.Equal(slices.Concat(append(sums, dots...)...), slices.Concat(append(otherSums, otherDots...)...)) {
				t.Errorf("%v: the products depend on the threads", shape)
			}
		}
	})
}
