package selection

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/loss"
	"owlreg/internal/selection/whiten"
)

// Effect is a feature's coefficient in the data's units, with a 95% interval.
type Effect struct{ Coefficient, Low, High float64 }

// estimate is what is known of a column's coefficient.
type estimate struct {
	// score is its z-score or, with several linear predictors, the sum of their magnitudes.
	score float64
	// effect is nil with several linear predictors, and for a column that the others of its block span.
	effect *Effect
}

// estimate returns one for each column of some ranked sets of blocks, of which so many are discoveries. It is that of the regression
// on the leads of the discoveries, with the column's block in place of its own set's lead.
func (s *sampler) estimate(ctx context.Context, sets [][]int, discoveries int) (map[int]estimate, error) {
	var leads []int
	for _, set := range sets[:discoveries] {
		leads = append(leads, set[0])
	}
	r, err := s.newRegression(ctx, leads)
	if err != nil {
		return nil, err
	}
	estimates := map[int]estimate{}
	for rank, set := range sets {
		inverse := r.inverse
		if rank < discoveries {
			inverse = r.without(r.starts[rank], r.starts[rank+1])
		}
		for _, block := range set {
			r.add(estimates, s.independentColumns(block), inverse)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return estimates, nil
}

// independentColumns lists the columns of a block of the working set, less those that the others span.
func (s *sampler) independentColumns(block int) []int {
	place, _ := slices.BinarySearch(s.working.blocks, block)
	return s.working.bases[place].columns
}

// regression is weighted least squares on some base columns, to which one block at a time is added. Under a link
// function it is a step of Newton's method from the fit to the base.
//
// The coefficients solve Uᵀ(y − Tβ) = ridge·β. U has the whitened columns. So has T, except under the Cox loss, where
// they are first multiplied by the Hessian, over the weights that approximate it.
type regression struct {
	*sampler
	// response and whitener hide those of the sampler.
	response workingResponse
	whitener *whiten.Whitener
	ridge    float64
	// y has the whitened responses, and u and t the base. The columns of lead k are those from starts[k] to starts[k+1].
	y, u, t [][]float64
	starts  []int
	// inverse is that of UᵀT + ridge, or nil if the base is empty.
	inverse *mat.Dense
}

func (s *sampler) newRegression(ctx context.Context, leads []int) (*regression, error) {
	r := &regression{sampler: s, response: s.plainResponse(), whitener: s.whitener}
	if hasLink(s.data) {
		fit, err := s.refit(ctx, leads)
		if err != nil {
			return nil, err
		}
		r.response, r.ridge = s.approximate(fit.Eta[0]), 1/(priorSpread*priorSpread)
		r.whitener = s.rows.Estimate(whiten.Pilot{Weights: r.response.weights, Residuals: [][]float64{r.response.residual}})
	} else if kindOf(s.data) == bounded { // The sampler's weights are lowered where the effects are, which would shrink them.
		r.whitener = s.rows.Estimate(whiten.Pilot{Weights: r.response.weights, Residuals: s.residuals(s.ensemble.Recent()[0][0])})
	}
	var base [][]float64
	r.y = whiten.Padded(r.response.values...)
	if r.response.curvature != nil {
		// Projection takes out the unpenalised columns only where U is T, so here they join the base.
		r.whitener, base = r.whitener.Unprojected(), whiten.Padded(s.rows.Free[1:]...)
		kernel.Axpy(r.y[0], -1, r.response.residual)
		r.curve(r.y)
		kernel.Axpy(r.y[0], 1, r.response.residual)
	}
	r.whitener.Apply(r.y...)
	r.starts = []int{len(base)}
	for _, lead := range leads {
		base = append(base, s.standardized(new(kernel.Grid), s.independentColumns(lead))...)
		r.starts = append(r.starts, len(base))
	}
	if r.u, r.t = r.images(base); len(base) > 0 {
		r.inverse = r.invert(r.u, r.t, r.starts[0])
	}
	return r, nil
}

// curve multiplies some vectors by the Cox loss's Hessian, and divides them by the weights.
func (r *regression) curve(vectors [][]float64) {
	product := make([]float64, len(r.response.weights))
	for _, v := range vectors {
		r.response.curvature.Apply(product, v[:len(product)])
		for _, i := range r.rows.Used {
			v[i] = product[i] / r.response.weights[i]
		}
	}
}

// images returns the columns of U and of T for some vectors of rows, which it spoils.
func (r *regression) images(vectors [][]float64) (u, t [][]float64) {
	t = vectors
	if r.response.curvature != nil {
		t = whiten.Padded(vectors...)
		r.curve(t)
		r.whitener.Apply(t...)
	}
	r.whitener.Apply(vectors...)
	return vectors, t
}

// invert returns the inverse of UᵀT + ridge. The ridge spares so many columns at the start.
func (r *regression) invert(u, t [][]float64, unpenalized int) *mat.Dense {
	const trace = 1e-12 // Leads may be collinear, and this much keeps their matrix invertible.
	matrix := products(u, t)
	for a := range u {
		diagonal := max(matrix.At(a, a), 0)*(1+trace) + trace*trace
		if a >= unpenalized {
			diagonal += r.ridge
		}
		matrix.Set(a, a, diagonal)
	}
	_ = matrix.Inverse(matrix) // The error only says that the matrix is ill-conditioned. A result that is not finite is left out.
	return matrix
}

// products returns those of each of some vectors with each of some others.
func products(left, right [][]float64) *mat.Dense {
	matrix, rows := mat.NewDense(len(left), len(right), nil), make([][]float64, len(left))
	for a := range rows {
		rows[a] = matrix.RawRowView(a)
	}
	kernel.AddProducts(rows, left, right)
	return matrix
}

// without returns the inverse for the base less the columns from lo to hi, with zeros in their rows and columns.
func (r *regression) without(lo, hi int) *mat.Dense {
	inverse := mat.DenseCopyOf(r.inverse)
	for a := lo; a < hi; a++ {
		pivot := slices.Clone(inverse.RawRowView(a))
		for b := range pivot {
			row := inverse.RawRowView(b)
			kernel.Axpy(row, -row[a]/pivot[a], pivot)
		}
	}
	return inverse
}

// partial subtracts from each vector v its fit by a base: along·inverse·acrossᵀ·v.
func partial(vectors, along, across [][]float64, inverse mat.Matrix) {
	var coefficients mat.Dense
	coefficients.Mul(inverse, products(across, vectors))
	for k, v := range vectors {
		for a, column := range along {
			kernel.Axpy(v, -coefficients.At(a, k), column)
		}
	}
}

// add estimates the coefficients of some columns, beside the part of the base that has the given inverse.
//
// A standard error is the larger of the usual one and the sandwich estimate, which does not rely on the weights being right.
func (r *regression) add(estimates map[int]estimate, columns []int, inverse *mat.Dense) {
	u, t := r.images(r.standardized(new(kernel.Grid), columns))
	u, residuals := whiten.Padded(u...), whiten.Padded(r.y...)
	if inverse != nil {
		partial(u, r.u, r.t, inverse.T())
	}
	own := r.invert(u, t, 0)
	var coefficients mat.Dense
	coefficients.Mul(own, products(u, r.y))
	for k, residual := range residuals {
		for a, column := range t {
			kernel.Axpy(residual, -coefficients.At(a, k), column)
		}
	}
	freedom := float64(r.whitener.Freedom - len(columns))
	if inverse != nil {
		partial(residuals, r.t, r.u, inverse)
		freedom -= float64(len(r.u))
		if r.inverse != inverse { // The set's own lead is out of the base.
			freedom += float64(len(columns))
		}
	}
	if freedom < 1 {
		return
	}
	influence, quantile := make([]float64, len(u[0])), distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)
	for a, column := range columns {
		kernel.Combine(influence, u, own.RawRowView(a))
		var e estimate
		for k, residual := range residuals {
			sandwich := 0.0
			for i, value := range residual {
				sandwich += influence[i] * influence[i] * value * value
			}
			coefficient, usual := coefficients.At(a, k), own.At(a, a)*r.dispersion(residual, freedom)
			spread := math.Sqrt(max(usual, sandwich*float64(len(r.rows.Used))/freedom, design.Collinearity*design.Collinearity*coefficient*coefficient))
			factor := r.columns.Standardized().Units().Factor[column]
			effect := Effect{coefficient * factor, (coefficient - quantile*spread) * factor, (coefficient + quantile*spread) * factor}
			switch {
			case !(spread > 0) || math.IsInf(effect.High-effect.Low, 0) || floats.HasNaN([]float64{effect.Low, effect.High}):
			case r.Study.Signed:
				e = estimate{coefficient / spread, &effect}
			default:
				e.score += math.Abs(coefficient / spread)
			}
		}
		estimates[column] = e
	}
}

// dispersion returns the variance of the whitened noise. The losses of classes and of times fix it at 1, and that of counts at 1 or more.
func (r *regression) dispersion(residual []float64, freedom float64) float64 {
	switch estimated := kernel.Dot(residual, residual) / freedom; r.data.Loss.Response {
	case loss.TwoClasses, loss.Time:
		return 1
	case loss.Count:
		return max(estimated, 1)
	default:
		return estimated
	}
}
