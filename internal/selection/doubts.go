package selection

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/selection/knockoff"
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

// doubtOfTwins returns what a fixed design needs if most of its twins are all but copies, or "".
//
// A feature that the others span has no exact twin but itself, and that is every feature where they sum to zero, as
// log-ratios do. Drawn twins follow only each feature's nearest neighbours, and so can differ from it.
func doubtOfTwins(fixed *knockoff.Fixed) string {
	const copied = 0.999
	copies := 0
	for c, feature := range fixed.Features {
		if floats.Dot(feature, fixed.Twins[c]) > copied {
			copies++
		}
	}
	if 2*copies > len(fixed.Features) {
		return "needs features that the others do not determine, and here most are collinear, as those of --transform clr are"
	}
	return ""
}

// warnOfExtremeRow warns if one row is so extreme in so many features that their correlations mostly reflect it.
// Least squares fits such a row whatever its noise, so doubtOfNoise cannot see that.
func (s *Selector) warnOfExtremeRow(shares []float64) {
	if largest := slices.Max(shares); largest > max(0.1, 8/float64(s.Study.Rows)) {
		s.Log.Warn(fmt.Sprintf("row %d, of those that are used, holds %.0f%% of the features' variation, so more discoveries may be false than is promised: "+
			"transform the features, leave that row out, or leave out --method", slices.Index(shares, largest)+1, 100*largest))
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
