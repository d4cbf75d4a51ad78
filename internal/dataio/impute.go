package dataio

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/design"
)

// filledCells lists the cells of a dense feature that hold its mean.
type filledCells struct {
	feature int
	rows    []int32
}

// setMatrix makes x the rows' features. filled lists its cells that hold a mean.
func (r *Rows) setMatrix(x *design.Matrix, filled []filledCells) {
	r.X, r.filled = x, filled
	if filled == nil {
		return
	}
	r.impute = func(train []bool) design.Storage {
		columns := slices.Clone(x.Columns)
		for _, cells := range filled {
			values := slices.Clone(columns[cells.feature].Values)
			for _, i := range cells.rows {
				values[i] = math.NaN()
			}
			encoder{feature: cells.feature, fill: mean(values, r.Weights, train)}.encode(columns, design.Column{Values: values})
		}
		return &design.Matrix{Rows: x.Rows, Columns: columns}
	}
}

// Gaps lists the rows in which a feature holds its mean in place of a missing value. The caller must not write to it.
// A missing genotype is known by not being a whole number, so it is overlooked if that mean is one.
func (d *Dataset) Gaps(feature int) (rows []int32) {
	if !d.Filled() {
		return nil
	}
	if d.Schema.feature(feature).Alleles != nil {
		for i, value := range design.ColumnOf(d.X, feature).Values {
			if value != math.Trunc(value) {
				rows = append(rows, int32(i))
			}
		}
	} else if k, found := slices.BinarySearchFunc(d.filled, feature, func(c filledCells, j int) int { return c.feature - j }); found {
		rows = d.filled[k].rows
	}
	return rows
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

// mean returns the weighted mean of a numeric column that has so many rows.
func (c *column) mean(rows int, weights []float64) float64 {
	if c.nonZeros == nil {
		return mean(c.values, weights, nil)
	}
	// The zeros count as one more value, with all their weight.
	values, shares, zeros := append(slices.Clip(c.nonZeros.Values), 0), make([]float64, 0, len(c.nonZeros.Index)+1), float64(rows)
	if weights != nil {
		zeros = floats.Sum(weights)
	}
	for _, i := range c.nonZeros.Index {
		weight := 1.0
		if weights != nil {
			weight = weights[i]
		}
		shares, zeros = append(shares, weight), zeros-weight
	}
	return mean(values, append(shares, max(zeros, 0)), nil)
}
