package design

import (
	"math"

	"owlreg/internal/kernel"
)

// Sample is the rows that a fit uses, given as weights that sum to one. The other rows have weight zero.
type Sample struct {
	weights, ones []float64
	total         float64 // the sum of the weights as they were given
	count         int
	first         int // the first row in use
}

func newSample(rows int, weights []float64) *Sample {
	s := &Sample{weights: kernel.Aligned[float64](rows), ones: kernel.Aligned[float64](rows)}
	for i := rows - 1; i >= 0; i-- {
		s.ones[i], s.weights[i] = 1, 1
		if weights != nil {
			s.weights[i] = weights[i]
		}
		if s.weights[i] > 0 {
			s.total, s.count, s.first = s.total+s.weights[i], s.count+1, i
		}
	}
	for i := range s.weights {
		s.weights[i] /= s.total
	}
	return s
}

// Weights returns each row's share of the total weight. The caller must not write to it.
func (s *Sample) Weights() []float64 { return s.weights }

// Summarize returns the Summary of a column over the rows in use. It takes two passes, the second about
// the mean, so that a large mean costs the variance no digits.
func (s *Sample) Summarize(c Column) Summary {
	var out Summary
	if c.Dense() {
		shift, _ := kernel.Moments(c.Values, c.Values[s.first], s.weights)
		out.Mean = c.Values[s.first] + shift
		_, out.Variance = kernel.Moments(c.Values, out.Mean, s.weights)
	} else {
		stored := 0.0
		for k, i := range c.Index {
			out.Mean += s.weights[i] * c.Values[k]
			stored += s.weights[i]
		}
		out.Variance = max(1-stored, 0) * out.Mean * out.Mean
		for k, i := range c.Index {
			d := c.Values[k] - out.Mean
			out.Variance += s.weights[i] * d * d
		}
	}
	if out.Variance <= 1e-12*out.Mean*out.Mean || out.Variance < minSpread*minSpread {
		if low, high := s.Extremes(c); low == high {
			return Summary{Mean: low, Constant: true}
		}
	}
	return out
}

// Extremes returns the least and the greatest value of a column over the rows in use.
func (s *Sample) Extremes(c Column) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	seen := 0
	for k, x := range c.Values {
		i := k
		if !c.Dense() {
			i = int(c.Index[k])
		}
		if s.weights[i] > 0 {
			low, high, seen = min(low, x), max(high, x), seen+1
		}
	}
	if seen < s.count {
		low, high = min(low, 0), max(high, 0)
	}
	return low, high
}
