package loss

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// basis is the free columns, made orthonormal under the row weights.
type basis struct {
	columns [][]float64
	// recipes[a] gives column a in terms of the intercept and the unpenalised columns.
	recipes [][]float64
	// redundant lists the unpenalised columns that the earlier ones span.
	redundant []int
}

// newBasis takes the unpenalised columns, which may be nil, after a column of ones
// if asked for. It uses Gram–Schmidt, twice over for accuracy.
func newBasis(weights []float64, ones bool, unpenalized *design.Scaled) (b basis, width int) {
	width = 1
	if unpenalized != nil {
		width += len(unpenalized.All())
	}
	weighted := make([]float64, len(weights))
	dot := func(x, y []float64) float64 {
		kernel.Standardize(weighted, x, 0, 1, weights)
		return kernel.Dot(weighted, y)
	}
	for f := range width {
		column, recipe := slices.Repeat([]float64{1}, len(weights)), make([]float64, width)
		recipe[f] = 1
		if f > 0 {
			unpenalized.Multiply(column, []int{f - 1}, []float64{1})
		} else if !ones {
			continue
		}
		before := dot(column, column)
		for pass := range 2 * len(b.columns) {
			a := pass % len(b.columns)
			along := dot(column, b.columns[a])
			kernel.Axpy(column, -along, b.columns[a])
			kernel.Axpy(recipe, -along, b.recipes[a])
		}
		after := dot(column, column)
		if after <= 1e-18*before {
			b.redundant = append(b.redundant, f-1)
			continue
		}
		kernel.Scale(column, 1/math.Sqrt(after))
		kernel.Scale(recipe, 1/math.Sqrt(after))
		b.columns, b.recipes = append(b.columns, column), append(b.recipes, recipe)
	}
	return b, width
}
