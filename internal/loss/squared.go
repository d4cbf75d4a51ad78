package loss

import (
	"owlreg/internal/dataio/memory"
	"owlreg/internal/kernel"
)

// Squared is least squares: a row's loss is ½(y − η)².
var Squared = &Family{Name: "squared", Quadratic: true, Independent: true, MaxCurvature: 1, RowBytes: memory.PerRowSquared, Likelihood: squared{}}

type squared struct{}

func (s squared) Value(r *Rows, eta [][]float64) float64 { return r.meanOver(eta, s.HalfDeviances) }

func (squared) Differentiate(r *Rows) {
	residual := r.residual[0]
	copy(residual, r.y)
	kernel.Axpy(residual, -1, r.eta[0])
	kernel.Standardize(residual, residual, 0, 1, r.weights)
}

func (squared) Curve(dst [][]float64, r *Rows, src [][]float64) {
	kernel.Standardize(dst[0], src[0], 0, 1, r.weights)
}

// Pearson is twice the loss. The variances serve as a vector of zeros.
func (squared) Pearson(r *Rows) float64 {
	return kernel.DotDifferences(r.y, r.eta[0], r.residual[0], r.variance[0])
}

// Depletion is 0, because a mean may be any number.
func (squared) Depletion(*Rows, [][]float64) float64 { return 0 }

func (squared) Predict(eta [][]float64) [][]float64 { return eta }

func (squared) HalfDeviances(dst, y []float64, eta [][]float64) {
	for i, x := range eta[0] {
		dst[i] = (y[i] - x) * (y[i] - x) / 2
	}
}
