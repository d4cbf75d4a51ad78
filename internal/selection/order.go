package selection

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"owlreg/internal/model"
)

// sortedShare is the least share of the steps from row to row that go one way, or stay, in values that count as sorted.
const sortedShare = 0.85

// isSeries reports whether noise that is correlated along the rows could pass for an effect of some columns.
//
// That takes columns which are autocorrelated as the response is, beyond what the response itself explains of them. The
// test keeps an order that was made from the response from being taken for noise, as whitening would then remove the
// effects. Such a file is sorted by the response, perhaps after some columns, or has its classes in a pattern.
func (s *Selector) isSeries(columns []int) bool {
	const seriesCorrelation = 0.5
	y := model.Gather(s.data.Y, s.columns.Used())
	if len(columns) == 0 || isPattern(y) {
		return false
	}
	if others, sorted := s.sortedWithin(y, columns); sorted {
		return len(others) > 0 && s.autocorrelations(others)[len(others)/2] > max(seriesCorrelation, byChance(y))
	}
	if autocorrelation(y) < -byChance(y) {
		return s.autocorrelations(columns)[0] < -byChance(y)
	}
	return s.autocorrelations(columns)[len(columns)-1] > byChance(y)
}

// sortedWithin reports whether a response is sorted, throughout or wherever the sort keys among some columns stay the same.
// It returns the columns but for the keys that this took.
func (s *Selector) sortedWithin(y []float64, columns []int) (others []int, sorted bool) {
	breaks := make([]bool, len(y))
	for _, column := range columns {
		values := s.valuesOf(column)
		if !isSortKey(values) || 2*len(slices.Compact(slices.Clone(values))) > len(y) {
			others = append(others, column)
			continue
		}
		for i := 1; i < len(y); i++ {
			breaks[i] = breaks[i] || values[i] != values[i-1]
		}
	}
	if isSorted(y, breaks) {
		return others, true
	}
	return columns, isSorted(y, nil)
}

// withoutSortKeys returns the residuals of some vectors, after a fit to the sort keys among some columns. A vector whose
// residuals still wander is left whole, since a random walk passes for the effect of any trend.
func (s *Selector) withoutSortKeys(vectors [][]float64, columns []int) [][]float64 {
	const wandering = 0.7
	adjustment, values := s.columns.Adjustment, make([]float64, s.columns.Rows())
	for _, column := range columns {
		if isSortKey(s.valuesOf(column)) && 2*adjustment.Freedom() > s.columns.Freedom() {
			s.columns.Decode(values, column)
			adjustment = adjustment.With(values)
		}
	}
	vectors = slices.Clone(vectors)
	for k, v := range vectors {
		residual := slices.Clone(v)
		if adjustment.Project(residual); autocorrelation(model.Gather(residual, s.columns.Used())) < wandering {
			vectors[k] = residual
		}
	}
	return vectors
}

// autocorrelations returns those of some columns, beyond what the response explains of them, in rising order.
func (s *Selector) autocorrelations(columns []int) []float64 {
	response, adjustment := s.plainResponse(), s.columns.Adjustment
	for _, values := range response.values[:min(len(response.values), s.columns.Freedom()/4)] {
		adjustment = adjustment.With(values)
	}
	correlations, values := make([]float64, len(columns)), make([]float64, s.columns.Rows())
	for k, column := range columns {
		s.columns.Decode(values, column)
		adjustment.Project(values)
		correlations[k] = autocorrelation(model.Gather(values, s.columns.Used()))
	}
	slices.Sort(correlations)
	return correlations
}

// valuesOf returns a column's own values in the rows in use.
func (s *Selector) valuesOf(column int) []float64 {
	rows := s.data.RowCount()
	return model.Gather(s.data.X.Decode(make([]float64, rows), s.tested[column], 0, rows), s.columns.Used())
}

// isSortKey reports whether a file seems to be sorted by a column, perhaps after some others.
func isSortKey(values []float64) bool {
	return isSorted(values, nil) && autocorrelation(values) > byChance(values)
}

// isSorted reports whether nearly all steps go one way. breaks is nil, or marks the rows whose step from the row before
// does not count. Those must leave at least a quarter of the steps.
func isSorted(values []float64, breaks []bool) bool {
	var steps, rises, falls int
	for i := 1; i < len(values); i++ {
		if breaks != nil && breaks[i] {
			continue
		}
		if steps++; values[i] > values[i-1] {
			rises++
		} else if values[i] < values[i-1] {
			falls++
		}
	}
	return 4*steps >= len(values) && float64(steps-min(rises, falls)) >= sortedShare*float64(steps)
}

// isPattern reports whether some values repeat their first few exactly, three times or more.
func isPattern(values []float64) bool {
	const longest = 100
	for period := 1; period <= min(longest, len(values)/3); period++ {
		if slices.Equal(values[period:], values[:len(values)-period]) {
			return true
		}
	}
	return false
}

// autocorrelation returns the correlation of each value with the next, or 0 if they are all equal.
func autocorrelation(values []float64) float64 {
	if r := stat.Correlation(values[1:], values[:len(values)-1], nil); !math.IsNaN(r) {
		return r
	}
	return 0
}

// byChance returns the most autocorrelation that chance gives so many values: three standard errors.
func byChance(values []float64) float64 { return 3 / math.Sqrt(float64(len(values))) }
