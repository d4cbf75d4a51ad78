// Package oracle has slow, plain versions of the mathematics, for tests. It shares
// no arithmetic with what it checks.
package oracle

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Ranked returns the magnitudes of v, largest first.
func Ranked(v []float64) []float64 {
	out := make([]float64, len(v))
	for i, x := range v {
		out[i] = math.Abs(x)
	}
	slices.Sort(out)
	slices.Reverse(out)
	return out
}

// Dot returns ⟨a, b⟩.
func Dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// Minus returns a − b.
func Minus(a, b []float64) []float64 {
	out := slices.Clone(a)
	for i := range out {
		out[i] -= b[i]
	}
	return out
}

// Distance returns ‖a − b‖.
func Distance(a, b []float64) float64 { return math.Sqrt(Dot(Minus(a, b), Minus(a, b))) }

// Norm is a norm with its dual.
type Norm struct{ Value, Dual func([]float64) float64 }

// OWL is the OWL norm with weights w.
func OWL(w []float64) Norm {
	return Norm{
		Value: func(v []float64) float64 { return Dot(Ranked(v), w) },
		Dual: func(g []float64) (best float64) {
			var sum, weight float64
			for i, x := range Ranked(g) {
				sum, weight = sum+x, weight+w[i]
				best = max(best, sum/weight)
			}
			return best
		},
	}
}

// KSupport is the k-support norm, from Ω² = min Σ v²/θ over 0 ≤ θ ≤ 1, Σθ ≤ k. The
// minimum is at θ = min(|v|/level, 1), and bisection finds the level.
func KSupport(k int) Norm {
	return Norm{
		Value: func(v []float64) float64 {
			low, level := 0.0, 0.0
			for _, x := range v {
				level += math.Abs(x)
			}
			for range 120 {
				middle, total := (low+level)/2, 0.0
				for _, x := range v {
					total += min(math.Abs(x)/middle, 1)
				}
				if total > float64(k) {
					low = middle
				} else {
					level = middle
				}
			}
			sum := 0.0
			for _, x := range v {
				sum += math.Abs(x) * max(math.Abs(x), level)
			}
			return math.Sqrt(sum)
		},
		Dual: func(g []float64) float64 {
			top := Ranked(g)[:min(k, len(g))]
			return math.Sqrt(Dot(top, top))
		},
	}
}

// Vector returns p values. About half the vectors have many ties and zeros.
func Vector(rng *rand.Rand, p int) []float64 {
	v, coarse := make([]float64, p), rng.IntN(2) == 0
	for i := range v {
		v[i] = 3 * rng.NormFloat64()
		if coarse {
			v[i] = math.Trunc(v[i] / 1.5)
		}
	}
	return v
}

// Weights returns p OWL weights, often with flat stretches and zeros.
func Weights(rng *rand.Rand, p int) []float64 {
	w := Ranked(Vector(rng, p))
	w[0] = max(w[0], 0.5)
	return w
}

// Size returns a length that is usually tiny, and sometimes in the hundreds.
func Size(rng *rand.Rand) int {
	if rng.IntN(8) == 0 {
		return 1 + rng.IntN(400)
	}
	return 1 + rng.IntN(8)
}

// Near reports whether got is within tolerance·(1 + |want|) of want.
func Near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

// Slope returns the derivative of f at v along d, by central differences.
func Slope(f func(dst, v []float64), v, d []float64) []float64 {
	const step = 1e-7
	ahead, behind := slices.Clone(v), slices.Clone(v)
	for i := range v {
		ahead[i], behind[i] = v[i]+step*d[i], v[i]-step*d[i]
	}
	f(ahead, ahead)
	f(behind, behind)
	for i := range v {
		ahead[i] = (ahead[i] - behind[i]) / (2 * step)
	}
	return ahead
}

// Normal returns p standard normal values, which have no ties.
func Normal(rng *rand.Rand, p int) []float64 {
	v := make([]float64, p)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}
