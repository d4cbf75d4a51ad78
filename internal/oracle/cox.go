package oracle

import (
	"math"
	"slices"
)

// Survival has the times of a Cox regression. Every vector has all the rows.
type Survival struct {
	Start, Stop []float64
	Event       []bool
	Strata      []int
	Efron       bool
}

// AtRisk reports whether row j is at risk at the stop of row i.
func (s Survival) AtRisk(j, i int) bool {
	return s.Strata[j] == s.Strata[i] && s.Start[j] < s.Stop[i] && s.Stop[i] <= s.Stop[j]
}

// Tied reports whether rows i and j are events of one time and stratum.
func (s Survival) Tied(j, i int) bool {
	return s.Event[i] && s.Event[j] && s.Strata[j] == s.Strata[i] && s.Stop[j] == s.Stop[i]
}

// Factor is one event's factor of the partial likelihood.
type Factor struct {
	// Row is the event's, and Weight is the mean weight of those that are tied with it.
	Row    int
	Weight float64
	// Observed has each row's share of the tied events' weight, and Fitted its share of the hazard.
	Observed, Fitted []float64
	// Divergence is that from Observed to Fitted, and LogHazard is the logarithm of the risk set's Σ w·e^η.
	Divergence, LogHazard float64
}

// Factors lists those of all the events of positive weight. Each takes a pass over all the rows.
func (s Survival) Factors(weights, eta []float64) (factors []Factor) {
	for i := range eta {
		if !s.Event[i] || weights[i] == 0 {
			continue
		}
		var count, earlier, total float64
		for j, w := range weights {
			if s.Tied(j, i) && w > 0 {
				count, total = count+1, total+w
				if j < i && s.Efron {
					earlier++
				}
			}
		}
		left := 1 - earlier/count
		f := Factor{Row: i, Weight: total / count, Observed: make([]float64, len(eta)), Fitted: make([]float64, len(eta))}
		logs := slices.Repeat([]float64{math.Inf(-1)}, len(eta))
		for j, w := range weights {
			if s.Tied(j, i) && w > 0 {
				f.Observed[j], logs[j] = w/total, math.Log(left*w)+(eta[j]-eta[i])
			} else if s.AtRisk(j, i) && w > 0 {
				logs[j] = math.Log(w) + (eta[j] - eta[i])
			}
		}
		normal := logSumExp(logs)
		for j, x := range logs {
			f.Fitted[j] = math.Exp(x - normal)
			if f.Observed[j] > 0 {
				f.Divergence += f.Observed[j] * (math.Log(f.Observed[j]) - x + normal)
			}
		}
		f.LogHazard = normal + eta[i]
		factors = append(factors, f)
	}
	return factors
}

// Loss returns the saturated partial log-likelihood less that of some predictors, and its gradient in them.
func (s Survival) Loss(weights, eta []float64) (loss float64, gradient []float64) {
	gradient = make([]float64, len(eta))
	for _, f := range s.Factors(weights, eta) {
		loss += f.Weight * f.Divergence
		for j := range gradient {
			gradient[j] += f.Weight * (f.Fitted[j] - f.Observed[j])
		}
	}
	return loss, gradient
}

// Concordance returns Harrell's C from every pair of rows, or NaN if none can be compared.
func (s Survival) Concordance(weights, scores []float64) float64 {
	var all, concordant float64
	for i := range scores {
		for j := range scores {
			if !s.Event[i] || !s.AtRisk(j, i) || s.Tied(j, i) {
				continue
			}
			all += weights[i] * weights[j]
			if scores[i] > scores[j] {
				concordant += weights[i] * weights[j]
			} else if scores[i] == scores[j] {
				concordant += weights[i] * weights[j] / 2
			}
		}
	}
	return concordant / all
}
