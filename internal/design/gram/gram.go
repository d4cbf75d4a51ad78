package gram

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
)

// Loss is the least-squares loss ½·mean(y − Zβ)², held as ZᵀZ, Zᵀy and yᵀy. Its cost does
// not depend on the number of rows.
type Loss struct {
	units     design.Units
	zz        [][]float64
	zy        []float64
	yy, level float64
	// whole has the products of all the columns, with the response last. Eliminate does not change it.
	// places[j] is the index in whole of feature j.
	whole  [][]float64
	places []int
	free   elimination
	noise  design.Noise
	// magnification has that of design.Units for each column of whole.
	magnification []float64
}

// New returns the loss of the rows that m sums up. Its error is that of m.Standardize.
func New(m *design.Moments, prep design.Preparation) (*Loss, error) {
	whole, units, level, err := m.Standardize(prep)
	if err != nil {
		return nil, err
	}
	p := len(whole) - 1
	g := &Loss{units: units, level: level, whole: whole, places: design.Indices(p), noise: units.Noise(1)}
	g.zz, g.zy, g.yy = whole[:p], whole[p][:p], whole[p][p]
	g.magnification = slices.Repeat([]float64{1}, p+1)
	copy(g.magnification, units.Magnification)
	return g, nil
}

// Units returns the centres and scales of the penalised columns.
func (g *Loss) Units() design.Units { return g.units }

// WorkingSet returns an empty working set.
func (g *Loss) WorkingSet() *hessian.WorkingSet { return hessian.FromMatrix(g.zz) }

// Features returns the length of β.
func (g *Loss) Features() int { return len(g.zy) }

// Evaluate returns the loss at beta, and sets gradient to the negative gradient.
func (g *Loss) Evaluate(beta, gradient []float64) float64 {
	kernel.Combine(gradient, g.zz, beta)
	for j, zy := range g.zy {
		gradient[j] = zy - gradient[j]
	}
	return max(g.yy-kernel.Dot(beta, g.zy)-kernel.Dot(beta, gradient), 0) / 2
}

// EvaluateOn is Evaluate for vectors that have only the listed features' entries.
func (g *Loss) EvaluateOn(features []int, beta, gradient []float64) float64 {
	wholeGradient := make([]float64, len(g.zy))
	loss := g.Evaluate(kernel.Scatter(len(g.zy), features, beta), wholeGradient)
	for k, j := range features {
		gradient[k] = wholeGradient[j]
	}
	return loss
}

// Free returns the unpenalised parameters that are best for the listed coefficients. The first is the
// intercept on the scale of Z, which does not depend on β. Any eliminated coefficients follow.
func (g *Loss) Free(features []int, beta []float64) []float64 {
	return append([]float64{g.level}, g.free.solve(len(g.zy), features, beta)...)
}

// LossAt returns the loss of the model that has the listed coefficients and the given unpenalised
// parameters, in the order of Free. It uses nothing that Eliminate computed, and so can check it.
func (g *Loss) LossAt(free []float64, features []int, beta []float64) float64 {
	v, product := g.expand(free[1:], features, beta), make([]float64, len(g.whole))
	kernel.Combine(product, g.whole, v)
	bias := free[0] - g.level
	return (max(kernel.Dot(v, product), 0) + bias*bias) / 2
}

// expand returns the vector v for which [Z y]·v is the fitted values less the response.
func (g *Loss) expand(eliminated []float64, features []int, beta []float64) []float64 {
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

// HessianProduct multiplies the Hessian by the vector whose entry features[k] is v[k], and sets dst[k] to entry
// onto[k] of the product. It returns 0, since no move takes a quadratic loss towards a boundary.
func (g *Loss) HessianProduct(dst []float64, onto, features []int, v []float64) float64 {
	product := make([]float64, len(g.zy))
	kernel.Combine(product, g.zz, kernel.Scatter(len(g.zy), features, v))
	for k, j := range onto {
		dst[k] = product[j]
	}
	return 0
}

// Noise returns the sizes to which each feature's rounding errors are proportional.
func (g *Loss) Noise() design.Noise { return g.noise }

// Rounding estimates the errors of an evaluation at the listed coefficients. Each product
// of two columns has an error of its own, which the coefficients magnify.
func (g *Loss) Rounding(features []int, beta []float64) design.Rounding {
	square := 0.0
	for i, x := range g.expand(g.free.solve(len(g.zy), features, beta), features, beta) {
		x *= g.magnification[i]
		square += x * x * g.whole[i][i]
	}
	share, residual := design.ProductError(g.units.Rows), math.Sqrt(g.yy) // the residual is no larger
	out := design.Rounding{Loss: share * square, Gradient: share * math.Sqrt(square), Curvature: share, Residual: residual, Variance: 1}
	if g.free.exact && !slices.ContainsFunc(beta, func(x float64) bool { return x != 0 }) {
		out = design.Rounding{Curvature: share, Variance: 1}
	}
	if g.free.lost {
		out.Loss = math.Inf(1)
	}
	return out
}
