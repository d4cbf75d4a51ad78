package model

import (
	"time"

	"owlreg/internal/algos"
)

// Fit is a solution, in the data's units.
type Fit struct {
	Settings       Settings
	Strength       float64
	Rows, Features int

	Linear
	// Blocks is nil unless some block has several coefficients. A cluster is then a set of blocks of equal length.
	Blocks   []Block
	Clusters int
	solution solution
	// IsUnbounded says that the features predict some rows perfectly, so that nothing but a
	// limit on the search keeps the coefficients finite.
	IsUnbounded bool
	// Broken names a constraint that the fit violates, or is empty. A fit that violates one has no gap.
	Broken string
	// Estimate is set if the strength was estimated from the noise level.
	Estimate *Estimate

	// Objective, Gap and Iterations are those of the penalised fit, even if it was then
	// relaxed.
	Objective float64
	// Norm is the penalty's norm of the scaled coefficients: the radius at which
	// Ivanov mode gives this fit. For the elastic net it is ρ‖β‖₁ + (1 − ρ)‖β‖₂.
	Norm float64
	// Explained is the share that the fit removes of the loss of the intercept and the offset alone. Saturation is that of
	// the empty model's loss, which has the unpenalised terms too.
	Explained, Saturation float64
	// RMSE is the root mean square of the residual, for the squared loss.
	RMSE       float64
	Gap        Gap
	Stop       algos.Stop
	Iterations int
	Elapsed    time.Duration
}

// Gap measures how far a fit may be from the optimum. The fit stops when it is within the tolerance.
type Gap struct {
	Value float64
	// Certified says that Value is a relative duality gap. Otherwise none exists,
	// and Value is the fall in the objective that Newton's method still expects, on the
	// same scale.
	Certified bool
}

// Duality returns the duality gap, or nil if there is none.
func (g Gap) Duality() *float64 {
	if !g.Certified {
		return nil
	}
	return &g.Value
}

// Converged reports whether the fit reached its tolerance.
func (f *Fit) Converged() bool { return f.Stop == algos.Converged }
