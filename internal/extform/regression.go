package extform

import (
	"fmt"
	"math"

	"owlreg/internal/constraint"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/penalty"
)

// Regression is a problem whose program has the optimum that a fit reports.
type Regression struct {
	Loss *loss.Family
	// Y is a number or, if the loss classifies, a class counted from 0.
	Y []float64
	// Weights are what the rows' losses are multiplied by: 1/n each for their mean.
	// Offset may be nil.
	Weights, Offset []float64
	// Classes has the label of each linear predictor. If there is just one it is empty.
	Classes []string
	// X has a column for each of the Features.
	X           design.Storage
	Features    []Feature
	NoIntercept bool

	// Norm is the Ω of the Penalty.
	Norm        Norm
	Penalty     penalty.Formula
	Mode        penalty.Mode
	Strength    float64
	Constraints constraint.Set
}

// Feature describes a column in the data's units. On the penalised scale it is
// (x − Centre)·Factor. If Factor is 0, so is its coefficient.
type Feature struct {
	Name           string
	Centre, Factor float64
	Unpenalized    bool
}

// predictor is the variables of one class.
type predictor struct {
	// number counts from 1, and is 0 if there is just one predictor.
	number int
	// intercept and coefficients are in the data's units. level is the intercept of
	// the rows as they are written, and scaled is 0 where Factor is.
	intercept, level     expression
	coefficients, scaled []expression
}

// Program returns the regression's. Its Terms are, for each class, the intercept if
// there is one and then every feature's coefficient, in the data's own units.
func (r *Regression) Program(options Options) (*Program, error) {
	p := newProgram(options)
	predictors := r.declareAnswer(p)
	var beta []expression
	for k := range predictors {
		beta = append(beta, r.declareScaled(p, &predictors[k])...)
		r.constrain(p, &predictors[k])
	}
	if r.Loss.PerClass {
		r.identify(p, predictors)
	}

	var cost objective
	// A constant column sorts last, so the norm is the same without it.
	switch h, alpha := r.Penalty, r.Strength; {
	case len(beta) == 0:
	case r.Mode == penalty.Ivanov:
		p.atMost(name{stem: "radius"}, p.norm(r.Norm, beta), constant(r.Strength))
	case r.Mode == penalty.Morozov:
		cost.linear.add(1, p.norm(r.Norm, beta))
	case alpha > 0:
		if h.Linear+h.Squared > 0 {
			norm := p.norm(r.Norm, beta)
			cost.linear.add(alpha*h.Linear, norm)
			cost.squares.add(alpha*h.Squared, norm)
		}
		cost.squares.add(alpha*h.Ridge, sum(beta...))
	}
	r.addLoss(p, &cost, predictors)
	p.minimize(cost)
	return p.done()
}

// declareAnswer adds the Terms, which come before any other variable.
func (r *Regression) declareAnswer(p *Program) []predictor {
	predictors := make([]predictor, len(r.Classes))
	for k, class := range r.Classes {
		q, tag := &predictors[k], ""
		if r.Loss.PerClass {
			q.number, tag = k+1, fmt.Sprintf("c%d", k+1)
		}
		if !r.NoIntercept {
			q.intercept = p.answer("intercept"+hint(tag), "(intercept)", class)
		}
		for j, f := range r.Features {
			if !p.reserve(len(p.Terms)) { // each will be in a row
				return nil
			}
			q.coefficients = append(q.coefficients, p.answer(fmt.Sprintf("b%d%s%s", j+1, tag, hint(f.Name)), f.Name, class))
		}
	}
	return predictors
}

// declareScaled adds the coefficients of the scaled columns, and returns the
// penalised ones. The loss and the norm are in these, so that the data's units do not
// spoil the program's conditioning.
func (r *Regression) declareScaled(p *Program, q *predictor) (penalized []expression) {
	q.scaled = make([]expression, len(r.Features))
	for j, f := range r.Features {
		if f.Factor != 0 {
			q.scaled[j] = p.variable(name{"z", j + 1, q.number})
			if !f.Unpenalized {
				penalized = append(penalized, q.scaled[j])
			}
		}
		p.equal(name{"units", j + 1, q.number}, q.coefficients[j], q.scaled[j].times(f.Factor))
	}
	if !r.NoIntercept {
		q.level = p.variable(name{"level", q.number, 0})
	}
	return penalized
}

// constrain adds the user's constraints.
func (r *Regression) constrain(p *Program, q *predictor) {
	within := func(stem string, i int, e expression, lower, upper float64) {
		if lower == upper {
			p.equal(name{stem, i + 1, q.number}, e, constant(lower))
			return
		}
		if !math.IsInf(lower, -1) {
			p.atLeast(name{"lower_" + stem, i + 1, q.number}, e, constant(lower))
		}
		if !math.IsInf(upper, 1) {
			p.atMost(name{"upper_" + stem, i + 1, q.number}, e, constant(upper))
		}
	}
	for _, b := range r.Constraints.Bounds {
		within("bound", b.Feature, q.coefficients[b.Feature], b.Lower, b.Upper)
	}
	for i, row := range r.Constraints.Rows {
		var e expression
		for _, t := range row.Entries {
			e.add(t.Coefficient, q.coefficients[t.Feature])
		}
		within("constraint", i, e, row.Lower, row.Upper)
	}
}

// identify makes the intercepts, and each unpenalised coefficient, sum to zero over
// the classes. Nothing else would fix a shift that is common to all.
func (r *Regression) identify(p *Program, predictors []predictor) {
	balance := func(n name, of func(predictor) expression) {
		var total expression
		for _, q := range predictors {
			total.add(1, of(q))
		}
		p.constrain(n, zero, total)
	}
	if !r.NoIntercept {
		balance(name{stem: "balance"}, func(q predictor) expression { return q.intercept })
	}
	for j, f := range r.Features {
		if f.Unpenalized && f.Factor != 0 {
			balance(name{"balance", j + 1, 0}, func(q predictor) expression { return q.scaled[j] })
		}
	}
}
