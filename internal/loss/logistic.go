package loss

import "owlreg/internal/kernel"

// Logistic is logistic regression: a row's loss is log(1 + e^η) − yη.
var Logistic = &Family{
	Name: "logistic", Response: TwoClasses, Independent: true, MaxCurvature: 0.25, RowBytes: 130,
	OffsetScale: "log-odds: give log(p/(1 - p)) for a probability p", Likelihood: logistic{},
}

type logistic struct{ independent }

func (logistic) Value(r *Rows, eta [][]float64) float64 {
	return r.sum(func(lo, hi int) float64 {
		var losses [block]float64
		kernel.LogisticLosses(losses[:], r.y[lo:hi], eta[0][lo:hi])
		return kernel.WeightedSum(r.weights[lo:hi], losses[:])
	})
}

func (logistic) Differentiate(r *Rows) {
	r.each(func(lo, hi int) {
		kernel.LogisticResiduals(r.residual[0][lo:hi], r.variance[0][lo:hi], r.y[lo:hi], r.weights[lo:hi], r.eta[0][lo:hi])
	})
}

func (logistic) Depletion(r *Rows, move [][]float64) float64 {
	return kernel.LogisticDepletion(r.residual[0], r.y, r.weights, move[0])
}

func (logistic) Predict(eta [][]float64) [][]float64 {
	probabilities := vectors(2, len(eta[0]))
	kernel.Sigmoid(probabilities[1], probabilities[0], eta[0])
	return probabilities
}

func (logistic) HalfDeviances(dst, y []float64, eta [][]float64) {
	kernel.LogisticLosses(dst, y[:len(eta[0])], eta[0])
}
