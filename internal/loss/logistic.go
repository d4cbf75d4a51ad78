package loss

import "math"

// Logistic is logistic regression: a row's loss is log(1 + e^η) − yη.
var Logistic = &Family{
	Name: "logistic", Response: TwoClasses, MaxCurvature: 0.25, RowBytes: 130,
	OffsetScale: "log-odds: give log(p/(1 - p)) for a probability p", Likelihood: logistic{},
}

type logistic struct{ independent }

// sigmoid returns the probabilities of 1 and of 0, each to full precision.
func sigmoid(eta float64) (one, zero float64) {
	e := math.Exp(-math.Abs(eta))
	likely := 1 / (1 + e)
	if eta < 0 {
		return e * likely, likely
	}
	return likely, e * likely
}

func (l logistic) Value(r *Rows, eta [][]float64) float64 { return r.meanOver(eta, l.HalfDeviances) }

func (logistic) Differentiate(r *Rows) {
	eta, residual, variance := r.eta[0], r.residual[0], r.variance[0]
	r.each(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			one, zero := sigmoid(eta[i])
			residual[i], variance[i] = r.weights[i]*(r.y[i]*zero-(1-r.y[i])*one), one*zero
		}
	})
}

func (logistic) Depletion(r *Rows, move [][]float64) (largest float64) {
	for i, x := range move[0] {
		if w := r.weights[i]; w > 0 {
			mean := r.y[i] - r.residual[0][i]/w
			largest = max(largest, mean*x, (mean-1)*x)
		}
	}
	return largest
}

func (logistic) Predict(eta [][]float64) [][]float64 {
	probabilities := vectors(2, len(eta[0]))
	for i, x := range eta[0] {
		probabilities[1][i], probabilities[0][i] = sigmoid(x)
	}
	return probabilities
}

func (logistic) HalfDeviances(dst, y []float64, eta [][]float64) {
	for i, x := range eta[0] {
		margin := (2*y[i] - 1) * x
		dst[i] = math.Log1p(math.Exp(-math.Abs(margin))) + max(-margin, 0)
	}
}
