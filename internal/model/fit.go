package model

import (
	"time"

	"owlreg/internal/algos"
	"owlreg/internal/design"
)

// Fit is a solution, in the data's units.
type Fit struct {
	Settings       Settings
	Strength       float64
	Rows, Features int

	Intercept float64
	// Terms are the non-zero coefficients, by rising feature.
	Terms    []Term
	Clusters int

	Objective float64
	// Norm is the penalty's norm of the scaled coefficients: the radius at which
	// Ivanov mode gives this fit. For the elastic net it is ρ‖β‖₁ + (1 − ρ)‖β‖₂.
	Norm float64
	// Explained is the share of the empty model's loss that the fit removes.
	Explained  float64
	Gap        Gap
	Stop       algos.Stop
	Iterations int
	Elapsed    time.Duration
}

// Term is a feature's coefficient.
type Term struct {
	Feature     int
	Coefficient float64
	// Cluster counts the distinct magnitudes on the penalised scale, from the largest.
	Cluster int
}

// Gap is what a fit is stopped on.
type Gap struct {
	Value float64
	// Certified says that Value is a relative duality gap. Otherwise none exists,
	// and Value is the gradient's norm over that at the empty model.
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

// Predict sets dst to the prediction for each row of x.
func (f *Fit) Predict(dst []float64, x *design.Matrix) { predict(dst, x, f.Intercept, f.Terms) }

func predict(dst []float64, x *design.Matrix, intercept float64, terms []Term) {
	for i := range dst {
		dst[i] = intercept
	}
	for _, term := range terms {
		x.Columns[term.Feature].AddTo(dst, term.Coefficient)
	}
}
