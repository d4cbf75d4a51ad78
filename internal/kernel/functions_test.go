package kernel

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func exact(x float64) *big.Float { return big.NewFloat(x).SetPrec(128) }

// exactExpm1 sums the Taylor series at x/2¹⁶, and then doubles the argument 16 times.
func exactExpm1(x float64) *big.Float {
	const halvings = 16
	small, term, sum := exact(0).SetMantExp(exact(x), -halvings), exact(1), exact(0)
	for n := 1.0; n <= 16; n++ {
		sum.Add(sum, term.Quo(term.Mul(term, small), exact(n)))
	}
	for range halvings {
		sum.Mul(sum, exact(0).Add(sum, exact(2)))
	}
	return sum
}

func exactExp(x float64) *big.Float {
	power := exact(0).Add(exactExpm1(math.Abs(x)), exact(1))
	if x < 0 {
		return power.Quo(exact(1), power)
	}
	return power
}

// ulps returns an error in units of the last place of a result.
func ulps(err *big.Float, result float64) float64 {
	_, exponent := math.Frexp(max(math.Abs(result), 0x1p-1022))
	units, _ := exact(0).SetMantExp(err, 53-exponent).Float64()
	return math.Abs(units)
}

// The errors of a result y at x. That of a logarithm is the relative error of e^y.

func expError(x, y float64) *big.Float   { return exact(0).Sub(exactExp(x), exact(y)) }
func expm1Error(x, y float64) *big.Float { return exact(0).Sub(exactExpm1(x), exact(y)) }
func logError(x, y float64) *big.Float   { return exact(0).Quo(expError(y, x), exact(x)) }
func log1pError(x, y float64) *big.Float {
	return exact(0).Quo(expm1Error(y, x), exact(0).Add(exact(x), exact(1)))
}

// arguments returns numbers in (least, most) of every size, and more of them near −1, 0, 1 and the ends.
func arguments(rng *rand.Rand, count int, least, most float64) (x []float64) {
	for len(x) < count {
		near, anySize := math.Ldexp(rng.NormFloat64(), -rng.IntN(54)), math.Ldexp(rng.NormFloat64(), rng.IntN(2098)-1074)
		for _, v := range []float64{
			near, near - 1, near + 1, anySize, rng.NormFloat64(), 30 * rng.NormFloat64(), 750 * (2*rng.Float64() - 1),
			least + 40*rng.Float64(), most * (1 - math.Abs(near)), math.Ldexp(rng.NormFloat64(), -1022-rng.IntN(52)),
		} {
			if least < v && v < most {
				x = append(x, v)
			}
		}
	}
	return x
}

const overflow = 709.782712893384 // the largest number whose exponential is finite

var functions = []struct {
	name        string
	kernel      func(dst, x []float64)
	scalar      func(x float64) float64
	err         func(x, y float64) *big.Float
	least, most float64
	ulps        float64
}{
	{"Exp", Exp, math.Exp, expError, -750, overflow, 1.1},
	{"Expm1", expm1, math.Expm1, expm1Error, -750, overflow, 2.5},
	{"Log", Log, math.Log, logError, 0, math.MaxFloat64, 1.5},
	{"Log1p", log1p, math.Log1p, log1pError, -1, math.MaxFloat64, 2},
}

func TestFunctionsAreAccurate(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		if active == Go {
			t.Skip("the twins are package math")
		}
		for _, f := range functions {
			x := arguments(rng, 10_000, f.least, f.most)
			y, worst := make([]float64, len(x)), 0.0
			f.kernel(y, x)
			for i := range x {
				if math.IsNaN(y[i]) || math.IsInf(y[i], 0) {
					t.Fatalf("%s(%v) = %v", f.name, x[i], y[i])
				}
				off := ulps(f.err(x[i], y[i]), y[i])
				if off > f.ulps {
					t.Errorf("%s(%v) = %v, which is off by %.2f ulp", f.name, x[i], y[i], off)
				}
				worst = max(worst, off)
			}
			t.Logf("%s is within %.2f ulp", f.name, worst)
		}
	})
}

func identical(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestFunctionsHaveTheSpecialCasesOfMath(t *testing.T) {
	const tiny, huge = math.SmallestNonzeroFloat64, math.MaxFloat64
	special := map[string][]float64{
		"Exp":   {tiny, -tiny, huge, math.Nextafter(overflow, 710), 710, 1e10, -744.4, -745.14, -746, -1e10},
		"Expm1": {tiny, -tiny, huge, math.Nextafter(overflow, 710), 710, 1e10, -40, -746, -1e10},
		"Log":   {1, -tiny, -1},
		"Log1p": {tiny, -tiny, -1, math.Nextafter(-1, -2), -2},
	}
	eachSet(t, func(t *testing.T, _ *rand.Rand) {
		for _, f := range functions {
			x := append([]float64{0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.NaN(), -huge}, special[f.name]...)
			y := make([]float64, len(x))
			f.kernel(y, x)
			for i := range x {
				if want := f.scalar(x[i]); !identical(y[i], want) {
					t.Errorf("%s(%v) = %v, want %v", f.name, x[i], y[i], want)
				}
			}
		}
	})
}

func BenchmarkFunctions(b *testing.B) {
	for _, f := range functions {
		b.Run(f.name, func(b *testing.B) {
			x, dst := Aligned[float64](1024), Aligned[float64](1024)
			for i := range x {
				x[i] = float64(i+1) / 100
			}
			for b.Loop() {
				f.kernel(dst, x)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(x)), "ns/element")
		})
	}
}
