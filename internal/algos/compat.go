package algos

import "context"

// Term is the former name of Penalty.
type Term = Penalty

// Onset is the former name of AlphaMax.
func (s *Solver) Onset() (strength float64, empty bool) { return s.AlphaMax() }

// UnconstrainedOnset is the former name of UnconstrainedAlphaMax.
func (s *Solver) UnconstrainedOnset() float64 { return s.UnconstrainedAlphaMax() }

// Meet is the former name of SolveMorozov.
func (s *Solver) Meet(ctx context.Context, rmse float64, limits Limits, trace func(Progress)) (Result, error) {
	return s.SolveMorozov(ctx, rmse, limits, trace)
}

// Clustered is the former name of Constrainable.
type Clustered = Constrainable
