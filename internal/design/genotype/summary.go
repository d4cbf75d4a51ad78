package genotype

import (
	"math"

	"owlreg/internal/design"
)

// Summarize implements design.Storage.
func (s *Storage) Summarize(j int, rows *design.Sample) design.Summary {
	summary, _, _ := s.Summarizer(rows)(j)
	return summary
}

// Extremes implements design.Storage.
func (s *Storage) Extremes(j int, rows *design.Sample) (low, high float64) {
	_, low, high = s.Summarizer(rows)(j)
	return low, high
}

// Summarizer implements design.PackedStorage.
func (s *Storage) Summarizer(rows *design.Sample) func(j int) (summary design.Summary, low, high float64) {
	tally := s.tallier(rows.Weights())
	return func(j int) (summary design.Summary, low, high float64) {
		c := &s.columns[j]
		if c.covariate != 0 {
			low, high = rows.Extremes(s.covariates[c.covariate-1])
			return rows.Summarize(s.covariates[c.covariate-1]), low, high
		}
		weights, values := tally.of(c), c.values()
		total, low, high := 0.0, math.Inf(1), math.Inf(-1)
		for code, weight := range weights {
			if weight > 0 {
				total, summary.Mean = total+weight, summary.Mean+weight*values[code]
				low, high = min(low, values[code]), max(high, values[code])
			}
		}
		if !(low < high) {
			return design.Summary{Mean: min(low, 2), Constant: true}, low, high
		}
		summary.Mean /= total
		for code, weight := range weights {
			summary.Variance += weight / total * (values[code] - summary.Mean) * (values[code] - summary.Mean)
		}
		return summary, low, high
	}
}
