package score

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/kernel"
	"owlreg/internal/survival"
)

// derivatives gives the first and the second of a convex function at some point.
type derivatives func(x float64) (first, second float64)

// calibration is the slope of the response on the linear predictor, under the model's own loss. It is 1 if the predictions
// are as extreme as they should be, and less if they are too extreme. The tally must be of a metric of pairs.
func (t *Tally) calibration(s size) Figure {
	figure := Figure{Name: "calibration_slope"}
	var loss derivatives
	var spread float64
	if score := t.Score(); score.Value == 0 || score.Value == 1 {
		return figure // The rows are in perfect order, or none can be compared.
	}
	switch r := t.scorer.(type) {
	case *ranking:
		loss, spread = r.lossOfSlope()
	case *timedRows:
		loss, spread = r.lossOfSlope()
	}
	if !(spread > 0) {
		return figure
	}
	if slope, curvature, ok := minimise(loss, 0); ok {
		figure.Value, figure.Interval = new(slope/spread), s.normal(slope/spread, 1/math.Sqrt(curvature)/spread)
	}
	return figure
}

// minimise is Newton's method, kept within a bracket. It reports false if the function has no least value.
func minimise(f derivatives, x float64) (at, curvature float64, ok bool) {
	low, high := math.Inf(-1), math.Inf(1)
	for range 100 {
		first, second := f(x)
		step := -first / second
		if second > 0 && math.Abs(step) <= 1e-10*max(math.Abs(x), 1) {
			return x + step, second, first != 0 || second > 1e-12
		}
		if first > 0 {
			high = x
		} else {
			low = x
		}
		reach := max(math.Abs(x), 1)
		if x += min(max(step, -reach), reach); !(x > low && x < high) {
			x = (low + high) / 2
		}
		if math.IsNaN(x) || math.IsInf(x, 0) {
			break
		}
	}
	return 0, 0, false
}

// standardized returns some predictors with mean 0 and spread 1, and the spread that they had.
func standardized(eta, weights []float64) (scaled []float64, spread float64) {
	mean, spread := stat.PopMeanStdDev(eta, weights)
	if slices.Min(eta) == slices.Max(eta) {
		return nil, 0
	}
	scaled = slices.Clone(eta)
	floats.AddConst(-mean, scaled)
	floats.Scale(1/spread, scaled)
	return scaled, spread
}

// lossOfSlope returns the logistic loss, at its best intercept, of a slope on the standardised scores, and their spread.
func (r *ranking) lossOfSlope() (derivatives, float64) {
	r.mergeTies()
	scores, weights := make([]float64, len(r.ranks)), make([]float64, len(r.ranks))
	for k, at := range r.ranks {
		scores[k], weights[k] = r.scoreOf(at), at.positive+at.negative
	}
	scores, spread := standardized(scores, weights)
	intercept := 0.0
	return func(slope float64) (first, second float64) {
		var curvatures moments
		intercept, _, _ = minimise(func(intercept float64) (float64, float64) {
			sum := 0.0
			first, curvatures = 0, moments{}
			for k, score := range scores {
				chance, other := 1/(1+math.Exp(-intercept-slope*score)), 1/(1+math.Exp(intercept+slope*score))
				excess := r.ranks[k].negative*chance - r.ranks[k].positive*other
				if sum, first = sum+excess, first+excess*score; chance*other > 0 {
					curvatures.add(score, weights[k]*chance*other)
				}
			}
			return sum, curvatures.weight
		}, intercept)
		return first, curvatures.squares
	}, spread
}

// lossOfSlope returns the Cox loss of a slope on the standardised predictors, and their spread.
func (r *timedRows) lossOfSlope() (derivatives, float64) {
	scores, spread := standardized(r.eta, r.weights)
	partial, scratch := survival.NewPartial(survival.NewRiskSets(&r.times, r.weights, r.ties)), make([]float64, len(scores))
	return func(slope float64) (first, second float64) {
		partial.MoveTo(floats.ScaleTo(scratch, slope, scores))
		partial.Differentiate(scratch)
		first = -kernel.Dot(scratch, scores)
		partial.Curvature().Apply(scratch, scores)
		return first, kernel.Dot(scratch, scores)
	}, spread
}
