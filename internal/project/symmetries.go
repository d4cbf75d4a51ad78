package project

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/norms"
)

// Permutations is the symmetry that reorders a vector's entries.
type Permutations struct {
	// Signs is true if the signs of the entries may change too.
	Signs bool

	sorter    norms.Sorter
	order     []int
	v, values []float64
}

// Signed implements Symmetry.
func (p *Permutations) Signed() bool { return p.Signs }

// Decompose sorts the entries of v, or their magnitudes.
func (p *Permutations) Decompose(v []float64) []float64 {
	p.v, p.order, p.values = append(p.v[:0], v...), slices.Grow(p.order[:0], len(v)), slices.Grow(p.values[:0], len(v))
	ranked := p.sorter.NonZero(v)
	for _, e := range ranked {
		if p.Signs || v[e.Index] > 0 {
			p.order, p.values = append(p.order, e.Index), append(p.values, e.Magnitude)
		}
	}
	for j, x := range v {
		if x == 0 {
			p.order, p.values = append(p.order, j), append(p.values, 0)
		}
	}
	for _, e := range slices.Backward(ranked) {
		if !p.Signs && v[e.Index] < 0 {
			p.order, p.values = append(p.order, e.Index), append(p.values, -e.Magnitude)
		}
	}
	return p.values
}

// Compose undoes the sort.
func (p *Permutations) Compose(dst, spectrum []float64) {
	for i, j := range p.order {
		dst[j] = spectrum[i]
		if p.Signs && p.v[j] < 0 {
			dst[j] = 0 - spectrum[i] // never −0
		}
	}
}

// Rotations is the orthogonal group. A vector's spectrum is its length.
type Rotations struct {
	v      []float64
	length float64
}

// Signed implements Symmetry.
func (*Rotations) Signed() bool { return true }

// Decompose returns the length of v.
func (r *Rotations) Decompose(v []float64) []float64 {
	r.v, r.length = append(r.v[:0], v...), floats.Norm(v, 2)
	length := r.length
	if length == 0 {
		r.v[0], r.length = 1, 1 // any direction will do
	}
	return []float64{length}
}

// Compose gives the last vector another length.
func (r *Rotations) Compose(dst, spectrum []float64) {
	floats.ScaleTo(dst, spectrum[0]/r.length, r.v)
}
