package extform

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/loss"
	"owlreg/internal/penalty"
)

// Losses lists the losses that have a formulation in addLoss.
var Losses = []*loss.Family{loss.Squared, loss.Logistic, loss.Proportions, loss.Poisson, loss.Multinomial}

// addLoss adds the rows of positive weight. Each row's loss is a variable, or the
// square of one, so the objective needs no constant.
func (r *Regression) addLoss(p *Program, cost *objective, predictors []predictor) {
	if r.Loss.Quadratic {
		r.addSquares(p, cost, predictors)
		return
	}
	cost.typical = floats.Sum(r.Weights)
	for i, eta := range r.linearPredictors(p, predictors, 0) {
		for k, q := range predictors {
			at, value := name{"link", i + 1, q.number}, eta[k]
			eta[k] = p.variable(at)
			p.equal(name{"row", at.first, at.second}, eta[k], value)
		}
		// The cones keep it from being negative. Saying so again makes solvers stall.
		rowLoss := p.variable(name{"loss", i + 1, 0})
		cost.linear.add(r.Weights[i], rowLoss)
		switch r.Loss {
		case loss.Poisson:
			p.poisson(rowLoss, r.Y[i], eta[0])
		case loss.Logistic:
			p.crossEntropy(i, rowLoss, int(r.Y[i]), []expression{{}, eta[0]})
		case loss.Proportions: // The loss is log(1 + e^η) − yη, less the entropy of y.
			entropy := stat.Entropy([]float64{r.Y[i], 1 - r.Y[i]})
			p.crossEntropy(i, sum(rowLoss, eta[0].times(r.Y[i]), constant(entropy)), 0, []expression{{}, eta[0]})
		case loss.Multinomial:
			p.crossEntropy(i, rowLoss, int(r.Y[i]), eta)
		}
	}
}

// addSquares adds the residuals to the objective or, in Morozov mode, bounds them.
func (r *Regression) addSquares(p *Program, cost *objective, predictors []predictor) {
	level, total := 0.0, floats.Sum(r.Weights)
	if !r.NoIntercept {
		level = stat.Mean(r.Y, r.Weights)
	}
	ball := []expression{constant(r.Strength)}
	for i, eta := range r.linearPredictors(p, predictors, level) {
		residual := p.variable(name{"residual", i + 1, 0})
		p.equal(name{"row", i + 1, 0}, sum(eta[0], residual), constant(r.Y[i]))
		if r.Mode == penalty.Morozov {
			ball = append(ball, residual.times(math.Sqrt(r.Weights[i]/total)))
		} else {
			empty := r.Y[i] - eta[0].constant
			cost.squares.add(r.Weights[i], residual)
			cost.typical += r.Weights[i] * empty * empty / 2
		}
	}
	if r.Mode == penalty.Morozov {
		p.constrain(name{stem: "rmse"}, quadratic, ball...)
	}
}

// expAtMost states exp(x) ≤ bound.
func (p *Program) expAtMost(x, bound expression) {
	p.constrain(name{stem: "exp"}, exponential, bound, constant(1), x)
}

// poisson states e^η − yη − y + y·log y ≤ bound. With d = η − log y the left side is
// y(e^d − d − 1), which keeps the cone's entries near 1 however large the count.
func (p *Program) poisson(bound expression, y float64, eta expression) {
	if y == 0 {
		p.expAtMost(eta, bound)
		return
	}
	d := eta.minus(constant(math.Log(y)))
	p.expAtMost(d, sum(bound.times(1/y), d, constant(1)))
}

// crossEntropy states log Σₖ exp(ηₖ − η_y) ≤ bound for row i, as
// Σₖ exp(ηₖ − η_y − bound) ≤ 1.
func (p *Program) crossEntropy(i int, bound expression, y int, eta []expression) {
	var total expression
	for k := range eta {
		chance := p.variable(name{"chance", i + 1, k + 1})
		p.expAtMost(eta[k].minus(eta[y]).minus(bound), chance)
		total.add(1, chance)
	}
	p.atMost(name{"chances", i + 1, 0}, total, constant(1))
}
