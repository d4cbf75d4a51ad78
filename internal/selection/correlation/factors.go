package correlation

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

const (
	mostFactors = 24
	// leastFeaturesForFactors is the number below which a few of the other features can stand in for any factor.
	leastFeaturesForFactors = 2 * MostNeighbours
)

// Factors returns the directions in which so many vectors of so many rows, with so many degrees of freedom, vary together far more
// than independent ones would. Those are influences on many features at once, such as batches and ancestry.
// decode writes one, with zeros to fill dst, from any goroutine.
func Factors(columns, rows int, decode func(dst []float64, column int), freedom, threads int, rng *rand.Rand) [][]float64 {
	const iterations, margin = 4, 1.25
	count := min(mostFactors, freedom/8)
	if columns < leastFeaturesForFactors || count == 0 {
		return nil
	}
	// Subspace iteration finds the leading eigenvectors of EEᵀ, where E has the columns.
	basis, image := make([][]float64, count), make([][]float64, count)
	for k := range image {
		basis[k], image[k] = make([]float64, kernel.Pad(rows)), make([]float64, kernel.Pad(rows))
		for i := range rows {
			image[k][i] = rng.NormFloat64()
		}
	}
	var total float64
	for range iterations {
		basis, image = image, basis
		for k, v := range basis {
			for _, earlier := range slices.Concat(basis[:k], basis[:k]) { // twice, for the sake of rounding
				kernel.Axpy(v, -kernel.Dot(v, earlier), earlier)
			}
			Normalize(v)
			clear(image[k])
		}
		total = multiply(image, basis, columns, decode, threads)
	}
	projected := mat.NewSymDense(count, nil)
	for a := range count {
		for b := a; b < count; b++ {
			projected.SetSym(a, b, kernel.Dot(basis[a], image[b]))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(projected, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	// Marchenko and Pastur's law puts the largest eigenvalue of independent columns at this edge.
	features := float64(columns)
	edge := total / features * math.Pow(1+math.Sqrt(features/float64(freedom)), 2)
	var factors [][]float64
	for k, value := range slices.Backward(eigen.Values(nil)) {
		if value < margin*edge {
			break
		}
		factor := make([]float64, rows)
		for a, v := range image {
			kernel.Axpy(factor, vectors.At(a, k), v[:rows])
		}
		factors = append(factors, factor)
	}
	return factors
}

// multiply adds EEᵀ times each vector of a basis to its image, and returns the sum of the squares of E.
func multiply(image, basis [][]float64, columns int, decode func(dst []float64, column int), threads int) (total float64) {
	const width, stretch = 48, 512
	var decoded, products kernel.Grid
	rows := len(basis[0])
	for first := 0; first < columns; first += width {
		panel := decoded.Cut(min(width, columns-first), rows)
		loadings := products.Cut(len(panel), len(basis))
		parallel.Ranges(threads, len(panel), width/2, func(_, lo, hi int) {
			for k := lo; k < hi; k++ {
				decode(panel[k], first+k)
				loadings[k] = loadings[k][:len(basis)]
				clear(loadings[k])
			}
			kernel.AddProducts(loadings[lo:hi], panel[lo:hi], basis)
		})
		parallel.Ranges(threads, rows, stretch, func(_, lo, hi int) {
			for k, e := range panel {
				for a, v := range image {
					kernel.Axpy(v[lo:hi], loadings[k][a], e[lo:hi])
				}
			}
		})
		for _, e := range panel {
			total += kernel.Dot(e, e)
		}
	}
	return total
}
