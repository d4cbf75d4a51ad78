// Package inference gives the coefficients of a fit with no penalty their standard errors, intervals and p-values.
package inference

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"owlreg/internal/model"
)

// Estimate says how well a coefficient is known. Low and High are the ends of its 95% interval.
type Estimate struct {
	SE   float64 `json:"se"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	P    float64 `json:"p_value"`
}

// Table has the estimates of a fit.
type Table struct {
	// Estimates lacks the coefficients that the data does not determine, as when their columns are collinear.
	Estimates map[model.Place]Estimate
	// Robust is empty if the standard errors follow from the model. Otherwise they are sandwich estimates, and it says why.
	Robust string
}

// ErrUnavailable is wrapped by the errors that say why a fit has no standard errors.
var ErrUnavailable = errors.New("there are no standard errors")

// mostParameters bounds the side of the information matrix, whose inverse takes cubic time.
const mostParameters = 2000

// Of returns the estimates of a fit that has no penalty and no constraint. The coefficients of a multinomial fit must
// sum to zero over the classes.
func Of(ctx context.Context, fit *model.Fit, data *model.Data, threads int) (*Table, error) {
	m := layOut(fit, data, threads)
	switch count := m.blocks * m.width(); {
	case !fit.Converged():
		return nil, fmt.Errorf("%w: the fit did not converge", ErrUnavailable)
	case count > mostParameters:
		return nil, fmt.Errorf("%w: the fit has %d parameters, and their limit is %d", ErrUnavailable, count, mostParameters)
	case data.Sums != nil && (data.RowGroup != nil || m.whole.Weight() != float64(data.RowCount())):
		return nil, fmt.Errorf("%w: with groups or weights they need the rows, which were streamed; a larger --memory keeps them", ErrUnavailable)
	}
	information, err := m.information(ctx)
	if err != nil {
		return nil, err
	}
	inverse := invert(information, m.pinned())
	spread := m.spread(inverse.rank)
	if spread.freedom < 1 {
		return nil, fmt.Errorf("%w: the fit leaves no degrees of freedom", ErrUnavailable)
	}
	table := &Table{Estimates: map[model.Place]Estimate{}, Robust: spread.robust}
	for place, coefficient := range m.coefficients() {
		contrast := m.contrast(place)
		if direction, ok := inverse.solve(contrast); ok {
			table.add(place, coefficient, math.Sqrt(m.variance(spread, place.Predictor, contrast, direction)), spread)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return table, nil
}

// add records Wald's test and interval, unless there is no error to measure.
func (t *Table) add(place model.Place, coefficient, se float64, s spread) {
	if !(se > 0) || math.IsInf(se, 0) {
		return
	}
	z := -math.Abs(coefficient) / se
	tail, half := distuv.UnitNormal.CDF(z), se*distuv.UnitNormal.Quantile(0.975)
	if s.isStudent {
		student := distuv.StudentsT{Sigma: 1, Nu: s.freedom}
		tail, half = student.CDF(z), se*student.Quantile(0.975)
	}
	t.Estimates[place] = Estimate{se, coefficient - half, coefficient + half, min(2*tail, 1)}
}

// areWhole reports whether some weights can be counts of rows.
func areWhole(weights []float64) bool {
	return !slices.ContainsFunc(weights, func(w float64) bool { return w != math.Round(w) })
}
