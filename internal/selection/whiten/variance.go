package whiten

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/kernel"
)

// estimateVariances returns the step that divides each row by its standard deviation, under a model that makes the logarithm
// of the variance linear in some trends. That is fitted to the squares of the residuals. It returns nil if those follow
// no trend. It spoils the trends.
func estimateVariances(squares []float64, trends [][]float64, found *Findings) step {
	// A square counts as at most so many times its variance, so that a few outliers cannot make a trend. No row's
	// variance is taken to be below a share of the mean.
	const largestRatio, steps, leastShare = 9, 30, 1e-3
	// A trend counts in part from one z-score, and in full from another. A sharp limit would let chance decide too much.
	const leastZ, fullZ = 2.3, 3.5
	rows := float64(len(squares))
	logs := slices.Repeat([]float64{math.Log(stat.Mean(squares, nil))}, len(squares))
	kept, ratios := projection{slices.Repeat([]float64{1 / math.Sqrt(rows)}, len(squares))}, make([]float64, len(squares))
	// fit takes steps of Fisher scoring. It leaves in ratios each square over its variance, less 1.
	fit := func() {
		for range steps {
			for i, square := range squares {
				ratios[i] = min(square*math.Exp(-logs[i]), largestRatio) - 1
			}
			for _, basis := range kept {
				kernel.Axpy(logs, kernel.Dot(ratios, basis)/2, basis)
			}
		}
	}
	fit()
	var doubts []float64 // the share of each kept trend that does not count
	for _, trend := range trends {
		before := floats.Norm(trend, 2)
		kept.apply([][]float64{trend})
		length := floats.Norm(trend, 2)
		if z := math.Abs(kernel.Dot(ratios, trend)) / (length * stat.PopStdDev(ratios, nil)); length > 1e-6*before && z > leastZ {
			kernel.Scale(trend, 1/length)
			kept, doubts = append(kept, trend), append(doubts, max(fullZ-z, 0)/(fullZ-leastZ))
			fit()
		}
	}
	if found.Uneven = len(kept) > 1; !found.Uneven {
		return nil
	}
	for k, trend := range kept[1:] {
		kernel.Axpy(logs, -doubts[k]*kernel.Dot(logs, trend), trend)
	}
	floats.AddConst(math.Log(rows)-floats.LogSumExp(logs), logs)
	for i, log := range logs {
		logs[i] = 1 / math.Sqrt(max(math.Exp(log), leastShare))
	}
	return scaling(logs)
}

// estimateOutliers returns the step that brings each outlying residual down to a limit, given their squares. It
// returns nil unless their tails are heavier than Gaussian ones.
//
// One outlier is otherwise taken for the effect of any feature that is extreme in the same row.
func estimateOutliers(squares []float64, found *Findings) step {
	// The limit is in standard deviations. Gaussian noise that is clipped there keeps this share of its variance.
	const limit, keptShare = 2.5, 0.9776
	rows, whole := float64(len(squares)), stat.Mean(squares, nil)
	variance := whole
	for range 30 { // Huber's estimate, which the outliers do not inflate.
		clipped := 0.0
		for _, square := range squares {
			clipped += min(square, limit*limit*variance)
		}
		variance = max(clipped/rows/keptShare, whole/100)
	}
	// Under Gaussian noise the ratio of the two estimates is 1, with a standard error of about 0.27/√rows.
	if whole <= variance*(1+1/math.Sqrt(rows)) {
		return nil
	}
	factors := make(scaling, len(squares))
	for i, square := range squares {
		if factors[i] = 1; square > limit*limit*variance {
			factors[i] = limit * math.Sqrt(variance/square)
			found.Outliers++
		}
	}
	return factors
}
