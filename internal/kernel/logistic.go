package kernel

import "math"

// Sigmoid sets the probabilities of 1 and of 0 from the log-odds eta, each to full precision.
func Sigmoid(one, zero, eta []float64) { sigmoid(one[:len(eta)], zero, eta) }

func sigmoidGo(one, zero, eta []float64) {
	for i := range one {
		one[i], zero[i] = probabilities(eta[i])
	}
}

func probabilities(eta float64) (one, zero float64) {
	odds := math.Exp(-math.Abs(eta))
	likely := 1 / (1 + odds)
	if eta < 0 {
		return odds * likely, likely
	}
	return likely, odds * likely
}

// LogisticLosses sets dst[i] = log(1 + e^eta[i]) − y[i]·eta[i], where y[i] is 0 or 1.
func LogisticLosses(dst, y, eta []float64) { logisticLosses(dst[:len(y)], y, eta) }

func logisticLossesGo(dst, y, eta []float64) {
	for i := range dst {
		against := (1 - 2*y[i]) * eta[i]
		dst[i] = math.Log1p(math.Exp(-math.Abs(against))) + max(against, 0)
	}
}

// LogisticResiduals sets residual[i] = w[i]·(y[i] − μ) and variance[i] = μ(1 − μ), where μ is the
// probability of 1. Both keep their digits when μ rounds to 1.
func LogisticResiduals(residual, variance, y, w, eta []float64) {
	logisticResiduals(residual[:len(y)], variance, y, w, eta)
}

func logisticResidualsGo(residual, variance, y, w, eta []float64) {
	for i := range residual {
		one, zero := probabilities(eta[i])
		residual[i], variance[i] = w[i]*(y[i]*zero-(1-y[i])*one), one*zero
	}
}

// LogisticDepletion returns the largest share of either probability that a move of the log-odds
// takes away, to first order, in a row of positive weight. residual is from LogisticResiduals.
func LogisticDepletion(residual, y, w, move []float64) float64 {
	return logisticDepletion(residual, y, w, move)
}

func logisticDepletionGo(residual, y, w, move []float64) (share float64) {
	for i, r := range residual {
		if w[i] > 0 {
			mean := y[i] - r/w[i]
			share = max(share, mean*move[i], (mean-1)*move[i])
		}
	}
	return share
}
