package inference

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/loss"
)

// spread says how the variances of the coefficients are found.
type spread struct {
	// freedom is the residual degrees of freedom. isStudent says that the tests allow for their being few.
	freedom   float64
	isStudent bool
	// noise has the variance of each response under the squared loss, and is otherwise nil.
	noise []float64

	// robust, if not empty, says why the variances are sandwich estimates, which take only the units to be independent.
	robust string
	// unit has the unit of each row. copies says that a row is as many units as its weight.
	unit   []int32
	copies bool
	// correction makes up for the fit's being nearer to its own units than to new ones.
	correction float64
}

// spread chooses the method, given the rank of the information.
func (m *fitted) spread(rank int) spread {
	if m.whole != nil {
		freedom := m.whole.Weight() - float64(rank)
		return spread{freedom: freedom, isStudent: true, noise: []float64{m.fit.RMSE * m.fit.RMSE * m.whole.Weight() / freedom}}
	}
	s := spread{isStudent: m.fit.Loss.Quadratic, copies: areWhole(m.weights) && m.fit.Loss.Response != loss.Proportion}
	rows := 0.0
	for _, weight := range m.weights {
		if s.copies {
			rows += weight
		} else if weight > 0 {
			rows++
		}
	}
	s.freedom = rows - float64(rank)
	units := rows
	switch dispersion, isOff := m.dispersion(s.freedom); {
	case m.data.RowGroup != nil && !m.areIntervals():
		s.unit, s.copies, units = m.data.RowGroup.Codes, false, m.countGroups()
		s.robust = fmt.Sprintf("the rows are in %.0f groups", units)
	case !areWhole(m.weights):
		s.robust = "the row weights are not whole numbers, and so no counts"
	case isOff:
		s.robust = fmt.Sprintf("the response has %.3g times the variance that the %s loss assumes", dispersion, m.fit.Loss)
	}
	if s.robust != "" {
		s.correction, s.isStudent = units/(units-1), true
		if m.fit.Loss.Quadratic {
			s.correction *= (rows - 1) / s.freedom
		}
		s.freedom = min(s.freedom, units-1)
	}
	for k := 0; k < len(m.residuals) && m.fit.Loss.Quadratic; k++ {
		s.noise = append(s.noise, kernel.Dot(m.residuals[k], floats.MulTo(make([]float64, len(m.weights)), m.weights, m.residuals[k]))/s.freedom)
	}
	return s
}

func (m *fitted) countGroups() (count float64) {
	seen := make([]bool, len(m.data.RowGroup.Levels))
	for i, group := range m.data.RowGroup.Codes {
		if m.weights[i] > 0 && !seen[group] {
			seen[group], count = true, count+1
		}
	}
	return count
}

// areIntervals reports whether the row groups only cut each subject's time into intervals, with at most one event. The
// likelihood is then that of the subjects.
func (m *fitted) areIntervals() bool {
	times := m.data.Times
	if times == nil || times.Start == nil || !areWhole(m.weights) {
		return false
	}
	hasEvent := make([]bool, len(m.data.RowGroup.Levels))
	for i, group := range m.data.RowGroup.Codes {
		if times.Event[i] && hasEvent[group] {
			return false
		}
		hasEvent[group] = hasEvent[group] || times.Event[i]
	}
	return true
}

// dispersion returns Pearson's statistic over its degrees of freedom, for counts and proportions. It reports whether
// chance would take it so far from 1 less than once in a thousand.
func (m *fitted) dispersion(freedom float64) (ratio float64, isOff bool) {
	if kind := m.fit.Loss.Response; kind != loss.Count && kind != loss.Proportion || freedom < 1 {
		return 1, false
	}
	pearson := 0.0
	for i, r := range m.residuals[0] {
		if variance := m.curvature(i, 0, 0); variance > 0 {
			pearson += m.weights[i] * r * r / variance
		}
	}
	below := distuv.ChiSquared{K: freedom}.CDF(pearson)
	return pearson / freedom, min(below, 1-below) < 0.0005
}

// variance is that of a contrast in one linear predictor, given its product with the inverse of the information.
func (m *fitted) variance(s spread, predictor int, contrast, direction []float64) float64 {
	switch {
	case s.robust == "" && s.noise != nil:
		return s.noise[predictor] * kernel.Dot(contrast, direction)
	case s.robust == "":
		return kernel.Dot(contrast, direction)
	}
	influences := m.influences(predictor, direction)
	if s.unit != nil {
		byRow := influences
		influences = make([]float64, len(m.data.RowGroup.Levels))
		for i, unit := range s.unit {
			influences[unit] += byRow[i]
		}
	}
	sum := 0.0
	for i, influence := range influences {
		if s.copies && influence != 0 {
			sum += influence * influence / m.weights[i]
		} else {
			sum += influence * influence
		}
	}
	return s.correction * sum
}

// influences returns how far each row moves a contrast: its part of the likelihood's gradient along the direction.
func (m *fitted) influences(predictor int, direction []float64) []float64 {
	influences, features := make([]float64, len(m.weights)), len(m.centre)
	var reader design.ColumnReader
	for k := range m.blocks {
		own := direction[k*m.width():][:m.width()]
		move := slices.Repeat([]float64{own[features] - kernel.Dot(own[:features], m.centre)}, len(m.weights))
		for j := range features {
			column := reader.Column(m.data.X, j)
			column.AddTo(move, own[j])
		}
		if m.partial != nil {
			return m.partial.Influences(move)
		}
		residuals := m.residuals[predictor]
		if m.fit.Loss.PerClass {
			residuals = m.residuals[k]
		}
		for i, r := range residuals {
			influences[i] += m.weights[i] * r * move[i]
		}
	}
	return influences
}
