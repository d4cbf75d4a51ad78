package algos

import "owlreg/internal/prox"

// Penalty is the h of min L(β) + h(β): α times a function of β, or the constraint that β lies
// in a set. Every Penalty is Convex or NonConvex. The other interfaces in this file are
// optional, and each one that a penalty implements opens a further way to solve it.
type Penalty interface {
	proximal
	// SetStrength sets α, or the radius of a constraint.
	SetStrength(strength float64)
	// AlphaMax returns the strength at which a path begins, given g and the loss at β = 0. If
	// empty is true, that is α_max: the least α at which β = 0 is the solution. A penalty that has
	// no such α, as ridge or a constraint, returns a strength at which the fit is still slight.
	AlphaMax(g []float64, null float64) (strength float64, empty bool)
	// Gauge returns the norm that the penalty is built on, at beta, without the strength.
	Gauge(beta []float64) float64
}

// proximal is the part of a Penalty that an iteration needs.
type proximal interface {
	// Value returns h(beta), for a feasible beta.
	Value(beta []float64) float64
	// Step sets dst to argmin ½‖x − v‖² + t·h(x), which is a prox or a projection. dst may be v.
	Step(dst, v []float64, t float64)
}

// Convex is a Penalty that has a duality gap. Every method but conditional gradient solves it.
type Convex interface {
	Penalty
	// Conjugate returns the largest shrink ≤ 1 at which the convex conjugate h*(shrink·g) is
	// finite, and its value there. beta is any feasible point, and serves only as a hint.
	Conjugate(g, beta []float64) (shrink, value float64)
}

// Ball is a Penalty that confines β to a convex set, scaled by its strength, which is the radius.
type Ball interface {
	Convex
	// Dual returns the largest ⟨g, β⟩ over the ball of radius 1.
	Dual(g []float64) float64
	// Vertex sets dst to the point of the ball that maximises ⟨g, β⟩.
	Vertex(dst, g []float64)
}

// Screenable is a Penalty that can be solved on a working set, with all other coefficients
// held at zero. It must depend on the coefficients only through their magnitudes, and never fall
// as one of them grows. A penalty that is not Screenable always gets vectors of all the features.
type Screenable interface {
	Penalty
	// On returns the penalty, at its current strength, for vectors whose entry k belongs to
	// features[k]. The features are distinct, in any order, and may be part of a block. The result is
	// Convex, NonConvex or Semismooth if the receiver is, and is used only while features is unchanged.
	// A penalty that treats all features alike, and pads a short vector with zeros, returns itself.
	On(features []int) Penalty
	// Blocks lists the disjoint sets of features that enter and leave a working set together.
	// A feature that is in no block enters and leaves alone.
	Blocks() [][]int
}

// Semismooth is a Convex penalty whose Step has a generalised derivative. That lets Newton's
// method take over from FISTA on a working set.
type Semismooth interface {
	Convex
	// Jacobian sets j to the derivative of the last Step with respect to its v.
	Jacobian(j *prox.Jacobian)
}

// Capped is a Convex penalty that may depend on nothing but the largest magnitude.
type Capped interface {
	Convex
	// IsCapped reports whether it does.
	IsCapped() bool
}

// Constrainable is a penalty that can be solved under Constraints, whose multipliers are found
// by Newton's method and whose limits on signs are met by clipping.
type Constrainable interface {
	Screenable
	Semismooth
}

// NonConvex is a Penalty that has no duality gap. It must be linear wherever the signs and the
// order of the magnitudes stay the same.
type NonConvex interface {
	Screenable
	// Stationarity returns the distance from g to the subgradients of h at beta, which is zero at
	// a stationary point.
	Stationarity(g, beta []float64) float64
	// Slopes sets dst[j] to the rate at which h grows with |beta[j]|.
	Slopes(dst, beta []float64)
}
