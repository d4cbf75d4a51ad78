package model

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/loss"
)

// Linear is a fitted model in the data's units. It holds all that prediction needs.
type Linear struct {
	Loss    *loss.Family
	Classes Classes
	// Responses names them if there are several, and is otherwise nil.
	Responses []string
	// Intercepts has an intercept for each linear predictor. The multinomial loss has a predictor for each
	// class, and the other losses have one for each response. That of the Cox loss is no parameter, and is not shown: it
	// makes the predictor 0 at the training means.
	Intercepts []float64
	// Terms are the non-zero coefficients, by predictor and then by feature.
	Terms []Term
}

// Term is a feature's coefficient in one linear predictor.
type Term struct {
	Feature, Predictor int
	// Scaled is the coefficient on the penalised scale.
	Coefficient, Scaled float64
	// Cluster is the rank of Scaled's magnitude among the distinct magnitudes, from 1 for the largest. It is 0
	// for an unpenalised term.
	Cluster int
}

// Predictions holds a model's linear predictors for some rows.
type Predictions struct {
	*Linear
	Rows int
	// Eta has a vector of rows for each linear predictor.
	Eta [][]float64
}

// Predict sets p to the predictions for the rows of x, reusing its memory. offset may be nil.
func (l *Linear) Predict(p *Predictions, x design.Storage, offset []float64) {
	rows, _ := x.Dims()
	p.Linear, p.Rows = l, rows
	p.Eta = slices.Grow(p.Eta[:0], len(l.Intercepts))[:len(l.Intercepts)]
	for k, intercept := range l.Intercepts {
		p.Eta[k] = slices.Grow(p.Eta[k][:0], rows)[:rows]
		for i := range rows {
			p.Eta[k][i] = intercept
		}
		kernel.Axpy(p.Eta[k], 1, offset)
	}
	var columns design.ColumnReader
	for _, term := range l.Terms {
		column := columns.Column(x, term.Feature)
		column.AddTo(p.Eta[term.Predictor], term.Coefficient)
	}
}

// Select returns the predictions for the listed rows.
func (p *Predictions) Select(rows []int) *Predictions {
	out := &Predictions{Linear: p.Linear, Rows: len(rows)}
	for _, eta := range p.Eta {
		out.Eta = append(out.Eta, Gather(eta, rows))
	}
	return out
}

// Gather returns the listed entries of a vector, or nil if it is nil.
func Gather(vector []float64, rows []int) []float64 {
	if vector == nil {
		return nil
	}
	out := make([]float64, len(rows))
	for k, i := range rows {
		out[k] = vector[i]
	}
	return out
}

// Means returns the rows' expected responses, their relative hazards or, for a loss that classifies, a vector of
// probabilities for each class.
func (p *Predictions) Means() [][]float64 { return p.Loss.Predict(p.Eta) }

// Class returns row i's likeliest class or, for a number with two values, the nearer one. A
// tie goes to the first. The model must have classes.
func (p *Predictions) Class(i int) (class int) {
	if p.Loss.PerClass {
		for k, eta := range p.Eta {
			if eta[i] > p.Eta[class][i] {
				class = k
			}
		}
		return class
	}
	threshold := 0.0
	if !p.Loss.Classifies() {
		threshold = (p.Classes[0].Value + p.Classes[1].Value) / 2
	}
	if p.Eta[0][i] > threshold {
		return 1
	}
	return 0
}

func isNotFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// Overflow returns a row whose expected response is not finite, or −1.
func (p *Predictions) Overflow() int {
	for _, means := range p.Means() {
		if i := slices.IndexFunc(means, isNotFinite); i >= 0 {
			return i
		}
	}
	return -1
}
