package selection

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"owlreg/internal/kernel"
	"owlreg/internal/selection/correlation"
	"owlreg/internal/selection/whiten"
	"owlreg/internal/wording"
)

// describeAncestry allows for the kinship of samples that are too many for its matrix. The leading components of some
// variants join the free columns, and close relatives get a sparse matrix. It does nothing if the variants are too few to show either.
func (s *Selector) describeAncestry(ctx context.Context, rows *whiten.Rows, variants []int) (err error) {
	const mostMarkers, leastMarkers = 2 * whiten.SignatureBits, 500
	s.Begin("measuring ancestry")
	markers := s.unlinked(ctx, variants, mostMarkers)
	if len(markers) < leastMarkers {
		return ctx.Err()
	}
	decode := func(dst []float64, k int) { s.columns.Decode(dst, markers[k]) }
	components := correlation.Factors(len(markers), s.columns.Rows(), decode, s.columns.Freedom(), s.threads(), rand.New(rand.NewPCG(*s.Estimator.Config.Seed, factorStream)))
	ancestry := correlation.NewAdjustment(s.columns.Rows(), s.data.Weights, nil)
	for _, free := range append(rows.Free[1:len(rows.Free):len(rows.Free)], components...) {
		ancestry = ancestry.With(free)
	}
	rows.Free = append(rows.Free, components...)

	s.Begin("finding relatives")
	markers = evenly(markers, whiten.SignatureBits)
	z, basis := s.columns.Standardized(), ancestry.Basis()
	loadings := make([][]float64, len(basis))
	for k, b := range basis {
		loadings[k] = make([]float64, len(markers))
		z.Correlate(loadings[k], markers, b)
	}
	rows.Relatives, err = whiten.NewRelatives(ctx, len(rows.Used), func(dst [][]float64, first int) {
		used := rows.Used[first:][:len(dst)]
		scratch := make([]float64, used[len(used)-1]+1-used[0])
		for k, column := range markers {
			z.RowsOf(scratch, column, used[0])
			for i, row := range used {
				dst[i][k] = scratch[row-used[0]]
			}
		}
		for i, row := range used {
			clear(dst[i][len(markers):])
			for k, b := range basis {
				kernel.Axpy(dst[i], -b[row], loadings[k])
			}
		}
	}, s.threads(), s.Estimator.Step)
	if err == nil {
		s.Log.Note(fmt.Sprintf("the genotypes show %s of ancestry and %s of close relatives, and the selection allows for those",
			wording.Count(len(components), "component"), wording.Count(rows.Relatives.Pairs, "pair")))
	}
	return err
}

// unlinked returns at most so many common variants, evenly spread, of which none is much correlated with the few before it.
// Linked ones would pass for a component of ancestry, and take their own effects with them.
func (s *Selector) unlinked(ctx context.Context, variants []int, most int) (markers []int) {
	const window, mostCorrelation, leastSpread = 24, 0.3, 0.3 // A minor allele frequency of 5% has that spread.
	var common []int
	for _, column := range variants {
		if s.columns.Length(column) >= leastSpread*math.Sqrt(float64(len(s.columns.Used()))) {
			common = append(common, column)
		}
	}
	recent := new(kernel.Grid).Cut(window+1, s.columns.Rows())
	for _, column := range evenly(common, most) {
		own, isLinked := recent[len(markers)%len(recent)], ctx.Err() != nil
		s.columns.Decode(own, column)
		for back := 1; back <= min(window, len(markers)) && !isLinked; back++ {
			isLinked = math.Abs(kernel.Dot(own, recent[(len(markers)-back)%len(recent)])) > mostCorrelation
		}
		if !isLinked {
			markers = append(markers, column)
		}
	}
	return markers
}

// evenly returns at most so many of some columns, evenly spread.
func evenly(columns []int, most int) []int {
	sample := make([]int, min(len(columns), most))
	for k := range sample {
		sample[k] = columns[k*len(columns)/len(sample)]
	}
	return sample
}
