package project

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/kernel"
)

// Symmetry is a group of orthogonal transformations. Every vector is the image, under one of them, of a
// spectrum, which is sorted downwards. The convex hull of all the images of a spectrum is its orbitope.
type Symmetry interface {
	// Decompose returns the spectrum of v, and remembers the transformation that turns it into v. The
	// caller may write to the result, which is valid until the next call.
	Decompose(v []float64) []float64
	// Compose sets dst to the image of a spectrum under the transformation of the last Decompose.
	Compose(dst, spectrum []float64)
	// Signed reports whether the symmetry changes signs. No spectrum is then negative.
	Signed() bool
}

// Orbit has the operators of a Symmetry's orbitopes. Each works on the spectrum alone, for which the
// orbitope is a permutahedron, signed or not. Every seed argument is a spectrum.
type Orbit struct {
	Symmetry
	ends  []int
	means []float64
}

// Match is the matching function: the most that ⟨g, ·⟩ can be on the orbit of a seed.
func (o *Orbit) Match(g, seed []float64) float64 { return kernel.Dot(o.Decompose(g), seed) }

// Align sets dst to the point of the orbit that attains the matching function.
func (o *Orbit) Align(dst, g, seed []float64) {
	o.Decompose(g)
	o.Compose(dst, seed)
}

// Project sets dst to the projection of v onto the orbitope of a seed. Its spectrum
// is that of v, less the isotonic regression of its excess over the seed.
func (o *Orbit) Project(dst, v, seed []float64) {
	spectrum := o.Decompose(v)
	// Pool adjacent violators. Block b ends before rank ends[b], and has the mean means[b].
	o.ends, o.means = o.ends[:0], o.means[:0]
	for i, x := range spectrum {
		start, mean := i, x-seed[i]
		for b := len(o.ends) - 1; b >= 0 && o.means[b] < mean; b-- {
			from := 0
			if b > 0 {
				from = o.ends[b-1]
			}
			mean += (o.means[b] - mean) * float64(start-from) / float64(i+1-from)
			start, o.ends, o.means = from, o.ends[:b], o.means[:b]
		}
		o.ends, o.means = append(o.ends, i+1), append(o.means, mean)
	}
	start := 0
	for b, end := range o.ends {
		if o.Signed() && o.means[b] <= 0 {
			break
		}
		// A block keeps its differences, and takes the seed's mean. Written so, the
		// seed's zeros and ties are exact, however large v is.
		top, drops, sum := spectrum[start], 0.0, 0.0
		for i := start; i < end; i++ {
			drops, sum = drops+(top-spectrum[i]), sum+seed[i]
		}
		for i := start; i < end; i++ {
			spectrum[i] = (sum+drops)/float64(end-start) - (top - spectrum[i])
		}
		start = end
	}
	o.Compose(dst, spectrum)
}

// Gauge is the least factor by which the orbitope of a seed must grow to hold v. One
// that is not signed lies in a plane of constant sum, so it and v are centred first.
func (o *Orbit) Gauge(v, seed []float64) (gauge float64) {
	spectrum := o.Decompose(v)
	var centre, seedCentre, sum, seedSum float64
	if !o.Signed() {
		centre, seedCentre = floats.Sum(spectrum)/float64(len(seed)), floats.Sum(seed)/float64(len(seed))
		if seed[0] == seed[len(seed)-1] { // the orbitope is one point
			return math.Abs(centre / seedCentre)
		}
		spectrum = spectrum[:len(spectrum)-1]
	}
	for i, x := range spectrum {
		sum, seedSum = sum+x-centre, seedSum+seed[i]-seedCentre
		gauge = max(gauge, sum/seedSum)
	}
	return gauge
}
