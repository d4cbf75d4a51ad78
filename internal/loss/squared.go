package loss

import (
	"owlreg/internal/kernel"
	"owlreg/internal/memory"
)

// Squared is least squares: a row's loss is ½(y − η)². Several responses each have a linear predictor, and their
// losses add up.
var Squared = &Family{Name: "squared", Quadratic: true, Independent: true, MaxCurvature: 1, RowBytes: memory.PerRowSquared, Likelihood: squared{}}

type squared struct{}

func (s squared) Value(r *Rows, eta [][]float64) (sum float64) {
	for k, y := range r.responses {
		sum += r.meanOver(eta[k:k+1], func(dst, _ []float64, eta [][]float64) { s.HalfDeviances(dst, y, eta) })
	}
	return sum
}

func (squared) Differentiate(r *Rows) {
	for k, residual := range r.residual {
		copy(residual, r.responses[k])
		kernel.Axpy(residual, -1, r.eta[k])
		kernel.Standardize(residual, residual, 0, 1, r.weights)
	}
}

func (squared) Curve(dst [][]float64, r *Rows, src [][]float64) {
	for k := range src {
		kernel.Standardize(dst[k], src[k], 0, 1, r.weights)
	}
}

// Pearson is twice the loss. The variances serve as a vector of zeros.
func (squared) Pearson(r *Rows) (sum float64) {
	for k, y := range r.responses {
		sum += kernel.DotDifferences(y, r.eta[k], r.residual[k], r.variance[0])
	}
	return sum
}

// Depletion is 0, because a mean may be any number.
func (squared) Depletion(*Rows, [][]float64) float64 { return 0 }

func (squared) Predict(eta [][]float64) [][]float64 { return eta }

func (squared) HalfDeviances(dst, y []float64, eta [][]float64) {
	for i, x := range eta[0] {
		dst[i] = (y[i] - x) * (y[i] - x) / 2
	}
}
