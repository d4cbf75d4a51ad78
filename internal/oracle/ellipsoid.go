package oracle

import (
	"math"
	"slices"
)

// Cut describes a convex problem at a point. At a feasible one it has the objective and a
// subgradient. Otherwise it has the excess of a broken constraint, and that one's subgradient.
type Cut struct {
	Feasible bool
	Value    float64
	Gradient []float64
}

// Ellipsoid minimises within a radius of zero by the ellipsoid method, with deep cuts, until
// the objective can fall by less than accuracy. The method is slow, but neither the units
// nor the correlation of the variables affect it. It returns the best feasible point, or nil.
func Ellipsoid(cut func(x []float64) Cut, size int, radius, accuracy float64) []float64 {
	// The ellipsoid is x + axes·u, for ‖u‖ ≤ 1. One variable gets an idle second.
	d := max(size, 2)
	x, axes := make([]float64, d), make([][]float64, d)
	for i := range axes {
		axes[i] = make([]float64, d)
		axes[i][i] = radius
	}
	var best []float64
	least, n, along := math.Inf(1), float64(d), make([]float64, d)
	for range 200 * d * (d + 1) {
		c := Cut{Value: math.Sqrt(Dot(x, x)) - radius, Gradient: slices.Clone(x)}
		if c.Value > 0 {
			c.Value *= math.Sqrt(Dot(x, x))
		} else {
			c = cut(x[:size])
		}
		clear(along)
		for i, g := range c.Gradient {
			for k, a := range axes[i] {
				along[k] += g * a
			}
		}
		reach, excess := math.Sqrt(Dot(along, along)), c.Value
		if c.Feasible {
			if c.Value < least {
				best, least = slices.Clone(x[:size]), c.Value
			}
			excess = c.Value - least
		}
		if !(reach > excess) || math.IsInf(reach, 1) || c.Feasible && reach-excess < accuracy {
			break
		}
		depth := min(excess/reach, 0.5)
		shift, keep := (1+n*depth)/(n+1), math.Sqrt((n-1)*(1-depth)/((n+1)*(1+depth)))
		grow := n * math.Sqrt((1-depth*depth)/(n*n-1))
		for i, axis := range axes {
			part := Dot(axis, along) / reach
			x[i] -= shift * part
			for k := range axis {
				axis[k] = grow * (axis[k] - (1-keep)*part*along[k]/reach)
			}
		}
	}
	return best
}
