package selection

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// doubtOfNoise returns what a fixed design needs that the residuals of least squares refute, or "". shares has each
// row's share of the features' sums of squares.
//
// A fixed design's twins are spread evenly over the rows. If the noise is large just where features are extreme,
// features with no effect beat their twins, and most discoveries can be false. Drawn twins are extreme where their
// features are, so they take over. The tests are strict enough to pass Gaussian noise all but about once in a thousand.
func doubtOfNoise(residual, shares []float64) string {
	largest := floats.Norm(residual, math.Inf(1))
	if largest == 0 {
		return ""
	}
	rows, squares := float64(len(residual)), make([]float64, len(residual))
	for i, r := range residual {
		squares[i] = (r / largest) * (r / largest)
	}
	variance := stat.Mean(squares, nil)
	// This is the variance of the features' products with the noise, over that of the twins'. The standard error is
	// the one that it has under Gaussian noise.
	inflation, inflationError := floats.Dot(squares, shares)/variance, math.Sqrt(2*rows)*stat.PopStdDev(shares, nil)
	excessKurtosis := floats.Dot(squares, squares)/rows/(variance*variance) - 3
	switch {
	case inflation-1 > max(0.05, 4*inflationError):
		return "needs noise of one variance, and here it is larger where the features are extreme"
	case excessKurtosis > max(0.5, 5*math.Sqrt(24/rows)):
		return "needs Gaussian noise, and here the residuals have heavy tails"
	}
	return ""
}

// warnOfExtremeRow warns if one row is so extreme in so many features that their correlations mostly reflect it.
// Least squares fits such a row whatever its noise, so doubtOfNoise cannot see that.
func (s *Selector) warnOfExtremeRow(shares []float64) {
	if largest := slices.Max(shares); largest > max(0.1, 8/float64(s.Study.Rows)) {
		s.Log.Warn(fmt.Sprintf("row %d, of those that are used, holds %.0f%% of the features' variation, so more discoveries may be false than is promised: "+
			"transform the features, leave that row out, or use --method stability", slices.Index(shares, largest)+1, 100*largest))
	}
}

// warnOfSharedFactors warns if even the features of different sets are broadly correlated. Fits then favour the sets that
// follow the shared patterns best, whereas the bound of stability selection takes all sets with no effect to be equally likely.
func (s *Selector) warnOfSharedFactors() {
	// Among fewer sets, the correlations of neighbours alone could pass for such a pattern.
	const leastSets, mostCompared, usualCorrelation = 50, 200, 0.1
	if len(s.sets) < leastSets {
		return
	}
	count, squares := min(len(s.sets), mostCompared), 0.0
	columns := make([][]float64, count)
	for k := range columns {
		columns[k] = make([]float64, s.columns.Rows())
		s.columns.Decode(columns[k], s.sets[k*len(s.sets)/count][0])
		for _, earlier := range columns[:k] {
			r := floats.Dot(columns[k], earlier)
			squares += r * r
		}
	}
	// Independent columns have squared correlations of 1/Freedom on average.
	if excess := squares/float64(count*(count-1)/2) - 1/float64(s.columns.Freedom()); excess > usualCorrelation*usualCorrelation {
		s.Log.Warn(fmt.Sprintf("features in different sets have correlations of about %.2f, as shared factors make, so more discoveries may be false than is promised: "+
			"use knockoffs, or give the factors as --unpenalized columns", math.Sqrt(excess)))
	}
}

// Oversized lists the discoveries of stability selection that are so large that fits would often hold them by chance.
// Its bound takes all sets with no effect to be equally likely, so it says little about these.
func (r *Result) Oversized() (sets []Set) {
	for _, set := range r.Discoveries() {
		// Features picked at random, as many as a fit has sets, would include this many of its own.
		byChance := float64(r.SetsPerFit) * float64(len(set.Features)) / float64(r.Features)
		if byChance >= 2 && len(set.Features)*r.SetCount >= 10*r.Features {
			sets = append(sets, set)
		}
	}
	return sets
}
