package algos

import (
	"time"

	"owlreg/internal/design"
	"owlreg/internal/hessian"
)

// Loss is a smooth convex loss that is never negative. It is taken to be quadratic unless it implements
// NonQuadratic.
type Loss interface {
	// Features returns the length of β.
	Features() int
	// Evaluate returns the loss at beta, and sets g to the negative gradient there.
	Evaluate(beta, g []float64) float64
}

// Screened is a Loss that can be minimised a working set at a time, and knows its own rounding errors.
type Screened interface {
	Loss
	// EvaluateOn is Evaluate for vectors whose entry k belongs to features[k]. All other coefficients are
	// zero.
	EvaluateOn(features []int, beta, g []float64) float64
	// WorkingSet returns an empty working set, whose Hessian is that at the point last evaluated.
	WorkingSet() *hessian.WorkingSet

	// HessianProduct multiplies the Hessian at the point last evaluated by the vector whose entry features[k] is
	// v[k], and sets dst[k] to entry onto[k] of the product. It is as exact as the loss can make it.
	//
	// It returns the depletion of the move v: the largest share of a row's fitted mean or probability that
	// the move takes away, to first order. A depletion near 1 is the sign of separation.
	HessianProduct(dst []float64, onto, features []int, v []float64) (depletion float64)
	// Rounding estimates the errors of an evaluation at the listed coefficients, which become the point
	// last evaluated.
	Rounding(features []int, beta []float64) design.Rounding
	// Noise returns the sizes to which each feature's rounding errors are proportional.
	Noise() design.Noise
}

// Sketched is a loss that can bound its gradient more cheaply than it can compute it.
type Sketched interface {
	Screened
	// EvaluateBounded is Evaluate for a beta that is zero outside the listed features. If it reports
	// rough, the other entries of g are only upper bounds on the true magnitudes. It may call wanted with
	// such bounds, to learn which of them must be tight. It may overwrite that list.
	EvaluateBounded(beta, g []float64, features []int, wanted func(g []float64) []int) (loss float64, rough bool)
	// RemoveSlack turns the bounds that a rough EvaluateBounded left in g into estimates, which may be too small.
	RemoveSlack(g []float64)
	// ExactGradientOn makes the listed entries of g exact, after a rough EvaluateBounded.
	ExactGradientOn(g []float64, features []int)
}

// NonQuadratic is a loss whose Hessian depends on β: the mean of the rows' half deviances in a generalised
// linear model.
type NonQuadratic interface {
	Screened
	// ChiSquare returns Pearson's χ² at the point last evaluated. It reports false if the unpenalised
	// parameters have not converged there, so that the residual is not a feasible dual point.
	ChiSquare() (float64, bool)
	// Separable reports whether only infinite coefficients take the loss to 0.
	Separable() bool
	// PredictorHessian returns the Hessian with respect to the linear predictors, at the point last evaluated.
	PredictorHessian() hessian.OfPredictors
	// Majorize sets dst = Bv, for a fixed matrix B that the Hessian never exceeds. Only a Method that
	// NeedsBound calls it.
	Majorize(dst, v []float64)
}

// Limits say when one solve ends.
type Limits struct {
	// Tolerance is the relative duality gap to reach.
	Tolerance float64
	// MaxIterations is the most iterations that the solve may take. It must be at least 1.
	MaxIterations int
	// MaxTime is the longest that the solve may take. Zero sets no limit.
	MaxTime time.Duration
}

// Progress is the state of a solve after some iterations.
type Progress struct {
	Iterations int
	Elapsed    time.Duration
	// Beta is the current coefficients. It belongs to the solver, and is valid until the solver is next
	// used.
	Beta            []float64
	Loss, Objective float64
	// Gap is the relative duality gap over all features. If Certified is false the problem has no duality
	// gap. The Gap of a Result is then the fall in the objective that Newton's method still expects, on
	// the same scale.
	Gap       float64
	Certified bool
}

// Stop says why a solve ended.
type Stop int

// These are the reasons to stop. Shard files hold their numbers, so the order must not change.
const (
	Converged Stop = iota
	IterationLimit
	TimeLimit
	// Stalled means that the gap has stopped falling, above the tolerance.
	Stalled
	// Unreachable means that no point meets the constraint at this strength. The result
	// is the solution at the nearest strength that can be met.
	Unreachable
	// Rounded means that the rounding error of the objective itself exceeds the tolerance.
	Rounded
	// Infeasible means that the result misses a constraint, and so has no gap.
	Infeasible
	// Diverged means that the iterates overflowed. The result is the starting point.
	Diverged
	// NotRefitted means that the penalised fit converged, and its refit did not.
	NotRefitted
	// Unbounded means that no finite optimum exists, as when the features separate the classes.
	Unbounded
	interrupted
)

// Result is the state in which a solve ended.
type Result struct {
	Progress
	Stop Stop
	// Rounding estimates the error of Loss, which Gap allows for.
	Rounding float64
	// Separated is true if the classes are separable, so that no finite minimum exists. The coefficients
	// are then so large that the loss is within the tolerance of its limit.
	Separated bool
}
