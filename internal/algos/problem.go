package algos

import (
	"time"

	"owlreg/internal/design"
	"owlreg/internal/prox"
)

// Loss is a smooth convex loss, whose least value is not negative. It is
// quadratic unless it is Curved.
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
}

// Curved is a loss that is not quadratic: a mean of half deviances.
type Curved interface {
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

// Term is h: a penalty, or a constraint. It ignores order and signs, and reads a
// short vector as if padded with zeros.
type Term interface {
	// SetStrength sets α, or the radius of a constraint.
	SetStrength(strength float64)
	// Onset is the strength at which a path begins, given the empty model's g and
	// loss, and whether the solution there is the empty model.
	Onset(g []float64, null float64) (strength float64, empty bool)
	// Gauge is the norm that the term is built on, at beta.
	Gauge(beta []float64) float64
	// Value is h at a feasible beta.
	Value(beta []float64) float64
	// Step sets dst to argmin ½‖x − v‖² + t·h(x): a prox or a projection.
	Step(dst, v []float64, t float64)
	// Jacobian is the derivative of the last Step.
	Jacobian(j *prox.Jacobian)
	// Conjugate returns the largest shrink ≤ 1 at which h*(shrink·g) is finite, and
	// its value there. inner is ⟨g, β⟩ for some feasible β.
	Conjugate(g []float64, inner float64) (shrink, value float64)
}

// Ball is a Term that confines β to a ball, whose radius is its strength.
type Ball interface {
	Term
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
	// Gap is the relative duality gap over all features. If Certified is false no
	// gap exists, and Gap is ‖g‖₂ over its value at the empty model.
	Gap       float64
	Certified bool
}

// Stop says why a solve ended.
type Stop int

// The reasons to stop.
const (
	Converged Stop = iota
	IterationLimit
	TimeLimit
	// Stalled means that rounding error keeps the gap above the tolerance.
	Stalled
	interrupted
)

// Result is the end of a solve.
type Result struct {
	Progress
	Stop Stop
}
