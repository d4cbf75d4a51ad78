package hessian

import (
	"math"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// Hessian is the Hessian H of a loss on the features of a working set, in the order of the set.
type Hessian interface {
	// Apply sets dst = Hv.
	Apply(dst, v []float64)
	// Approximate is a quicker Apply, whose relative error is about Accuracy.
	Approximate(dst, v []float64)
	Accuracy() float64
	// Reduce writes QᵀHQ, the Hessian in the clusters' magnitudes, into c, ready to be factored.
	Reduce(c *kernel.Cholesky, q *design.Clusters)
	// Factor prepares Solve for a positive shift. It reports false if rounding prevents that.
	Factor(shift float64) bool
	// Solve replaces v by (H + shift·I)⁻¹v. It is no more exact than Approximate.
	Solve(v []float64)
	// Costs estimates the work of each method, with Reduce on the given clusters.
	Costs(q *design.Clusters) Costs
}

// Costs are in units of about a nanosecond, and infinite for work that must not be attempted. They count
// operations and read no clock, so that choices based on them can be reproduced.
type Costs struct{ Apply, Approximate, Reduce, Factor, Solve float64 }

// FactorCost estimates the work of a Cholesky factorisation, in the units of Costs.
func FactorCost(size int) float64 {
	n := float64(size)
	return n * (60 + n*(0.4+n/280))
}

// solveCost estimates the work of a solve with that factor.
func solveCost(size int) float64 { return float64(size) * (8 + 0.03*float64(size)) }

// shifted is a matrix that Factor makes, with the copy of its factor that Solve uses.
type shifted struct {
	kernel.Cholesky
	single kernel.SingleFactor
}

func (s *shifted) factor() bool {
	if !s.Factor() {
		return false
	}
	s.single.Set(&s.Cholesky)
	return true
}

// mostFactored returns the size of the largest matrix that Factor makes for data of so many values. A factor takes 12 bytes
// a cell, so that keeps it small beside the data. Without one, a path on correlated features can be thirty times slower.
func mostFactored(bulk int) int { return min(max(int(math.Sqrt(float64(bulk)/4)), 1536), 4096) }
