package loss

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Rows is the state of every row at the current linear predictors.
type Rows struct {
	y []float64
	// responses is for the squared loss. It has the response of each linear predictor, less its level and the offset.
	responses [][]float64

	weights []float64 // they sum to one
	roots   []float64 // of the weights, if there are several classes
	threads int

	eta      [][]float64
	residual [][]float64 // weight·(y − μ)
	// variance is that of each row's response or, with a predictor for each class, the
	// probabilities. A quadratic loss and the Cox loss need none, and leave it zero.
	variance [][]float64

	risk riskRows // empty unless the loss is Cox

	logY         []float64 // made when a Poisson loss is first evaluated
	losses, sums []float64 // scratch space for meanOver and sum
}

// frozen returns a copy of what Likelihood.Curve reads, which later evaluations do not change.
func (r *Rows) frozen(family *Family) *Rows {
	out := &Rows{weights: r.weights, roots: r.roots, threads: r.threads}
	switch {
	case family.Response == Time:
		out.risk.frozen = r.risk.curvature().Clone()
	case !family.Quadratic:
		for _, variance := range r.variance {
			out.variance = append(out.variance, slices.Clone(variance))
		}
	}
	return out
}

func vectors(count, length int) [][]float64 {
	out := make([][]float64, count)
	for k := range out {
		out[k] = kernel.Aligned[float64](length)
	}
	return out
}

// block is how many rows make one task.
const block = 1024

// each does a task on every block of rows, on several threads if that pays.
func (r *Rows) each(task func(lo, hi int)) {
	parallel.Ranges(parallel.Worth(r.threads, len(r.weights)*(8+len(r.variance))), len(r.weights), block, func(_, lo, hi int) { task(lo, hi) })
}

// sum adds up the results of a task on every block, in an order that does not depend on threads.
func (r *Rows) sum(task func(lo, hi int) float64) float64 {
	if r.sums == nil {
		r.sums = make([]float64, (len(r.y)+block-1)/block)
	}
	r.each(func(lo, hi int) { r.sums[lo/block] = task(lo, hi) })
	return floats.Sum(r.sums)
}

// meanOver returns the weighted mean of the losses of independent rows. A row that is left out
// may have an infinite loss.
func (r *Rows) meanOver(eta [][]float64, halfDeviances func(dst, y []float64, eta [][]float64)) float64 {
	if r.losses == nil {
		r.losses = make([]float64, len(r.y))
	}
	halfDeviances(r.losses, r.y, eta)
	return r.sum(func(lo, hi int) float64 { return kernel.WeightedSum(r.weights[lo:hi], r.losses[lo:hi]) })
}

// independent has the methods that are alike for most families of independent rows.
type independent struct{}

func (independent) Curve(dst [][]float64, r *Rows, src [][]float64) {
	kernel.Weigh(dst[0], src[0], r.weights, r.variance[0])
}

func (independent) Pearson(r *Rows) float64 {
	return r.sum(func(lo, hi int) (sum float64) {
		for k, residual := range r.residual {
			sum += kernel.Pearson(residual[lo:hi], r.weights[lo:hi], r.variance[k][lo:hi])
		}
		return sum
	})
}
