package score

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Interval is a 95% confidence interval.
type Interval struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// between returns the interval with these ends, or nil if one is not finite.
func between(a, b float64) *Interval {
	if math.IsNaN(a-b) || math.IsInf(a-b, 0) {
		return nil
	}
	return &Interval{min(a, b), max(a, b)}
}

// mapped applies a monotone function to an interval, which may be nil.
func (i *Interval) mapped(f func(float64) float64) *Interval {
	if i == nil {
		return nil
	}
	return between(f(i.Low), f(i.High))
}

// z is the normal distribution's 97.5th percentile.
const z = 1.959963984540054

// weightSums sums up the weights of some rows.
type weightSums struct {
	sum, squares float64
	hasFraction  bool
}

func (w *weightSums) add(weights []float64) {
	for _, weight := range weights {
		w.sum, w.squares, w.hasFraction = w.sum+weight, w.squares+weight*weight, w.hasFraction || weight != math.Round(weight)
	}
}

// size is how much some rows tell. A Score's standard error takes their weight for their number.
type size struct{ weight, rows float64 }

// size takes the weights for counts of rows, if they may be and can be. Otherwise it gives Kish's effective number.
func (w weightSums) size(mayCount bool) size {
	if mayCount && !w.hasFraction {
		return size{w.sum, w.sum}
	}
	return size{w.sum, w.sum * w.sum / w.squares}
}

// ofPositive is Student's interval for a mean of positive numbers, on the scale of its logarithm, where it is less skewed.
// The standard error is that of a rowMean.
func (s size) ofPositive(mean, se float64) *Interval {
	switch {
	case s.rows < 2:
		return nil
	case mean == 0:
		return &Interval{}
	}
	se *= math.Sqrt(max(s.weight-1, 1) / (s.rows - 1))
	factor := math.Exp(distuv.StudentsT{Sigma: 1, Nu: s.rows - 1}.Quantile(0.975) * se / mean)
	return between(mean/factor, mean*factor)
}

// normal is the normal interval.
func (s size) normal(value, se float64) *Interval {
	half := z * se * math.Sqrt(s.weight/s.rows)
	return between(value-half, value+half)
}

// ofShare is Wilson's interval.
func (s size) ofShare(share float64) *Interval {
	k := z * z / s.rows
	centre, half := (share+k/2)/(1+k), math.Sqrt(k*share*(1-share)+k*k/4)/(1+k)
	return between(max(centre-half, 0), min(centre+half, 1))
}

// interval returns that of the tally's score, or nil.
func (t *Tally) interval(score Score, s size) *Interval {
	switch {
	case t.Metric == Accuracy:
		return s.ofShare(score.Value)
	case !t.Metric.OfPairs():
		return s.ofPositive(score.Value, score.SE)
	case score.Value > 0 && score.Value < 1:
		return s.normal(score.Value, score.SE).mapped(func(x float64) float64 { return min(max(x, 0), 1) })
	}
	// A perfect order has no spread. But it orders some pairs that share no row, and those are independent trials.
	pairs := min(float64(t.Events()), s.rows/2)
	if r, ok := t.scorer.(*ranking); ok {
		positives, negatives, _, _ := r.pairs()
		pairs = min(positives, negatives) * s.rows / s.weight
	}
	return between(score.Value, math.Abs(1-score.Value-math.Pow(0.025, 1/pairs)))
}
