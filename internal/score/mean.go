package score

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/loss"
	"owlreg/internal/model"
)

// moments follows a weighted mean and the squares about it, by Welford's method.
// The mean is taken from a plain sum, so that a share of counts is exact.
type moments struct{ weight, sum, mean, squares float64 }

func (m *moments) add(x, weight float64) {
	d := x - m.mean
	m.squares += d * d * (weight * m.weight / (m.weight + weight))
	m.weight, m.sum = m.weight+weight, m.sum+weight*x
	m.mean = m.sum / m.weight
}

// rowMean is a metric that is the weighted mean of a figure for each row.
type rowMean struct {
	of      func(p *model.Predictions, y []float64) []float64
	figures moments
}

func (r *rowMean) add(p *model.Predictions, rows Observed) {
	var figures []float64
	if rows.Responses == nil {
		figures = r.of(p, rows.Y)
	} else { // The figures of several responses add up, as in cv.glmnet.
		figures = make([]float64, len(rows.Y))
		for k, y := range rows.Responses {
			floats.Add(figures, r.of(alone(p, k), y))
		}
	}
	for i, figure := range figures {
		if rows.Weights[i] > 0 {
			r.figures.add(figure, rows.Weights[i])
		}
	}
}

func (r *rowMean) score() Score {
	m := r.figures
	return Score{m.mean, math.Sqrt(m.squares / m.weight / max(m.weight-1, 1)), m.weight}
}

// errorsBy returns a function that measures each row's error. For classes the errors of their
// probabilities are summed, as in cv.glmnet.
func errorsBy(measure func(difference float64) float64) func(*model.Predictions, []float64) []float64 {
	return func(p *model.Predictions, y []float64) []float64 {
		sums := make([]float64, len(y))
		for k, means := range p.Means() {
			for i, observed := range y {
				if p.Loss.Classifies() {
					observed = indicator(int(observed) == k)
				}
				sums[i] += measure(observed - means[i])
			}
		}
		return sums
	}
}

func (t *Tally) deviances(p *model.Predictions, y []float64) []float64 {
	const doubt = 1e-5
	deviances, eta := make([]float64, len(y)), p.Eta
	if t.Clip && p.Loss.Response == loss.Proportion {
		sure := math.Log((1 - doubt) / doubt)
		eta = [][]float64{slices.Clone(eta[0])}
		for i, x := range eta[0] {
			eta[0][i] = min(max(x, -sure), sure)
		}
	}
	p.Loss.HalfDeviances(deviances, y, eta)
	least, most := math.Inf(-1), math.Inf(1)
	if t.Clip && p.Loss.Classifies() {
		least, most = -2*math.Log1p(-doubt), -2*math.Log(doubt)
	}
	for i, half := range deviances {
		deviances[i] = min(max(2*half, least), most)
	}
	return deviances
}

// hits has 1 for each row whose class is predicted, and 0 for the others. For a proportion it has the
// share of the trials that are of the class predicted.
func hits(p *model.Predictions, y []float64) []float64 {
	hits := make([]float64, len(y))
	for i, class := range y {
		switch {
		case p.Loss.Response != loss.Proportion:
			hits[i] = indicator(p.Class(i) == int(class))
		case p.Eta[0][i] > 0:
			hits[i] = y[i]
		default:
			hits[i] = 1 - y[i]
		}
	}
	return hits
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// Pool weighs each repeat's folds by size, as cv.glmnet does, and averages the
// repeats' means and variances. Repeats reuse the same rows, so they do not shrink
// the standard error. It reports false unless some repeat has two scored folds.
func Pool(scores []Score, folds int) (mean, se float64, ok bool) {
	var means, variances moments
	for repeat := range slices.Chunk(scores, folds) {
		var m moments
		scored := 0
		for _, score := range repeat {
			if score.Weight > 0 {
				m.add(score.Value, score.Weight)
				scored++
			}
		}
		if scored > 1 {
			means.add(m.mean, 1)
			variances.add(m.squares/m.weight/float64(scored-1), 1)
		}
	}
	return means.mean, math.Sqrt(max(variances.mean, 0)), means.weight > 0
}
