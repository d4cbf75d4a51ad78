package model

import (
	"math"

	"owlreg/internal/design"
	"owlreg/internal/loss"
)

// Linear is what makes predictions, in the data's units.
type Linear struct {
	Loss    loss.Name
	Classes Classes
	// Intercepts has one for each linear predictor: one for each class if the loss
	// is Multinomial, and otherwise just one.
	Intercepts []float64
	// Terms are the non-zero coefficients, by predictor and then by feature.
	Terms []Term
}

// Term is a feature's coefficient in one linear predictor.
type Term struct {
	Feature, Predictor int
	// Scaled is the coefficient on the penalised scale.
	Coefficient, Scaled float64
	// Cluster counts the distinct magnitudes of Scaled from the largest. It is 0 for
	// an unpenalised term.
	Cluster int
}

// Predictions holds a model's linear predictors for some rows.
type Predictions struct {
	*Linear
	Rows int
	eta  []float64 // by predictor, then by row
	row  []float64
}

// Predict sets p to the predictions for the rows of x. offset may be nil.
func (l *Linear) Predict(p *Predictions, x *design.Matrix, offset []float64) {
	if size := len(l.Intercepts) * x.Rows; size != len(p.eta) {
		p.eta = make([]float64, size)
	}
	if len(p.row) != len(l.Intercepts) {
		p.row = make([]float64, len(l.Intercepts))
	}
	p.Linear, p.Rows = l, x.Rows
	for k, intercept := range l.Intercepts {
		for i := range x.Rows {
			if p.eta[k*x.Rows+i] = intercept; offset != nil {
				p.eta[k*x.Rows+i] += offset[i]
			}
		}
	}
	for _, term := range l.Terms {
		x.Columns[term.Feature].AddTo(p.eta[term.Predictor*x.Rows:], term.Coefficient)
	}
}

// Predictors returns row i's linear predictors. It and Mean share one buffer.
func (p *Predictions) Predictors(i int) []float64 {
	for k := range p.row {
		p.row[k] = p.eta[k*p.Rows+i]
	}
	return p.row
}

// Mean returns row i's expected response: a number, the probability of the
// positive class, or for Multinomial that of each class.
func (p *Predictions) Mean(i int) []float64 {
	p.Loss.Mean(p.row, p.Predictors(i))
	return p.row
}

// Class is row i's likeliest class, or for the squared loss the nearer one. A tie
// goes to the first. The model must have classes.
func (p *Predictions) Class(i int) (class int) {
	eta := p.Predictors(i)
	if p.Loss == loss.Multinomial {
		for k := range eta {
			if eta[k] > eta[class] {
				class = k
			}
		}
	} else if p.Loss == loss.Logistic && eta[0] > 0 || p.Loss == loss.Squared && eta[0] > (p.Classes[0].Value+p.Classes[1].Value)/2 {
		class = 1
	}
	return class
}

// Finite reports whether row i's expected response is.
func (p *Predictions) Finite(i int) bool {
	for _, x := range p.Mean(i) {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return false
		}
	}
	return true
}
