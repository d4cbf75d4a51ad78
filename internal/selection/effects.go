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
		others, inverse := len(r.u), r.inverse
		if rank < discoveries {
			others, inverse = others-(r.starts[rank+1]-r.starts[rank]), r.without(r.starts[rank], r.starts[rank+1])
		}
		for _, block := range set {
			r.add(estimates, s.independentColumns(block), others, inverse)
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
// The coefficients solve Uᵀ(y − Tβ) = 0. U has the whitened columns. So has T, except under the Cox loss, where
// they are first multiplied by the Hessian, over the weights that approximate it. After the data's rows comes one
// for the prior of each base column.
type regression struct {
	*sampler
	// response and whitener hide those of the sampler.
	response workingResponse
	whitener *whiten.Whitener
	// ridge is the precision of a coefficient's prior.
	ridge float64
	// y has the whitened responses, and u and t the base. The columns of lead k are those from starts[k] to starts[k+1].
	y, u, t [][]float64
	starts  []int
	// inverse is that of UᵀT, or nil if the base is empty.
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
	r.u, r.t = r.images(base)
	r.y = r.extended(r.y)
	for a := range base {
		// Leads may be collinear, and even this little keeps their matrix invertible.
		precision := 1e-14 * max(kernel.Dot(r.u[a], r.u[a]), 1)
		if a >= r.starts[0] {
			precision += r.ridge
		}
		r.u[a][s.columns.Rows()+a], r.t[a][s.columns.Rows()+a] = math.Sqrt(precision), math.Sqrt(precision)
	}
	if len(base) > 0 {
		r.inverse = invert(products(r.u, r.t))
	}
	return r, nil
}

// extended returns copies of some vectors, with room for the rows of the priors.
func (r *regression) extended(vectors [][]float64) [][]float64 {
	copies := make([][]float64, len(vectors))
	for k, v := range vectors {
		copies[k] = make([]float64, kernel.Pad(r.columns.Rows()+r.starts[len(r.starts)-1]))
		copy(copies[k], v)
	}
	return copies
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
	return r.extended(vectors), r.extended(t)
}

// invert replaces a matrix by its inverse.
func invert(matrix *mat.Dense) *mat.Dense {
	_ = matrix.Inverse(matrix) // The error only says that it is ill-conditioned. An estimate that is not finite is left out.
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

// partial subtracts from each vector v its fit by a base: along·inverse·acrossᵀ·v. Where the base is nearly collinear,
// as wavelengths are, it takes further passes to remove the errors of the inverse.
func partial(vectors, along, across [][]float64, inverse mat.Matrix) {
	for range 3 {
		var coefficients mat.Dense
		coefficients.Mul(inverse, products(across, vectors))
		for k, v := range vectors {
			for a, column := range along {
				kernel.Axpy(v, -coefficients.At(a, k), column)
			}
		}
	}
}

// add estimates the coefficients of some columns, beside so many of the base, which have the given inverse.
//
// A standard error is the larger of the usual one and the sandwich estimate, which does not rely on the weights being right.
func (r *regression) add(estimates map[int]estimate, columns []int, others int, inverse *mat.Dense) {
	u, t := r.images(r.standardized(new(kernel.Grid), columns))
	residuals, freedom := r.extended(r.y), float64(r.whitener.Freedom-others-len(columns))
	if others > 0 {
		partial(u, r.u, r.t, inverse.T())
		partial(slices.Concat(t, residuals), r.t, r.u, inverse)
	}
	own := products(u, t)
	for a := range columns {
		own.Set(a, a, own.At(a, a)+r.ridge)
	}
	var coefficients mat.Dense
	coefficients.Mul(invert(own), products(u, residuals))
	for k, residual := range residuals {
		for a, column := range t {
			kernel.Axpy(residual, -coefficients.At(a, k), column)
		}
		clear(residual[r.columns.Rows():])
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
