package estimator

import "owlreg/internal/resample"

// Halves deals the rows into two halves, so many times. They are stratified, and keep groups of rows together, as
// random folds are.
func (e *Estimator) Halves(pairs int) (resample.Folds, error) {
	deal := e.deal(HeldOut{})
	deal.Count, deal.Repeats = 2, pairs
	return deal.Folds()
}
