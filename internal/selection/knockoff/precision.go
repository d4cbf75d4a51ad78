package knockoff

import (
	"context"
	"math"
	"slices"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
	"owlreg/internal/selection/correlation"
)

// entry is a non-zero of a sparse matrix, in a row or a column.
type entry struct {
	index int
	value float64
}

// precision is a sparse lower triangular matrix L, by rows, such that LᵀL estimates Σ⁻¹. Row j regresses
// feature j on a few earlier ones, its parents, and divides by the length of the residual. Its first entry is
// the diagonal one. The product of row j with the features is feature j's innovation.
type precision [][]entry

const (
	mostParents = 20
	// leastVariance is the least share of a feature's variance that its parents are taken to leave. A copy of
	// an earlier feature then needs no special case.
	leastVariance = 1e-7
)

// estimatePrecision chooses each feature's parents among its neighbours. z has the columns, each of length 1 or 0.
func estimatePrecision(ctx context.Context, z [][]float64, neighbours correlation.Neighbours, freedom, threads int) (precision, error) {
	// The largest of p correlations that are only noise has a square of about 2 ln p / n. The threshold is lower,
	// since a parent too many costs a little power, but one too few lets false discoveries through.
	threshold := 1.4 * math.Log(float64(len(z))) / float64(freedom)
	l := make(precision, len(z))
	parallel.Ranges(threads, len(z), 16, func(_, lo, hi int) {
		for j := lo; j < hi && ctx.Err() == nil; j++ {
			l[j] = regress(z, j, neighbours[j], min(threshold, 0.5), min(mostParents, freedom/4))
		}
	})
	return l, ctx.Err()
}

// regress returns row j of the precision. It adds the candidate with the greatest partial correlation, for as
// long as the square of that exceeds the threshold, up to a limit on their number.
func regress(z [][]float64, j int, candidates []correlation.Neighbour, threshold float64, limit int) []entry {
	// Given the parents so far, these are each candidate's covariance with the feature, and its variance.
	var covariance, variance [correlation.MostNeighbours]float64
	for c, candidate := range candidates {
		covariance[c], variance[c] = kernel.Dot(z[j], z[candidate.Feature]), 1
	}
	// Orthonormalised, parent k has the product loadings[k][c] with candidate c, and gains[k] with the feature.
	var loadings [mostParents][correlation.MostNeighbours]float64
	var gains []float64
	var parents []int
	left := 1.0
	for len(parents) < limit && left > leastVariance {
		best, most := -1, threshold*left
		for c := range candidates {
			if variance[c] > 100*leastVariance && covariance[c]*covariance[c] > most*variance[c] {
				best, most = c, covariance[c]*covariance[c]/variance[c]
			}
		}
		if best < 0 {
			break
		}
		length := math.Sqrt(variance[best])
		gain := covariance[best] / length
		for c, candidate := range candidates {
			product := kernel.Dot(z[candidate.Feature], z[candidates[best].Feature])
			for k := range parents {
				product -= loadings[k][c] * loadings[k][best]
			}
			loading := product / length
			loadings[len(parents)][c] = loading
			covariance[c] -= loading * gain
			variance[c] -= loading * loading
		}
		parents, gains, left = append(parents, best), append(gains, gain), left-gain*gain
	}
	// Back substitution turns the gains into the coefficients of the parents themselves.
	for k, parent := range slices.Backward(parents) {
		for later := k + 1; later < len(parents); later++ {
			gains[k] -= loadings[k][parents[later]] * gains[later]
		}
		gains[k] /= loadings[k][parent]
	}
	scale := 1 / math.Sqrt(max(left, leastVariance))
	row := append(make([]entry, 0, 1+len(parents)), entry{j, scale})
	for k, parent := range parents {
		row = append(row, entry{candidates[parent].Feature, -gains[k] * scale})
	}
	return row
}

// panel has a short vector for each feature: its values in some rows of the data, or in some simulations.
type panel [][]float64

func newPanel(features, width int) panel {
	cells, p := kernel.Aligned[float64](features*width), make(panel, features)
	for j := range p {
		p[j] = cells[j*width : (j+1)*width]
	}
	return p
}

// multiply replaces v by Lv.
func (l precision) multiply(v panel) {
	for j, row := range slices.Backward(l) {
		kernel.Scale(v[j], row[0].value)
		for _, parent := range row[1:] {
			kernel.Axpy(v[j], parent.value, v[parent.index])
		}
	}
}

// multiplyTransposed replaces v by Lᵀv.
func (l precision) multiplyTransposed(v panel) {
	for j, row := range l {
		for _, parent := range row[1:] {
			kernel.Axpy(v[parent.index], parent.value, v[j])
		}
		kernel.Scale(v[j], row[0].value)
	}
}

// divideColumns divides each column of L by a length, unless that is 0.
func (l precision) divideColumns(lengths []float64) {
	for _, row := range l {
		for k, e := range row {
			if lengths[e.index] > 0 {
				row[k].value /= lengths[e.index]
			}
		}
	}
}

// byColumns returns the entries of each column of L.
func (l precision) byColumns() [][]entry {
	columns := make([][]entry, len(l))
	for j, row := range l {
		for _, e := range row {
			columns[e.index] = append(columns[e.index], entry{j, e.value})
		}
	}
	return columns
}
