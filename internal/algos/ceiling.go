package algos

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/design"
	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
	"owlreg/internal/norms"
)

// ceiling does for a Capped penalty what a working set does for a sparse one. Nearly all coefficients have the largest
// magnitude, and those that their gradients press hardest against that ceiling move as one. That leaves a small problem
// with the same penalty, in this bundle and the other coefficients.
type ceiling struct {
	// spare is how many coefficients at the ceiling stay out of the bundle, beyond leastSpare.
	spare float64
	// clusters has the bundle, and then each other coefficient.
	clusters design.Clusters
	// small solves the small problem. base and start are its points.
	small       *inner
	base, start point

	// Scratch space.
	looseness []float64
	sorter    norms.Sorter
	reduction hessian.Reduction
}

const leastSpare = 50

// solveAtCeiling solves small problems until no member of the bundle would leave it. It reports whether that ends the solve.
func (in *inner) solveAtCeiling() bool {
	if capped, ok := in.objective.proximal.(Capped); !ok || !capped.IsCapped() {
		return false
	}
	c, base := &in.ceiling, &in.exact.base
	c.spare *= 0.95
	for round := 0; round < 8 && c.bundle(base.beta, in.at.g) && in.bundlePays(&c.clusters); round++ {
		c.reduce(&c.base, base)
		c.reduce(&c.start, &in.at)
		if c.small == nil {
			c.small = &inner{fista: fista{inverse: in.fista.inverse}}
		}
		c.small.adopt(c.reduction.Of(in.set, &c.clusters))
		spent := false
		best := c.small.solve(in.objective, &c.base, &c.start, in.goal, func(*point) bool { spent = in.iterated(&in.at); return spent })
		c.clusters.Spread(in.at.beta, best.beta)
		in.evaluate()
		if in.check(&in.at) <= in.goal || spent {
			return true
		}
		base, c.spare = &in.at, 1.3*c.spare+leastSpare/2
	}
	return false
}

// bundle sets the clusters, from some coefficients and the gradient that they are expected to have. It reports false if too
// few are at the ceiling for a bundle to pay.
func (c *ceiling) bundle(beta, g []float64) bool {
	top := floats.Norm(beta, math.Inf(1))
	others := len(beta) - kernel.CountAbove(beta, math.Nextafter(top, 0)) + leastSpare + int(c.spare)
	if top == 0 || 3*others > len(beta) {
		return false
	}
	c.looseness = resize(c.looseness, len(beta))
	for j, x := range beta {
		c.looseness[j] = 1 / max(g[j]*math.Copysign(1, x), 1e-300)
		if math.Abs(x) < top {
			c.looseness[j] = math.MaxFloat64
		}
	}
	loosest := c.sorter.Top(c.looseness, others)
	for _, e := range loosest {
		c.looseness[e.Index] = -1
	}
	c.clusters.Reset()
	for j, looseness := range c.looseness {
		if looseness != -1 {
			c.clusters.Add(j, math.Copysign(1, beta[j]))
		}
	}
	c.clusters.Close()
	for _, e := range loosest {
		c.clusters.Add(e.Index, 1)
		c.clusters.Close()
	}
	return true
}

// reduce sets dst to a point of the small problem. The bundle gets the mean of its magnitudes, so the gradient is exact only
// if those are equal.
func (c *ceiling) reduce(dst, p *point) {
	dst.resize(c.clusters.Len())
	c.clusters.Gather(dst.beta, p.beta)
	c.clusters.Gather(dst.g, p.g)
	dst.beta[0] /= float64(len(c.clusters.Cluster(0)))
	dst.loss, dst.rough = p.loss, true
}
