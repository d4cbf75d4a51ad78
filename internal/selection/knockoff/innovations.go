package knockoff

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
	"owlreg/internal/selection/correlation"
)

// innovate estimates the precision of some columns, and the scales of their rows. It fills cells with their
// innovations, divided by those scales.
//
// A row's scale is far from 1 where a whole sample is extreme, as long documents and deep libraries are. The
// regressions are then weighted by it. Otherwise they would fit the extreme rows too well, and leave the twins
// less extreme there than the features.
func innovate(ctx context.Context, cells panel, columns *correlation.Columns, neighbours correlation.Neighbours) (l precision, scales []float64, err error) {
	// The rounds end once the scales' squares change by less than this share, as a root mean square.
	const mostRounds, settled = 3, 0.25
	scales, lengths := slices.Repeat([]float64{1}, columns.Rows()), make([]float64, len(cells))
	for range mostRounds {
		inverses := reciprocals(scales)
		parallel.Ranges(columns.Threads, len(cells), 64, func(_, lo, hi int) {
			for j := lo; j < hi; j++ {
				columns.Decode(cells[j], j)
				kernel.Standardize(cells[j], cells[j], 0, 1, inverses)
				lengths[j] = correlation.Normalize(cells[j])
			}
		})
		if l, err = estimatePrecision(ctx, cells, neighbours, columns.Freedom(), columns.Threads); err != nil {
			return nil, nil, err
		}
		l.multiply(cells)
		l.divideColumns(lengths)
		changes := rowScales(cells, len(columns.Used()))
		floats.Mul(scales, changes)
		inverses = reciprocals(changes)
		for _, e := range cells {
			kernel.Standardize(e, e, 0, 1, inverses)
		}
		movement := 0.0
		for _, i := range columns.Used() {
			change := changes[i]*changes[i] - 1
			movement += change * change / float64(len(columns.Used()))
		}
		if movement < settled*settled {
			break
		}
	}
	return l, scales, nil
}

// rowScales returns the typical size of each row's innovations, as a multiple of that of all the rows in use. It is
// drawn a little towards 1, so that it is never 0.
func rowScales(innovations panel, used int) []float64 {
	const priorFeatures = 2
	scales, ones := make([]float64, len(innovations[0])), slices.Repeat([]float64{1}, len(innovations[0]))
	squares := make([]float64, len(scales))
	for _, e := range innovations {
		kernel.Weigh(squares, e, e, ones)
		kernel.Axpy(scales, float64(used), squares)
	}
	// The innovations of a copy are zero, so this counts the other features.
	features := floats.Sum(scales) / float64(used)
	for i, sum := range scales {
		scales[i] = math.Sqrt((sum + priorFeatures) / (features + priorFeatures))
	}
	return scales
}

func reciprocals(values []float64) []float64 {
	out := make([]float64, len(values))
	for i, value := range values {
		out[i] = 1 / value
	}
	return out
}
