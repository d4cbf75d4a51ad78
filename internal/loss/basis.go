package loss

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/survival"
)

// basis is the free columns, made orthonormal under the row weights. Its coordinates are those of the
// levels, if there are any, and then those of the dense columns. A recipe is a vector in the original terms:
// the intercept, and then the unpenalised columns.
type basis struct {
	levels levels
	dense  [][]float64
	// recipes has the recipe of each dense column.
	recipes [][]float64
	// dependencies has the recipes that give zero in every row.
	dependencies []dependency
}

// dependency is a recipe whose entry last is 1. It has only zeros after that, and the other dependencies
// have a zero there.
type dependency struct {
	recipe []float64
	last   int
}

// newBasis takes the unpenalised columns, which may be nil, after a column of ones if asked for. It uses
// Gram–Schmidt, twice over for accuracy. width is the length of a recipe.
//
// The risk sets are nil unless the loss is Cox. Each column then loses what that loss ignores, so one that is
// constant within the strata is found to be redundant.
func newBasis(weights []float64, ones bool, category levels, sets *survival.RiskSets, unpenalized *design.Scaled) (b basis, width int) {
	b.levels, width = category, 1
	if unpenalized != nil {
		width += len(unpenalized.All())
	}
	// A level of the rows that are left stands for the column of ones.
	skip := make([]bool, width)
	skip[0] = !ones || len(category.heights) > len(category.columns)
	for _, c := range category.columns {
		skip[1+c.column] = true
	}
	weighted, alongLevels := make([]float64, len(weights)), make([]float64, len(category.heights))
	weigh := func(x []float64) []float64 {
		kernel.Standardize(weighted, x, 0, 1, weights)
		return weighted
	}
	for f := range width {
		if skip[f] {
			continue
		}
		column, recipe := slices.Repeat([]float64{1}, len(weights)), make([]float64, width)
		recipe[f] = 1
		if f > 0 {
			unpenalized.Multiply(column, []int{f - 1}, []float64{1})
		}
		before := kernel.Dot(weigh(column), column)
		for range 2 {
			if sets != nil {
				sets.Centre(column)
			}
			b.levels.correlate(alongLevels, weigh(column))
			b.levels.add(column, -1, alongLevels)
			b.levels.express(recipe, -1, alongLevels)
			for a, earlier := range b.dense {
				along := kernel.Dot(weigh(column), earlier)
				kernel.Axpy(column, -along, earlier)
				kernel.Axpy(recipe, -along, b.recipes[a])
			}
		}
		after := kernel.Dot(weigh(column), column)
		if after <= 1e-18*before {
			b.addDependency(recipe, f, unpenalized)
			continue
		}
		kernel.Scale(column, 1/math.Sqrt(after))
		kernel.Scale(recipe, 1/math.Sqrt(after))
		b.dense, b.recipes = append(b.dense, column), append(b.recipes, recipe)
	}
	return b, width
}

// addDependency takes the recipe that shows the free column f to be redundant. The levels entered the basis
// out of turn, so the last column of the dependency, which is the one to leave out, may be one of them.
func (b *basis) addDependency(recipe []float64, f int, unpenalized *design.Scaled) {
	last := f
	if len(b.levels.columns) > 0 {
		for _, d := range b.dependencies {
			if amount := recipe[d.last]; amount != 0 {
				kernel.Axpy(recipe, -amount, d.recipe)
			}
		}
		lengths, largest := unpenalized.Units().Lengths, 0.0
		for j, length := range lengths {
			largest = max(largest, math.Abs(recipe[1+j])*length)
		}
		for j, length := range lengths {
			if math.Abs(recipe[1+j])*length > 1e-9*largest {
				last = 1 + j
			}
		}
		clear(recipe[last+1:])
		kernel.Scale(recipe, 1/recipe[last])
		recipe[last] = 1
		for _, d := range b.dependencies {
			if amount := d.recipe[last]; amount != 0 {
				kernel.Axpy(d.recipe, -amount, recipe)
			}
		}
	}
	b.dependencies = append(b.dependencies, dependency{recipe, last})
}

// redundant lists the unpenalised columns that the earlier ones span.
func (b *basis) redundant() (columns []int) {
	for _, d := range b.dependencies {
		columns = append(columns, d.last-1)
	}
	slices.Sort(columns)
	return columns
}

// size returns the number of coordinates.
func (b *basis) size() int { return len(b.levels.heights) + len(b.dense) }

// correlate sets dst to the products of v with the columns.
func (b *basis) correlate(dst, v []float64) {
	b.levels.correlate(dst, v)
	for a, column := range b.dense {
		dst[len(b.levels.heights)+a] = kernel.Dot(column, v)
	}
}

// add adds to v the columns, times scale and their coordinates.
func (b *basis) add(v []float64, scale float64, coordinates []float64) {
	b.levels.add(v, scale, coordinates)
	for a, column := range b.dense {
		kernel.Axpy(v, scale*coordinates[len(b.levels.heights)+a], column)
	}
}

// column sets dst to the rows of a column from lo on.
func (b *basis) column(dst []float64, a, lo int) {
	if count := len(b.levels.heights); a >= count {
		copy(dst, b.dense[a-count][lo:])
		return
	}
	clear(dst)
	for i, level := range b.levels.of[lo:][:len(dst)] {
		if int(level) == a {
			dst[i] = b.levels.heights[a]
		}
	}
}

// ones returns the coordinates of the column of ones, which must have been asked for.
func (b *basis) ones() []float64 {
	coordinates := make([]float64, b.size())
	coordinates[0] = 1
	for level, height := range b.levels.heights {
		coordinates[level] = 1 / height
	}
	return coordinates
}

// express adds to dst the recipe of some coordinates, in which the redundant columns have no part.
func (b *basis) express(dst, coordinates []float64) {
	b.levels.express(dst, 1, coordinates)
	for a, recipe := range b.recipes {
		kernel.Axpy(dst, coordinates[len(b.levels.heights)+a], recipe)
	}
	for _, d := range b.dependencies {
		if amount := dst[d.last]; amount != 0 {
			kernel.Axpy(dst, -amount, d.recipe)
		}
	}
}
