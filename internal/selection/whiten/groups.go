package whiten

import (
	"math"
	"slices"
)

// grouping divides the rows into groups, and has a vector of length 1 in each.
type grouping struct {
	// groups has each row's group, and units its entry in that group's vector.
	groups []int32
	units  []float64
	sizes  []float64
}

// newGrouping takes each group's vector from some factors of the rows or, if those are nil, makes it constant.
func newGrouping(groups []int32, factors []float64) grouping {
	if factors == nil {
		factors = slices.Repeat([]float64{1}, len(groups))
	}
	g := grouping{groups, make([]float64, len(groups)), make([]float64, slices.Max(groups)+1)}
	squares := make([]float64, len(g.sizes))
	for i, group := range groups {
		g.sizes[group]++
		squares[group] += factors[i] * factors[i]
	}
	for i, group := range groups {
		if factors[i] > 0 {
			g.units[i] = factors[i] / math.Sqrt(squares[group])
		}
	}
	return g
}

// occupied counts the groups that have a row.
func (g grouping) occupied() (count int) {
	for _, size := range g.sizes {
		if size > 0 {
			count++
		}
	}
	return count
}

// coordinates sets dst to the product of v with each group's vector.
func (g grouping) coordinates(dst, v []float64) {
	clear(dst)
	for i, group := range g.groups {
		dst[group] += g.units[i] * v[i]
	}
}

// groupScaling multiplies the part of a vector that lies along each group's vector by that group's factor, and the
// rest by another.
type groupScaling struct {
	grouping
	between []float64
	within  float64
}

func (s groupScaling) apply(vectors [][]float64) {
	coordinates := make([]float64, len(s.sizes))
	for _, v := range vectors {
		s.coordinates(coordinates, v)
		for i, group := range s.groups {
			v[i] = s.within*v[i] + (s.between[group]-s.within)*coordinates[group]*s.units[i]
		}
	}
}

func (s groupScaling) applyTransposed(vectors [][]float64) { s.apply(vectors) }

// centring returns the step that projects out each group's vector.
func (g grouping) centring() step { return groupScaling{g, make([]float64, len(g.sizes)), 1} }

// estimate returns the step that whitens noise whose correlation within each group is the likeliest for some
// residuals, or nil if that is 0. The variance along a group of m rows is then 1 + (m − 1)ρ, and otherwise 1 − ρ.
func (g grouping) estimate(residuals [][]float64, found *Findings) step {
	const shares = 1000
	rows, groups := float64(len(g.groups)), float64(g.occupied())
	// Groups of one size count alike, so they are summed.
	largest := int(slices.Max(g.sizes))
	counts, between, coordinates := make([]float64, largest+1), make([]float64, largest+1), make([]float64, len(g.sizes))
	within := sumOfSquares(residuals)
	for _, residual := range residuals {
		g.coordinates(coordinates, residual)
		for group, size := range g.sizes {
			square := coordinates[group] * coordinates[group]
			counts[int(size)] += 1 / float64(len(residuals))
			between[int(size)], within = between[int(size)]+square, within-square
		}
	}
	best, least := 0.0, math.Inf(1)
	for k := 0; k < shares && groups < rows; k++ {
		share := float64(k) / shares
		squares, logDeterminant := max(within, 0)/(1-share), (rows-groups)*math.Log(1-share)
		for size := 1; size <= largest; size++ {
			if variance := 1 + float64(size-1)*share; counts[size] > 0 {
				squares, logDeterminant = squares+between[size]/variance, logDeterminant+counts[size]*math.Log(variance)
			}
		}
		if deviance := rows*math.Log(squares) + logDeterminant; deviance < least {
			best, least = share, deviance
		}
	}
	if found.Groups = best; best == 0 {
		return nil
	}
	s := groupScaling{g, make([]float64, len(g.sizes)), 1 / math.Sqrt(1-best)}
	for group, size := range g.sizes {
		s.between[group] = 1 / math.Sqrt(1+(size-1)*best)
	}
	return s
}
