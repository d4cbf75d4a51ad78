package whiten

import (
	"math"

	"owlreg/internal/kernel"
)

// Rows is what is known of a regression's rows before any fit. Its vectors, and those of a Pilot, have an entry for each
// row of the data. It belongs to one goroutine.
type Rows struct {
	// Used lists the rows in use, in rising order.
	Used []int
	// Free has the columns that are projected out: the constants, and the unpenalised ones.
	Free [][]float64
	// Strata is nil, or numbers some strata from 0, whose constants are projected out too.
	Strata []int32
	// Groups is nil, or numbers from 0 the groups of rows that may share some noise.
	Groups []int32
	// Kinship, or else Relatives, is not nil if that may explain some noise.
	Kinship   *Kinship
	Relatives *Relatives
	// InOrder says that the noise may be correlated along the order of the rows.
	InOrder bool
	// Continuous says that a residual far beyond the others is an outlier, as it is not for a rare class or event.
	Continuous bool
}

// Pilot is a fit to the rows.
type Pilot struct {
	// Weights has the inverse of each row's variance, as far as that is known, up to a factor.
	Weights []float64
	// Residuals has one or more draws of the noise, of about one size. They may include any combination of the free columns.
	Residuals [][]float64
	// Trends are the quantities that the logarithm of the variance may follow.
	Trends [][]float64
}

// Weighted returns the Whitener that allows only for some weights.
func (r *Rows) Weighted(weights []float64) *Whitener {
	factors := roots(inUse(r, weights))
	w := &Whitener{Freedom: len(r.Used), used: r.Used, steps: []step{scaling(factors)}}
	if r.Strata != nil {
		strata := newGrouping(inUse(r, r.Strata), factors)
		w.steps, w.Freedom = append(w.steps, strata.centring()), w.Freedom-strata.occupied()
	}
	w.project(r.Free)
	return w
}

// Estimate returns the Whitener that a pilot's residuals call for.
func (r *Rows) Estimate(p Pilot) *Whitener {
	w, residuals := r.Weighted(p.Weights), Padded(p.Residuals...)
	if w.Apply(residuals...); sumOfSquares(residuals) == 0 {
		return w
	}
	add := func(s step) {
		if s != nil {
			w.steps = append(w.steps, s)
			s.apply(residuals)
		}
	}
	if r.Kinship != nil {
		add(r.Kinship.estimate(residuals, &w.Findings))
	}
	if r.Relatives != nil {
		add(r.Relatives.estimate(residuals, len(r.Used), &w.Findings))
	}
	if r.Groups != nil {
		add(newGrouping(inUse(r, r.Groups), nil).estimate(residuals, &w.Findings))
	}
	if r.InOrder {
		add(estimateAutoregression(residuals, len(r.Used), &w.Findings))
	}
	var trends [][]float64
	for _, trend := range p.Trends {
		trends = append(trends, inUse(r, trend))
	}
	add(estimateVariances(meanSquares(residuals, len(r.Used)), trends, &w.Findings))
	if r.Continuous {
		add(estimateOutliers(meanSquares(residuals, len(r.Used)), &w.Findings))
	}
	w.project(r.Free)
	return w
}

// inUse returns a copy of the entries of the rows in use.
func inUse[T float64 | int32](r *Rows, values []T) []T {
	out := make([]T, len(r.Used))
	for k, i := range r.Used {
		out[k] = values[i]
	}
	return out
}

// roots replaces each value by its square root.
func roots(values []float64) []float64 {
	for i, value := range values {
		values[i] = math.Sqrt(value)
	}
	return values
}

// meanSquares returns the mean square of the residuals in each of so many rows.
func meanSquares(residuals [][]float64, rows int) []float64 {
	squares := make([]float64, rows)
	for _, residual := range residuals {
		for i, value := range residual[:rows] {
			squares[i] += value * value / float64(len(residuals))
		}
	}
	return squares
}

// sumOfSquares adds up the squares of all the entries of some vectors.
func sumOfSquares(vectors [][]float64) (sum float64) {
	for _, v := range vectors {
		sum += kernel.Dot(v, v)
	}
	return sum
}
