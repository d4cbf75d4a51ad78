package loss

import "owlreg/internal/kernel"

// Proportions is the logistic loss for a response that is a share of successes: a row's loss is
// y·log(y/μ) + (1 − y)·log((1 − y)/(1 − μ)). It is not among the Families, since the response, and not a
// name, tells it from Logistic.
var Proportions = &Family{
	Name: Logistic.Name, Response: Proportion, Independent: true, MaxCurvature: Logistic.MaxCurvature, RowBytes: Logistic.RowBytes,
	OffsetScale: Logistic.OffsetScale, Likelihood: proportions{},
}

// proportions has the derivatives of logistic, which hold for any response from 0 to 1.
type proportions struct{ logistic }

func (p proportions) Value(r *Rows, eta [][]float64) float64 {
	return r.sum(func(lo, hi int) float64 {
		var losses [block]float64
		p.HalfDeviances(losses[:], r.y[lo:hi], [][]float64{eta[0][lo:hi]})
		return kernel.WeightedSum(r.weights[lo:hi], losses[:])
	})
}

// Predict returns the probability of a success.
func (p proportions) Predict(eta [][]float64) [][]float64 { return p.logistic.Predict(eta)[1:] }

// HalfDeviances adds up the Poisson losses of the successes and of the failures. Neither is ever negative,
// so the sum keeps its digits where the fit is nearly exact.
func (proportions) HalfDeviances(dst, y []float64, eta [][]float64) {
	var outcomes, shares, logShares, logMeans, losses [block]float64
	for lo := 0; lo < len(eta[0]); lo += block {
		size := min(block, len(eta[0])-lo)
		clear(dst[lo:][:size])
		for _, outcome := range []float64{0, 1} {
			for i, success := range y[lo:][:size] {
				outcomes[i], shares[i] = outcome, (1-outcome)+(2*outcome-1)*success
			}
			kernel.LogisticLosses(logMeans[:], outcomes[:size], eta[0][lo:])
			kernel.Scale(logMeans[:size], -1)
			kernel.Log(logShares[:], shares[:size])
			kernel.PoissonLosses(losses[:], shares[:size], logShares[:], logMeans[:], maxLog)
			kernel.Axpy(dst[lo:], 1, losses[:size])
		}
	}
}
