package penalty

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/algos"
	"owlreg/internal/project"
)

// orbitope is the constraint that β lies in the convex hull of an orbit: all the images, under a symmetry,
// of the radius times a seed.
type orbitope struct {
	orbit        project.Orbit
	seed, scaled []float64 // the seed's spectrum, and that times the radius
	radius       float64
}

func newOrbitope(s Spec, _, features int) algos.Ball { return s.orbitopeOf(s.spectrum(features)) }

func (s Spec) orbitopeOf(seed []float64) *orbitope {
	return &orbitope{orbit: project.Orbit{Symmetry: s.symmetry()}, seed: seed, scaled: make([]float64, len(seed))}
}

func (o *orbitope) SetStrength(radius float64) {
	o.radius = radius
	floats.ScaleTo(o.scaled, radius, o.seed)
}

// Continue returns the penalty for the next fit of a path, given the current one h, which came from
// New, and its solution beta. Without continuation that is h itself, and changed is false.
//
// With it, the result is a new penalty whose seed has moved towards beta, and kept the share Inertia of
// its old self (Negrinho and Martins 2014). Nothing in h or the Spec changes.
func (s Spec) Continue(h algos.Penalty, beta []float64) (next algos.Penalty, changed bool) {
	if !s.Continuation {
		return h, false
	}
	current := h.(*orbitope)
	moved := s.orbitopeOf(current.seedTowards(beta, *s.Inertia))
	moved.SetStrength(current.radius)
	return moved, true
}

// seedTowards returns a mixture of the seed and beta over the radius. Two vectors are aligned when
// one symmetry sorts both, so it is their spectra that are mixed.
func (o *orbitope) seedTowards(beta []float64, inertia float64) []float64 {
	seed := slices.Clone(o.seed)
	if spectrum := o.orbit.Decompose(beta); floats.Norm(spectrum, math.Inf(1)) > 0 {
		floats.Scale(inertia, seed)
		floats.AddScaled(seed, (1-inertia)/o.radius, spectrum)
	}
	return seed
}

// AlphaMax returns the first radius of a path. It puts a floor under Dual, which a seed whose sum has the
// wrong sign can make negative.
func (o *orbitope) AlphaMax(g []float64, null float64) (strength float64, empty bool) {
	return firstRadius(max(o.Dual(g), 0.01*floats.Norm(g, math.Inf(1))*floats.Norm(o.seed, 2)), null), false
}

func (o *orbitope) Gauge(beta []float64) float64 { return o.orbit.Gauge(beta, o.seed) }

func (*orbitope) Value([]float64) float64 { return 0 }

func (o *orbitope) Step(dst, v []float64, _ float64) { o.orbit.Project(dst, v, o.scaled) }

// Dual returns the matching function of the seed: the largest product of g with a point of its orbit.
func (o *orbitope) Dual(g []float64) float64 { return o.orbit.Match(g, o.seed) }

func (o *orbitope) Conjugate(g, _ []float64) (shrink, value float64) { return 1, o.radius * o.Dual(g) }

func (o *orbitope) Vertex(dst, g []float64) { o.orbit.Align(dst, g, o.scaled) }
