package loss

import "owlreg/internal/kernel"

// Multinomial is multinomial regression: a row's loss is log Σₖ e^ηₖ − η_y.
var Multinomial = &Family{
	Name: "multinomial", Response: AnyClasses, PerClass: true, Independent: true, MaxCurvature: 0.5, RowBytes: 220,
	Likelihood: multinomial{},
}

type multinomial struct{ independent }

func (multinomial) Value(r *Rows, eta [][]float64) float64 {
	return r.sum(func(lo, hi int) float64 {
		var losses [block]float64
		kernel.SoftmaxLosses(losses[:], eta, r.y, lo, hi)
		return kernel.WeightedSum(r.weights[lo:hi], losses[:])
	})
}

func (multinomial) Differentiate(r *Rows) {
	r.each(func(lo, hi int) { kernel.SoftmaxResiduals(r.residual, r.variance, r.eta, r.y, r.weights, lo, hi) })
}

// Curve multiplies each row by diag(μ) − μμᵀ.
func (multinomial) Curve(dst [][]float64, r *Rows, src [][]float64) {
	kernel.SoftmaxCurve(dst, r.variance, src, r.weights, 0, len(r.weights))
}

func (multinomial) Depletion(r *Rows, move [][]float64) float64 {
	return kernel.SoftmaxDepletion(r.variance, move, r.weights, 0, len(r.weights))
}

func (multinomial) Predict(eta [][]float64) [][]float64 {
	probabilities := vectors(len(eta), len(eta[0]))
	kernel.Softmax(probabilities, eta, 0, len(eta[0]))
	return probabilities
}

func (multinomial) HalfDeviances(dst, y []float64, eta [][]float64) {
	kernel.SoftmaxLosses(dst, eta, y, 0, len(y))
}
