package design

import (
	"math"

	"owlreg/internal/kernel"
)

// sample is the rows in use, as weights that sum to one. Other rows weigh zero.
type sample struct {
	weights, ones []float64
	total         float64 // of the weights as given
	count         int
	first         int // a row in use
}

func newSample(rows int, weights []float64) sample {
	s := sample{weights: kernel.Aligned[float64](rows), ones: kernel.Aligned[float64](rows)}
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

// summarize takes two passes, the second about the mean, so that a large mean
// costs the variance no digits.
func (s sample) summarize(c Column) summary {
	var out summary
	if c.Dense() {
		shift, _ := kernel.Moments(c.Values, c.Values[s.first], s.weights)
		out.mean = c.Values[s.first] + shift
		_, out.variance = kernel.Moments(c.Values, out.mean, s.weights)
	} else {
		stored := 0.0
		for k, i := range c.Index {
			out.mean += s.weights[i] * c.Values[k]
			stored += s.weights[i]
		}
		out.variance = max(1-stored, 0) * out.mean * out.mean
		for k, i := range c.Index {
			d := c.Values[k] - out.mean
			out.variance += s.weights[i] * d * d
		}
	}
	if out.variance <= 1e-12*out.mean*out.mean || out.variance < minSpread*minSpread {
		if low, high := s.extremes(c); low == high {
			return summary{mean: low, constant: true}
		}
	}
	return out
}

func (s sample) extremes(c Column) (low, high float64) {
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
