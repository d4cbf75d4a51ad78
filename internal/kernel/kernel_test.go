package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"
)

// eachSet runs a test on every instruction set that this processor has.
func eachSet(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	best := active
	defer func() { active = best }()
	sets := map[Set][]Set{Go: {Go}, AVX2: {Go, AVX2}, AVX512: {Go, AVX2, AVX512}, NEON: {Go, NEON}}
	for _, set := range sets[best] {
		active = set
		t.Run(active.String(), func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// random returns n values at a random alignment, followed by NaNs that spoil
// the result of any kernel that reads too far.
func random(rng *rand.Rand, n int) []float64 {
	buffer := slices.Repeat([]float64{math.NaN()}, n+24)
	x := buffer[rng.IntN(8):][:n]
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func near(t *testing.T, name string, got, want []float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-12*(1+math.Abs(want[i]))) {
			t.Fatalf("%s of length %d: entry %d is %v, want %v", name, len(want), i, got[i], want[i])
		}
	}
}

// sameWrite compares a kernel that writes to a vector with its twin.
func sameWrite(t *testing.T, rng *rand.Rand, name string, n int, kernel, twin func(y []float64)) {
	t.Helper()
	guarded := random(rng, n+8)
	want := slices.Clone(guarded)
	kernel(guarded[:n])
	twin(want[:n])
	near(t, name, guarded, want)
}

func TestVectorKernelsEqualTheirTwins(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 140 {
			x, w := random(rng, n), random(rng, n)
			four := [4][]float64{random(rng, n), random(rng, n), random(rng, n), random(rng, n)}
			a, centre := [4]float64(random(rng, 4)), [4]float64(random(rng, 4))

			near(t, "Dot", []float64{Dot(x, w)}, []float64{dotGo(x, w)})
			near(t, "DotDifferences", []float64{DotDifferences(x, w, four[0], four[1])},
				[]float64{dotDifferencesGo(x, w, four[0], four[1])})
			var got, want [4]float64
			Dot4(&got, &four, &centre, x)
			dot4Go(&want, &four, &centre, x)
			near(t, "Dot4", got[:], want[:])
			got[0], got[1] = Moments(x, 0.3, w)
			want[0], want[1] = momentsGo(x, 0.3, w)
			near(t, "Moments", got[:2], want[:2])

			sameWrite(t, rng, "Axpy", n, func(y []float64) { Axpy(y, 1.5, x) }, func(y []float64) { axpyGo(y, 1.5, x) })
			sameWrite(t, rng, "Scale", n, func(y []float64) { Scale(y, 1.5) }, func(y []float64) { scaleGo(y, 1.5) })
			sameWrite(t, rng, "AddDifference", n,
				func(y []float64) { AddDifference(y, x, 1.5, w, y) },
				func(y []float64) { addDifferenceGo(y, x, 1.5, w, y) })
			sameWrite(t, rng, "Axpy4", n,
				func(y []float64) { Axpy4(y, &a, &four, &centre) },
				func(y []float64) { axpy4Go(y, &a, &four, &centre) })
			sameWrite(t, rng, "Standardize", n,
				func(y []float64) { Standardize(y, x, 0.3, 2, w) },
				func(y []float64) { standardizeGo(y, x, 0.3, 2, w) })
		}
	})
}

func TestTwinsOnKnownValues(t *testing.T) {
	x, w := []float64{1, 2, 4}, []float64{3, 5, 7}
	first, second := momentsGo(x, 1, w)
	near(t, "sums", []float64{dotGo(x, w), first, second}, []float64{41, 26, 68})
	four, centre := [4][]float64{x, w, x, w}, [4]float64{0, 0, 1, 3}
	var dots [4]float64
	dot4Go(&dots, &four, &centre, x)
	near(t, "dot4", dots[:], []float64{21, 41, 14, 20})
	y := []float64{1, 1, 1}
	axpy4Go(y, &[4]float64{1, 0, 2, -1}, &four, &centre)
	near(t, "axpy4", y, []float64{2, 3, 7})
	standardizeGo(y, x, 1, 2, w)
	near(t, "standardize", y, []float64{0, 10, 42})
}

func TestIntegerKernelsEqualTheirTwins(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{32, 64, 224} {
			const count = 12
			x := random(rng, (count+1)*n)
			got, want := make([]int16, len(x)+1)[1:], make([]int16, len(x))
			Quantize(got, x, 1000)
			quantizeGo(want, x, 1000)
			if !slices.Equal(got, want) {
				t.Fatalf("Quantize differs at length %d", len(x))
			}
			var dots, wantDots [count]int32
			DotInt16(dots[:], got[n:], got[:n])
			dotInt16Go(wantDots[:], got[n:], got[:n])
			if dots != wantDots {
				t.Fatalf("DotInt16 = %v, want %v", dots, wantDots)
			}
		}
	})
}

func randomColumns(rng *rand.Rand, count, n int) [][]float64 {
	columns := make([][]float64, count)
	for j := range columns {
		columns[j] = random(rng, n)
	}
	return columns
}

