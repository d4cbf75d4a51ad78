package inference

import (
	"context"
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/survival"
)

// fitted is a fit with its parameters laid out in blocks: one for each class but the last, which is the reference, or
// else just one. A block has the coefficients of the centred features, and then the constant.
type fitted struct {
	fit     *model.Fit
	data    *model.Data
	threads int
	blocks  int
	// centre is what is taken from each feature. It is 0 if a constant would change the model.
	centre []float64
	values map[model.Place]float64

	// whole is nil unless the rows were streamed, and the other fields are nil if they were.
	whole   *design.Moments
	weights []float64
	// means and residuals have a vector of rows for each linear predictor. A residual is a row's part of the
	// likelihood's gradient, before its weight. The Cox loss has a partial likelihood in their place.
	means, residuals [][]float64
	partial          *survival.Partial
}

func layOut(fit *model.Fit, data *model.Data, threads int) *fitted {
	m := &fitted{fit: fit, data: data, threads: threads, blocks: 1, centre: make([]float64, data.FeatureCount()), values: map[model.Place]float64{}}
	if fit.Loss.PerClass {
		m.blocks = len(fit.Classes) - 1
	}
	for _, term := range fit.Terms {
		m.values[model.Place{Feature: term.Feature, Predictor: term.Predictor}] = term.Coefficient
	}
	if data.Sums != nil {
		m.whole = data.Sums.Whole()
	}
	return m
}

func (m *fitted) width() int { return len(m.centre) + 1 }

func (m *fitted) hasIntercept() bool {
	return m.fit.Loss.HasIntercept() && !m.fit.Settings.Preparation.NoIntercept
}

// coefficients yields them all, the zeros too.
func (m *fitted) coefficients() iter.Seq2[model.Place, float64] {
	return func(yield func(model.Place, float64) bool) {
		for k, intercept := range m.fit.Intercepts {
			if m.hasIntercept() && !yield(model.Place{Feature: model.NoFeature, Predictor: k}, intercept) {
				return
			}
			for j := range m.centre {
				if !yield(model.Place{Feature: j, Predictor: k}, m.values[model.Place{Feature: j, Predictor: k}]) {
					return
				}
			}
		}
	}
}

// pinned marks the parameters that are 0 in every linear predictor.
func (m *fitted) pinned() []bool {
	pinned := append(slices.Repeat([]bool{true}, len(m.centre)), !m.hasIntercept())
	for _, term := range m.fit.Terms {
		pinned[term.Feature] = false
	}
	return slices.Repeat(pinned, m.blocks)
}

// contrast gives a coefficient as a combination of the parameters.
func (m *fitted) contrast(place model.Place) (contrast []float64) {
	own := make([]float64, m.width())
	if place.Feature == model.NoFeature {
		floats.ScaleTo(own[:len(m.centre)], -1, m.centre)
		own[len(m.centre)] = 1
	} else {
		own[place.Feature] = 1
	}
	if !m.fit.Loss.PerClass {
		return own
	}
	for k := range m.blocks { // A class's coefficient is its parameter less the mean of all the classes'.
		share := -1 / float64(m.blocks+1)
		if k == place.Predictor {
			share++
		}
		contrast = append(contrast, floats.ScaleTo(make([]float64, len(own)), share, own)...)
	}
	return contrast
}

// evaluate sets the fields that describe the rows at the fit.
func (m *fitted) evaluate() {
	d, rows := m.data, m.data.RowCount()
	if m.weights = d.Weights; m.weights == nil {
		m.weights = slices.Repeat([]float64{1}, rows)
	}
	var p model.Predictions
	m.fit.Predict(&p, d.X, d.Offset)
	if d.Loss.Response == loss.Time {
		m.partial = survival.NewPartial(survival.NewRiskSets(d.Times, m.weights, d.Loss.Ties))
		m.partial.MoveTo(p.Eta[0])
		m.partial.Differentiate(make([]float64, rows))
		return
	}
	m.means = p.Means()
	observed := d.Responses
	switch {
	case d.Loss.Classifies():
		for range d.Classes {
			observed = append(observed, make([]float64, rows))
		}
		for i, code := range d.Codes() {
			observed[code][i] = 1
		}
		if !d.Loss.PerClass {
			observed, m.means = observed[1:], m.means[1:]
		}
	case observed == nil:
		observed = [][]float64{d.Y}
	}
	for k, y := range observed {
		m.residuals = append(m.residuals, floats.SubTo(make([]float64, rows), y, m.means[k]))
	}
}

// curvature is the magnitude of a row's second derivative in two linear predictors, before its weight.
func (m *fitted) curvature(i, k, l int) float64 {
	switch {
	case m.fit.Loss.Quadratic:
		return 1
	case m.fit.Loss.Response == loss.Count:
		return m.means[0][i]
	case k == l:
		return m.means[k][i] * (1 - m.means[k][i])
	}
	return m.means[k][i] * m.means[l][i]
}

// information returns the Hessian of the negative log-likelihood. That of the squared loss is for noise of variance 1.
func (m *fitted) information(ctx context.Context) ([][]float64, error) {
	matrix := make([][]float64, m.blocks*m.width())
	for j := range matrix {
		matrix[j] = make([]float64, len(matrix))
	}
	if m.whole != nil {
		m.fill(matrix, 0, 0, m.whole)
		return matrix, nil
	}
	if m.evaluate(); m.partial != nil {
		return matrix, m.fillForTimes(ctx, matrix)
	}
	weights := make([]float64, len(m.weights))
	for k := range m.blocks {
		for l := range k + 1 {
			for i, weight := range m.weights {
				weights[i] = weight * m.curvature(i, k, l)
			}
			sums, err := design.PartMoments(ctx, m.data.X, m.data.Y, weights, nil, 1, m.threads)
			if err != nil {
				return nil, err
			}
			m.fill(matrix, k, l, sums[0])
		}
	}
	return matrix, nil
}

// fill sets the part of the information that joins two blocks, from sums whose weights are the rows' curvatures. The first
// such sums decide the centre.
func (m *fitted) fill(matrix [][]float64, k, l int, sums *design.Moments) {
	features, sign := len(m.centre), 1.0
	if k != l {
		sign = -1
	}
	away := make([]float64, m.width())
	for j := range features {
		if k == 0 && m.hasIntercept() {
			m.centre[j] = sums.Mean(j)
		}
		away[j] = sums.Mean(j) - m.centre[j]
	}
	if m.hasIntercept() {
		away[features] = 1
	}
	for a := range away {
		for b := range away {
			product := sums.Weight() * away[a] * away[b]
			if max(a, b) < features {
				product += sums.Product(a, b)
			}
			matrix[k*m.width()+a][l*m.width()+b], matrix[l*m.width()+b][k*m.width()+a] = sign*product, sign*product
		}
	}
}

// fillForTimes sets the information of the Cox loss, a column at a time.
func (m *fitted) fillForTimes(ctx context.Context, matrix [][]float64) error {
	rows := len(m.weights)
	scratch, centred, curved := make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for j := range m.centre {
		copy(centred, m.data.X.Decode(scratch, j, 0, rows))
		m.centre[j] = stat.Mean(centred, m.weights)
		floats.AddConst(-m.centre[j], centred)
		m.partial.Curvature().Apply(curved, centred)
		total := floats.Sum(curved)
		for k := range j + 1 {
			matrix[j][k] = kernel.Dot(curved, m.data.X.Decode(scratch, k, 0, rows)) - total*m.centre[k]
			matrix[k][j] = matrix[j][k]
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}
