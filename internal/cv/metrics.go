package cv

import "math"

// Errors adds up the errors of numeric predictions, a row at a time.
type Errors struct {
	Rows              int
	squared, absolute float64
	// mean and spread follow the response, by Welford's method.
	mean, spread float64
}

// Add counts a row.
func (e *Errors) Add(y, prediction float64) {
	e.Rows++
	e.squared += (y - prediction) * (y - prediction)
	e.absolute += math.Abs(y - prediction)
	d := y - e.mean
	e.mean += d / float64(e.Rows)
	e.spread += d * (y - e.mean)
}

// MSE is the mean squared error.
func (e *Errors) MSE() float64 { return e.squared / float64(e.Rows) }

// MAE is the mean absolute error.
func (e *Errors) MAE() float64 { return e.absolute / float64(e.Rows) }

// R2 is one less the squared error over that of the response's own mean. It is
// nil if the response is constant.
func (e *Errors) R2() *float64 {
	if e.spread == 0 {
		return nil
	}
	return new(1 - e.squared/e.spread)
}
