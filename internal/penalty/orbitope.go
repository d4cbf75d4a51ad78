package penalty

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/algos"
	"owlreg/internal/project"
)

// Orbitope is the constraint that β lies in the convex hull of the orbit of the
// radius times a seed.
type Orbitope struct {
	orbit        project.Orbit
	seed, scaled []float64 // spectra
	radius       float64
}

func newOrbitope(s Spec, _, features int) algos.Ball {
	seed := s.spectrum(features)
	return &Orbitope{orbit: project.Orbit{Symmetry: s.symmetry()}, seed: seed, scaled: make([]float64, len(seed))}
}

// SetStrength sets the radius.
func (o *Orbitope) SetStrength(radius float64) {
	o.radius = radius
	floats.ScaleTo(o.scaled, radius, o.seed)
}

// Follow is the step of the continuation algorithm (Negrinho and Martins 2014): it moves
// the seed towards the solution beta, and keeps a share of it, the inertia. Two
// vectors are aligned when one symmetry sorts both, so their spectra mix.
func (o *Orbitope) Follow(beta []float64, inertia float64) {
	if spectrum := o.orbit.Decompose(beta); floats.Norm(spectrum, math.Inf(1)) > 0 {
		floats.Scale(inertia, o.seed)
		floats.AddScaled(o.seed, (1-inertia)/o.radius, spectrum)
	}
}

// AlphaMax is part of algos.Penalty. A seed of the wrong sum can make Dual negative.
func (o *Orbitope) AlphaMax(g []float64, null float64) (strength float64, empty bool) {
	return firstRadius(max(o.Dual(g), 0.01*floats.Norm(g, math.Inf(1))*floats.Norm(o.seed, 2)), null), false
}

// Gauge is part of algos.Penalty.
func (o *Orbitope) Gauge(beta []float64) float64 { return o.orbit.Gauge(beta, o.seed) }

// Value is part of algos.Penalty.
func (*Orbitope) Value([]float64) float64 { return 0 }

// Step is the projection.
func (o *Orbitope) Step(dst, v []float64, _ float64) { o.orbit.Project(dst, v, o.scaled) }

// Dual is the matching function of the seed.
func (o *Orbitope) Dual(g []float64) float64 { return o.orbit.Match(g, o.seed) }

// Conjugate is part of algos.Convex.
func (o *Orbitope) Conjugate(g, _ []float64) (shrink, value float64) { return 1, o.radius * o.Dual(g) }

// Vertex is part of algos.Ball.
func (o *Orbitope) Vertex(dst, g []float64) { o.orbit.Align(dst, g, o.scaled) }
