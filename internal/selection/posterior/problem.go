package posterior

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Problem is a regression, given by its sums of products. It does not change once a Chain has it.
type Problem struct {
	// Gram is XᵀX. Within each block it is the identity.
	Gram [][]float64
	// Products has Xᵀy for each response.
	Products [][]float64
	// Squares is the sum of yᵀy over the responses, and Freedom is the number of independent values in each.
	Squares float64
	Freedom int
	// LeastVariance is a lower bound on σ². It may be 0.
	LeastVariance float64
	// Starts has the first column of each block, and then the number of columns. No block is empty.
	Starts []int
	// LogOdds is added to the logarithm of each block's prior odds of having an effect.
	LogOdds []float64
	Prior   *Prior
}

// Blocks returns the number of blocks.
func (p *Problem) Blocks() int { return len(p.Starts) - 1 }

func (p *Problem) width(block int) int { return p.Starts[block+1] - p.Starts[block] }

// Correlation returns the magnitude of the correlation of two blocks. For wider blocks than one column, it is the
// root mean square of their canonical correlations.
func (p *Problem) Correlation(a, b int) float64 {
	squares := 0.0
	for _, row := range p.Gram[p.Starts[a]:p.Starts[a+1]] {
		part := row[p.Starts[b]:p.Starts[b+1]]
		squares += floats.Dot(part, part)
	}
	return math.Sqrt(squares / float64(min(p.width(a), p.width(b))))
}
