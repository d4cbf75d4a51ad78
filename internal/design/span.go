package design

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
)

// SpanSize is how many vectors a Span remembers. Two give the line that a path follows between kinks, and more spare few passes.
const SpanSize = 2

// Span remembers the products of a packed Z with a few residuals, and so knows them for every combination of those.
// Along a path each residual is nearly such a combination of earlier ones, so most steps need no pass over Z.
// A Span belongs to one goroutine.
type Span struct {
	z *Scaled
	// vectors are the residuals, the newest first. products has Zᵀv for each.
	vectors, products [][]float64
}

// NewSpan returns an empty Span of a Z that is Packed.
func NewSpan(z *Scaled) *Span { return &Span{z: z} }

// Learn makes a pass over Z with r, rounded.
func (s *Span) Learn(r []float64) {
	rounded := s.z.Round(r)
	s.z.Correlate(s.add(rounded), s.z.all, rounded)
}

// Remember adds a residual whose products are known.
func (s *Span) Remember(r, products []float64) { copy(s.add(slices.Clone(r)), products) }

// add returns room for the products of a new vector. The Span forgets its oldest if it is full.
func (s *Span) add(vector []float64) (products []float64) {
	if last := SpanSize - 1; len(s.vectors) > last {
		products, s.vectors, s.products = s.products[last], s.vectors[:last], s.products[:last]
	} else {
		products = make([]float64, len(s.z.all))
	}
	s.vectors, s.products = slices.Insert(s.vectors, 0, vector), slices.Insert(s.products, 0, products)
	return products
}

// Estimate sets g to the products of Z with the combination that is nearest to r. By Cauchy–Schwarz, g[j] is within
// slack times the length of column j of ⟨zⱼ, r⟩. Like every residual, r must be zero in the rows of weight zero.
func (s *Span) Estimate(g, r []float64) (slack float64) {
	missed, size := slices.Clone(r), s.length(r)
	clear(g)
	for k, coefficient := range s.nearest(r) {
		kernel.Axpy(g, coefficient, s.products[k])
		kernel.Axpy(missed, -coefficient, s.vectors[k])
		size += math.Abs(coefficient) * s.length(s.vectors[k])
	}
	return s.length(missed) + 1e-9*size // The second term covers floating-point error.
}

// nearest returns the coefficients of the combination that is nearest to r, by Gram–Schmidt. Estimate's bound holds
// however inexact they are.
func (s *Span) nearest(r []float64) []float64 {
	coefficients := make([]float64, len(s.vectors))
	var axes, recipes [][]float64 // orthonormal vectors, and the coefficients that make each
	for k, vector := range s.vectors {
		axis, recipe := slices.Clone(vector), make([]float64, len(s.vectors))
		recipe[k] = 1
		for i, earlier := range axes {
			share := s.dot(axis, earlier)
			kernel.Axpy(axis, -share, earlier)
			kernel.Axpy(recipe, -share, recipes[i])
		}
		length := s.length(axis)
		if !(length > 1e-5*s.length(vector)) {
			continue // It adds only its rounding error.
		}
		kernel.Scale(axis, 1/length)
		kernel.Scale(recipe, 1/length)
		kernel.Axpy(coefficients, s.dot(r, axis), recipe)
		axes, recipes = append(axes, axis), append(recipes, recipe)
	}
	return coefficients
}

// dot is the inner product of two residuals, each of which has its rows' weights as factors.
func (s *Span) dot(a, b []float64) (sum float64) {
	for i, w := range s.z.rows.weights {
		if w > 0 {
			sum += a[i] / w * b[i]
		}
	}
	return sum
}

func (s *Span) length(r []float64) float64 { return math.Sqrt(s.dot(r, r)) }