func TestAddProducts(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		for _, shape := range [][3]int{{1, 1, 8}, {5, 13, 24}, {101, 110, 16}, {7, 7, 1040}} {
			a, b := randomColumns(rng, shape[0], shape[2]), randomColumns(rng, shape[1], shape[2])
			got, want := make([][]float64, len(a)), make([][]float64, len(a))
			for i := range a {
				got[i] = random(rng, len(b)-len(a)+i+1)
				for j, before := range got[i] {
					want[i] = append(want[i], before+dotGo(a[i], b[j]))
				}
			}
			AddProducts(got, a, b)
			for i := range a {
				near(t, "AddProducts", got[i], want[i])
			}
		}
	})
}

func TestSparseKernelsEqualTheirTwins(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		table := random(rng, 8*50)
		for n := range 20 {
			var index []int32
			for _, i := range slices.Sorted(slices.Values(rng.Perm(50)[:n])) {
				index = append(index, int32(i))
			}
			var got, want [8]float64
			values := random(rng, n)
			SumRows(&got, table, index, values)
			sumRowsGo(&want, table, index, values)
			near(t, "SumRows", got[:], want[:])
			x := &Sparse{index, values}
			near(t, "SparseDot", []float64{SparseDot(table, x, x)}, []float64{sparseDotGo(table, x)})
			sameWrite(t, rng, "SparseAxpy", 50,
				func(y []float64) { SparseAxpy(y, 1.5, x, &Sparse{}) },
				func(y []float64) { sparseAxpyGo(y, 1.5, x) })
		}
	})
}

// fill writes I + AᵀA/n into c.
func fill(c *Cholesky, a [][]float64) {
	c.Reset(len(a))
	for i := range a {
		row := c.Row(i)
		for k := range row {
			row[k] = Dot(a[i], a[i+k]) / float64(len(a))
		}
		row[0]++
	}
}

func TestCholeskySolves(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		var c Cholesky
		for _, n := range []int{259, 0, 1, 7, 8, 9, 47, 49, 100} {
			a, want := randomColumns(rng, n, 20), random(rng, n)
			x := slices.Clone(want)
			for i := range a {
				for j := range a {
					x[i] += dotGo(a[i], a[j]) / float64(n) * want[j]
				}
			}
			fill(&c, a)
			if !c.Factor() {
				t.Fatalf("a positive definite matrix of size %d was refused", n)
			}
			c.Solve(x)
			near(t, "Solve", x, want)
		}
		c.Reset(2)
		copy(c.Row(0), []float64{1, 2})
		c.Row(1)[0] = 1
		if c.Factor() {
			t.Error("an indefinite matrix was factored")
		}
	})
}

func TestTriangleMultiplies(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		const most = splitFrom + 40
		rows := randomColumns(rng, most, most)
		var triangle Triangle
		for i, row := range rows {
			triangle.Resize(i + 1)
			triangle.SetRow(i, row, 0.5)
		}
		rows[40][17] = 9
		triangle.Set(40, 17, 4.5)
		for n := most; n >= 0; n -= 1 + n/40 {
			v, got := random(rng, n), random(rng, n)
			Scale(v, 1e-70) // far outside the range of float32
			triangle.Multiply(got, v, 2e70, 2)
			for i := range n {
				want := 0.0
				for j := range n {
					want += rows[max(i, j)][min(i, j)] * v[j] * 1e70
				}
				if !(math.Abs(got[i]-want) < 1e-5*math.Sqrt(float64(n))) {
					t.Fatalf("size %d: entry %d is %v, want %v", n, i, got[i], want)
				}
			}
		}
	})
}

func TestAligned(t *testing.T) {
	for n := 1; n < 40; n++ {
		if x := Aligned[int16](n); len(x) != n || uintptr(unsafe.Pointer(&x[0]))%64 != 0 {
			t.Fatalf("Aligned(%d) has length %d at %p", n, len(x), x)
		}
	}
}

func reportFlops(b *testing.B, each int) {
	b.ReportMetric(float64(each)*float64(b.N)/b.Elapsed().Seconds()/1e9, "GFLOP/s")
}

func BenchmarkDot(b *testing.B) {
	x, y := Aligned[float64](1000), Aligned[float64](1000)
	for b.Loop() {
		Dot(x, y)
	}
	reportFlops(b, 2*len(x))
}

func BenchmarkAxpy(b *testing.B) {
	x, y := Aligned[float64](1000), Aligned[float64](1000)
	for b.Loop() {
		Axpy(y, 2, x)
	}
	reportFlops(b, 2*len(x))
}

func BenchmarkTriangle(b *testing.B) {
	for _, n := range []int{150, 450, 1500} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			var triangle Triangle
			triangle.Resize(n)
			v, dst := random(rand.New(rand.NewPCG(1, 2)), n), make([]float64, n)
			for i := range n {
				triangle.SetRow(i, v, 1)
			}
			for b.Loop() {
				triangle.Multiply(dst, v, 1, 2)
			}
			reportFlops(b, 2*n*n)
		})
	}
}

func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{64, 200, 800, 2000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			var c Cholesky
			fill(&c, randomColumns(rand.New(rand.NewPCG(1, 2)), n, 20))
			saved := slices.Clone(c.cells)
			for b.Loop() {
				copy(c.cells, saved[:Pad(n)*c.stride])
				c.Factor()
			}
			reportFlops(b, n*n*n/3)
		})
	}
}
