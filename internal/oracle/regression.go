package oracle

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Regression is a data set, by columns.
type Regression struct {
	X [][]float64
	Y []float64
}

// Awkward returns n rows of p features, of a kind that rng picks: independent or
// strongly correlated, sometimes sparse, with some columns repeated, collinear or
// constant.
func Awkward(rng *rand.Rand, n, p int) Regression {
	r := Regression{Y: Normal(rng, n)}
	rho := []float64{0, 0.5, 0.9, 0.999}[rng.IntN(4)]
	fill, odd := []float64{1, 1, 1, 0.3, 0.05}[rng.IntN(5)], []float64{0, 0.1, 0.5}[rng.IntN(3)]
	latent := Normal(rng, n)
	for j := range p {
		column, size := Normal(rng, n), math.Exp(rng.NormFloat64())
		for i := range column {
			latent[i] = rho*latent[i] + math.Sqrt(1-rho*rho)*column[i]
			column[i] = size * (latent[i] + 1)
			if rng.Float64() > fill {
				column[i] = 0
			}
		}
		if j > 1 && rng.Float64() < odd {
			a, b := r.X[rng.IntN(j)], r.X[rng.IntN(j)]
			column = [][]float64{slices.Clone(a), slices.Clone(a), Minus(a, b), slices.Repeat([]float64{0.1}, n)}[rng.IntN(4)]
		}
		r.X = append(r.X, column)
	}
	for range 1 + p/10 {
		column, effect := r.X[rng.IntN(p)], 2*rng.NormFloat64()
		for i, x := range column {
			r.Y[i] += effect * x
		}
	}
	return r
}

// Mean returns the mean of v.
func Mean(v []float64) (mean float64) {
	for _, x := range v {
		mean += x
	}
	return mean / float64(len(v))
}

// Centred returns v less its mean.
func Centred(v []float64) []float64 { return Minus(v, slices.Repeat([]float64{Mean(v)}, len(v))) }

// SD returns the standard deviation of v, with the divisor n. It is 0 if v is
// constant but for rounding.
func SD(v []float64) float64 {
	if slices.Max(v)-slices.Min(v) <= 1e-14*math.Abs(v[0]) {
		return 0
	}
	return math.Sqrt(Dot(Centred(v), Centred(v)) / float64(len(v)))
}

// Standardized returns the data centred, and with unit standard deviations.
func (r Regression) Standardized() Regression {
	out := Regression{Y: Centred(r.Y)}
	for _, column := range r.X {
		z, sd := Centred(column), SD(column)
		for i := range z {
			z[i] /= sd
			if sd == 0 {
				z[i] = 0
			}
		}
		out.X = append(out.X, z)
	}
	return out
}

// Rows returns the rows where use is true.
func (r Regression) Rows(use []bool) Regression {
	take := func(v []float64) (out []float64) {
		for i, x := range v {
			if use[i] {
				out = append(out, x)
			}
		}
		return out
	}
	out := Regression{Y: take(r.Y)}
	for _, column := range r.X {
		out.X = append(out.X, take(column))
	}
	return out
}

// Residual returns y − Xβ.
func (r Regression) Residual(beta []float64) []float64 {
	residual := slices.Clone(r.Y)
	for j, b := range beta {
		for i, x := range r.X[j] {
			residual[i] -= b * x
		}
	}
	return residual
}

// Evaluate returns ‖y − Xβ‖²/2n and its negative gradient.
func (r Regression) Evaluate(beta []float64) (loss float64, g []float64) {
	residual, n := r.Residual(beta), float64(len(r.Y))
	for _, column := range r.X {
		g = append(g, Dot(column, residual)/n)
	}
	return Dot(residual, residual) / (2 * n), g
}

// Gap returns the primal objective at beta, and the relative duality gap. dual
// gives the shrink of the residual and the penalty's conjugate there. The dual
// objective is computed as it is written: ⟨u, y⟩/n − ‖u‖²/2n − h*(Xᵀu/n).
func (r Regression) Gap(beta []float64, penalty float64, dual func(g []float64) (shrink, conjugate float64)) (objective, gap float64) {
	loss, g := r.Evaluate(beta)
	shrink, conjugate := dual(g)
	n := float64(len(r.Y))
	bound := shrink*Dot(r.Residual(beta), r.Y)/n - shrink*shrink*loss - conjugate
	objective = loss + penalty
	floor := 1e-4 * Dot(r.Y, r.Y) / (2 * n)
	if objective < floor {
		bound = max(bound, 0)
	}
	return objective, (objective - bound) / max(objective, floor)
}
