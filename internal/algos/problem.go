package algos

import (
	"time"

	"owlreg/internal/design"
)

// Loss is a smooth convex loss, whose least value is not negative. It is
// quadratic unless it is NonQuadratic.
type Loss interface {
	Features() int
	// Evaluate returns the loss at beta, and sets g.
	Evaluate(beta, g []float64) float64
}

// Screened is a Loss that can be solved a working set at a time.
type Screened interface {
	Loss
	// EvaluateOn is Evaluate for vectors that have only the listed features' entries.
	EvaluateOn(features []int, beta, g []float64) float64
	WorkingSet() *design.WorkingSet

	// Bend sets dst to the entries, for the features onto, of the Hessian at the point last
	// evaluated times the vector that has the listed entries v. It is as exact as the loss
	// can make it. It returns the largest share of a row's fitted mean or probability that
	// the move v takes away, to first order: its depletion.
	Bend(dst []float64, onto, features []int, v []float64) (depletion float64)
	// Rounding estimates the errors of an evaluation at the listed coefficients, and makes
	// them the point last evaluated.
	Rounding(features []int, beta []float64) design.Rounding
	Noise() design.Noise
}

// Sketched is a loss that can bound its gradient more cheaply than it can compute it.
type Sketched interface {
	Screened
	// Estimate is Evaluate for a beta that is zero outside the listed features. If it reports
	// rough, the other entries of g are only upper bounds on the true magnitudes.
	Estimate(beta, g []float64, features []int) (loss float64, rough bool)
	// Sharpen makes the listed entries of g exact, after a rough Estimate.
	Sharpen(g []float64, features []int)
}

// NonQuadratic is a loss that is not quadratic: a mean of half deviances.
type NonQuadratic interface {
	Screened
	// Misfit is Pearson's χ² at the point last evaluated. It reports false if the
	// residual there is no dual point.
	Misfit() (float64, bool)
	// Metric gives a working set the Hessian at the point last evaluated.
	Metric() design.Metric
	// Majorize sets dst to v times a matrix that the Hessian never exceeds. Only a
	// Method that NeedsBound calls it.
	Majorize(dst, v []float64)
}

// Limits end one solve.
type Limits struct {
	// Tolerance is the relative duality gap to reach.
	Tolerance float64
	// MaxIterations is at least 1.
	MaxIterations int
	// MaxTime of zero sets no limit.
	MaxTime time.Duration
}

// Progress is where a solve stands.
type Progress struct {
	Iterations int
	Elapsed    time.Duration
	// Beta belongs to the solver, and is valid until it goes on.
	Beta            []float64
	Loss, Objective float64
	// Gap is the relative duality gap over all features. If Certified is false no gap
	// exists. The Gap of a Result is then the fall in the objective that Newton's method
	// still expects, on the same scale.
	Gap       float64
	Certified bool
}

// Stop says why a solve ended.
type Stop int

// The reasons to stop. Shard files hold their numbers.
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
	interrupted
)

// Result is the end of a solve.
type Result struct {
	Progress
	Stop Stop
	// Rounding estimates the error of Loss, which Gap allows for.
	Rounding float64
	// Separated says that no finite minimum exists. The result is then far along the way
	// to infinity, where the loss is within the tolerance of its limit.
	Separated bool
}
