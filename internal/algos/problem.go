package algos

import (
	"time"

	"owlreg/internal/design"
	"owlreg/internal/prox"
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
	// Estimate is Evaluate for a beta that is zero outside the listed features. If
	// it reports rough, the other entries of g only bound the true magnitudes.
	Estimate(beta, g []float64, features []int) (loss float64, rough bool)
	// Sharpen makes the listed entries of g exact, after a rough Estimate.
	Sharpen(g []float64, features []int)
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

// Penalty is h: a penalty, or a constraint. It is Convex or NonConvex.
type Penalty interface {
	// SetStrength sets α, or the radius of a constraint.
	SetStrength(strength float64)
	// AlphaMax is the strength at which a path begins, given the empty model's g and
	// loss, and whether the solution there is the empty model.
	AlphaMax(g []float64, null float64) (strength float64, empty bool)
	// Gauge is the norm that the penalty is built on, at beta.
	Gauge(beta []float64) float64
	// Value is h at a feasible beta.
	Value(beta []float64) float64
	// Step sets dst to argmin ½‖x − v‖² + t·h(x): a prox or a projection.
	Step(dst, v []float64, t float64)
}

// Convex is a Penalty that has a duality gap.
type Convex interface {
	Penalty
	// Conjugate returns the largest shrink ≤ 1 at which h*(shrink·g) is finite, and
	// its value there. beta is some feasible point.
	Conjugate(g, beta []float64) (shrink, value float64)
}

// Clustered is a Convex penalty that ignores order and signs, and reads a short vector
// as if padded with zeros. It can be solved on working sets, by Newton's method, and
// under Constraints.
type Clustered interface {
	Convex
	// Jacobian is the derivative of the last Step.
	Jacobian(j *prox.Jacobian)
}

// Restrictable is a Clustered penalty that does not treat all features alike, and so must be
// told which of them a short vector has.
type Restrictable interface {
	Clustered
	// On returns the penalty for vectors of the listed features. It shares the strength.
	On(features []int) Clustered
}

// NonConvex is a Penalty that has no duality gap, and is linear wherever the signs and the
// order of the magnitudes hold. It reads a short vector as if padded with zeros.
type NonConvex interface {
	Penalty
	// Imbalance is the distance of g from the subgradients of h at beta. It is zero
	// at a stationary point.
	Imbalance(g, beta []float64) float64
	// Slopes sets dst to the rate at which h grows with each magnitude at beta.
	Slopes(dst, beta []float64)
}

// Ball is a Penalty that confines β to a convex set, scaled by its strength: the radius.
type Ball interface {
	Convex
	// Dual is the most that ⟨g, ·⟩ can be at radius 1.
	Dual(g []float64) float64
	// Vertex sets dst to the point of the ball that maximises ⟨g, ·⟩.
	Vertex(dst, g []float64)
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
