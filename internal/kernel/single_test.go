package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// nearInLength requires got to differ from want by at most a share of want's length.
func nearInLength(t *testing.T, name string, got, want []float64, share float64) {
	t.Helper()
	if miss := math.Sqrt(dotDifferencesGo(got, want, got, want)); !(miss <= share*math.Sqrt(dotGo(want, want))) {
		t.Fatalf("%s of length %d is off by %v", name, len(want), miss)
	}
}

func TestShortsMultiplyLikeTheirColumns(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		var s Shorts
		// The last two are large enough to be cut into two parts, and into eight.
		for _, shape := range [][2]int{{1, 0}, {1, 1}, {31, 3}, {32, 4}, {33, 9}, {250, 701}, {1000, 4003}} {
			n, count := shape[0], shape[1]
			rows := (n + 31) &^ 31
			table := make([]int16, 40*rows)
			for i := range table {
				table[i] = int16(rng.IntN(1 << 16))
			}
			s.Reset(table, rows)
			v, r := random(rng, count), random(rng, n)
			sum, dots := make([]float64, n), make([]float64, count)
			for k := range count {
				column, scale := rng.IntN(40), 1e-60*rng.Float64()
				s.Add(column, scale)
				for i, x := range table[column*rows:][:n] {
					sum[i] += v[k] * scale * float64(x)
					dots[k] += r[i] * scale * float64(x)
				}
			}
			products := func(threads int) []float64 {
				both := random(rng, n+count)
				s.Multiply(both[:n], v, threads)
				s.Correlate(both[n:], r, threads)
				return both
			}
			got := products(1)
			nearInLength(t, "Multiply", got[:n], sum, 1e-5)
			nearInLength(t, "Correlate", got[n:], dots, 1e-5)
			if !slices.Equal(got, products(3)) {
				t.Errorf("%v: the products depend on the threads", shape)
			}
		}
	})
}

func TestASingleFactorSolvesBeyondTheRangeOfFloat32(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		var c Cholesky
		var single SingleFactor
		for _, n := range []int{100, 0, 1, 15, 16, 17, 48, 259, 33} {
			fill(&c, randomColumns(rng, n, 20))
			units, x := random(rng, n), random(rng, n)
			for i := range units {
				units[i] = math.Pow(10, 20*units[i])
				x[i] *= units[i]
			}
			for i, unit := range units {
				standardizeGo(c.Row(i), c.Row(i), 0, unit, units[i:])
			}
			if !c.Factor() {
				t.Fatalf("a positive definite matrix of size %d was refused", n)
			}
			single.Set(&c)
			want := slices.Clone(x)
			c.Solve(want)
			single.Solve(x)
			standardizeGo(x, x, 0, 1, units)
			standardizeGo(want, want, 0, 1, units)
			nearInLength(t, "Solve", x, want, 1e-5)
		}
	})
}

func TestAddOuter(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		var c Cholesky
		for _, shape := range [][2]int{{50, 130}, {1, 1}, {9, 0}, {24, 5}} {
			n, vectors := shape[0], randomColumns(rng, shape[1], shape[0])
			fill(&c, randomColumns(rng, n, 8))
			var want [][]float64
			for i := range n {
				want = append(want, slices.Clone(c.Row(i)))
				for _, v := range vectors {
					axpyGo(want[i], -0.5*v[i], v[i:n])
				}
			}
			c.AddOuter(-0.5, len(vectors), func(dst []float64, k int) { copy(dst, vectors[k]) })
			for i, row := range want {
				near(t, "AddOuter", c.Row(i), row)
			}
		}
	})
}

func TestAppendNonZeros(t *testing.T) {
	x := make([]float64, 43)
	x[0], x[9], x[23], x[24], x[42] = 5e-324, math.Copysign(0, -1), math.NaN(), -1, 2
	if got := AppendNonZeros([]int{7}, x); !slices.Equal(got, []int{7, 0, 23, 24, 42}) {
		t.Errorf("the positions are %v", got)
	}
}
