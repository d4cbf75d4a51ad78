package encode

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
)

// refill returns x with some gaps filled by the means of the rows that train marks.
func refill(x *design.Matrix, gaps []dataset.Gaps, weights []float64, train []bool) design.Storage {
	columns := slices.Clone(x.Columns)
	for _, g := range gaps {
		values := slices.Clone(columns[g.Feature].Values)
		for _, i := range g.Rows {
			values[i] = math.NaN()
		}
		Fill(values, mean(values, weights, train))
		columns[g.Feature] = design.Column{Values: values}
	}
	return &design.Matrix{Rows: x.Rows, Columns: columns}
}

// mean returns the mean of the values that are present, in the rows where use is true or,
// if use is nil, in all. Nil weights are equal. If no value counts, the mean is
// 0: the column is then constant in those rows, whatever fills it.
func mean(values, weights []float64, use []bool) float64 {
	weight := func(i int) float64 {
		switch {
		case math.IsNaN(values[i]) || use != nil && !use[i]:
			return 0
		case weights == nil:
			return 1
		}
		return weights[i]
	}
	// Summing differences from the heaviest value keeps a large offset from
	// swamping them, and gives a constant column exactly its constant. The
	// scale, and weights of at most 1, keep the sum finite.
	const scale = 0x1p-34
	origin, heaviest := 0.0, 0.0
	for i, value := range values {
		if w := weight(i); w > heaviest {
			origin, heaviest = value*scale, w
			if weights == nil {
				break
			}
		}
	}
	if heaviest == 0 {
		return 0
	}
	sum, total := 0.0, 0.0
	for i, value := range values {
		if w := weight(i); w > 0 {
			if weights != nil {
				w /= heaviest
			}
			sum += w * (value*scale - origin)
			total += w
		}
	}
	return max(-math.MaxFloat64, min((origin+sum/total)/scale, math.MaxFloat64))
}

// mean returns the weighted mean of a numeric column.
func (c *Column) mean(weights []float64) float64 {
	if !c.IsSparse {
		return mean(c.Values, weights, nil)
	}
	// The zeros count as one more value, with all their weight.
	values, shares, zeros := append(slices.Clip(c.Values), 0), make([]float64, 0, len(c.index)+1), float64(c.frame.Rows)
	if weights != nil {
		zeros = floats.Sum(weights)
	}
	for _, i := range c.index {
		weight := 1.0
		if weights != nil {
			weight = weights[i]
		}
		shares, zeros = append(shares, weight), zeros-weight
	}
	return mean(values, append(shares, max(zeros, 0)), nil)
}
