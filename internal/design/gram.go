package design

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
)

// Gram is the least-squares loss ½·mean(y − Zβ)², held as ZᵀZ, Zᵀy and yᵀy. Its cost does
// not depend on the number of rows.
type Gram struct {
	units     Units
	zz        [][]float64
	zy        []float64
	yy, level float64
	// whole has the products of all the columns, with the response last, and is not
	// changed by Eliminate. places gives each feature's row in it.
	whole  [][]float64
	places []int
	free   elimination
	noise  Noise
}

// NewGram prepares the rows that m sums up. MaxAbs needs Moments with extremes.
// Its error is a *RangeError.
func NewGram(m *Moments, prep Preparation) (*Gram, error) {
	p, response := len(m.origin)-1, m.summary(len(m.origin)-1)
	g := &Gram{units: newUnits(m.rows, m.weight, p, prep), level: prep.centre(response), whole: new(grid).cut(p+1, p+1)}
	left := make([]float64, p, p+1) // the mean that centring leaves in each column
	for j := range p {
		column := m.summary(j)
		if !prep.inRange(column) {
			return nil, &RangeError{Column: j}
		}
		g.units.set(j, column, prep, func() (low, high float64) { return m.low[j], m.high[j] })
		left[j], g.places = column.Mean-g.units.Centre[j], append(g.places, j)
	}
	if !response.inRange() {
		return nil, &RangeError{Column: Response}
	}
	left = append(left, response.Mean-g.level)
	factor := append(slices.Clone(g.units.Factor), 1)
	for i, products := range m.products {
		for j, sum := range products {
			g.whole[i][j] = (sum/m.weight + left[i]*left[j]) * (factor[i] * factor[j])
			g.whole[j][i] = g.whole[i][j]
		}
	}
	g.zz, g.zy, g.yy = g.whole[:p], g.whole[p][:p], g.whole[p][p]
	g.noise = g.units.Noise(1)
	return g, nil
}

// Units relates the problem to its data.
func (g *Gram) Units() Units { return g.units }

// WorkingSet returns an empty working set.
func (g *Gram) WorkingSet() *WorkingSet { return FromMatrix(g.zz) }

// Features is the length of β.
func (g *Gram) Features() int { return len(g.zy) }

// Evaluate returns the loss at beta, and sets gradient to the negative gradient.
func (g *Gram) Evaluate(beta, gradient []float64) float64 {
	combine(gradient, g.zz, beta)
	for j, zy := range g.zy {
		gradient[j] = zy - gradient[j]
	}
	return max(g.yy-kernel.Dot(beta, g.zy)-kernel.Dot(beta, gradient), 0) / 2
}

// EvaluateOn is Evaluate for vectors that have only the listed features' entries.
func (g *Gram) EvaluateOn(features []int, beta, gradient []float64) float64 {
	whole, wholeGradient := make([]float64, len(g.zy)), make([]float64, len(g.zy))
	for k, j := range features {
		whole[j] = beta[k]
	}
	loss := g.Evaluate(whole, wholeGradient)
	for k, j := range features {
		gradient[k] = wholeGradient[j]
	}
	return loss
}

// Free returns the intercept that goes with Z, which is the same for every β, and
// then any coefficients that were eliminated.
func (g *Gram) Free(features []int, beta []float64) []float64 {
	return append([]float64{g.level}, g.free.solve(len(g.zy), features, beta)...)
}

// LossAt is the loss of the model with these free parameters, as Free lays them out, and
// the listed coefficients. It uses nothing that Eliminate made.
func (g *Gram) LossAt(free []float64, features []int, beta []float64) float64 {
	v, product := g.expand(free[1:], features, beta), make([]float64, len(g.whole))
	combine(product, g.whole, v)
	bias := free[0] - g.level
	return (max(kernel.Dot(v, product), 0) + bias*bias) / 2
}

// expand returns the combination of the whole columns that is the residual, but for its sign.
func (g *Gram) expand(eliminated []float64, features []int, beta []float64) []float64 {
	v := make([]float64, len(g.whole))
	for k, j := range features {
		v[g.places[j]] = beta[k]
	}
	for f, place := range g.free.places {
		v[place] = eliminated[f]
	}
	v[len(v)-1] = -1
	return v
}

// Bend sets dst to the entries, for the features onto, of the Hessian times the vector
// that has the listed entries v. A quadratic loss has no boundary to approach, so it
// returns 0.
func (g *Gram) Bend(dst []float64, onto, features []int, v []float64) float64 {
	whole, product := make([]float64, len(g.zy)), make([]float64, len(g.zy))
	for k, j := range features {
		whole[j] = v[k]
	}
	combine(product, g.zz, whole)
	for k, j := range onto {
		dst[k] = product[j]
	}
	return 0
}

// Noise describes the features for the purposes of Rounding.
func (g *Gram) Noise() Noise { return g.noise }

// Rounding estimates the errors of an evaluation at the listed coefficients. Each product
// of two columns has an error of its own, which the coefficients magnify.
func (g *Gram) Rounding(features []int, beta []float64) Rounding {
	square := 0.0
	for i, x := range g.expand(g.free.solve(len(g.zy), features, beta), features, beta) {
		square += x * x * g.whole[i][i]
	}
	share, residual := productError(g.units.Rows), math.Sqrt(g.yy) // the residual is no larger
	out := Rounding{Loss: share * square, Gradient: share * math.Sqrt(square), Curvature: share, Residual: residual, Variance: 1}
	if g.free.exact && !slices.ContainsFunc(beta, func(x float64) bool { return x != 0 }) {
		out = Rounding{Curvature: share, Variance: 1}
	}
	if g.free.lost {
		out.Loss = math.Inf(1)
	}
	return out
}

// combine sets dst to Σ v[i]·rows[i].
func combine(dst []float64, rows [][]float64, v []float64) {
	clear(dst)
	sum := combination{dst: dst}
	for i, a := range v {
		if a != 0 {
			sum.add(a, rows[i], 0)
		}
	}
	sum.flush()
}
