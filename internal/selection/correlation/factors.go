package correlation

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"owlreg/internal/kernel"
)

const (
	mostFactors = 24
	// leastFeaturesForFactors is the number below which a few of the other features can stand in for any factor.
	leastFeaturesForFactors = 2 * MostNeighbours
)

// Factors returns the directions in which some vectors of rows, with so many degrees of freedom, vary together far more
// than independent ones would. Those are influences on many features at once, such as batches and ancestry.
func Factors(columns [][]float64, freedom int, rng *rand.Rand) [][]float64 {
	const iterations, margin = 4, 1.25
	count := min(mostFactors, freedom/8)
	if len(columns) < leastFeaturesForFactors || count == 0 {
		return nil
	}
	// Subspace iteration finds the leading eigenvectors of EEᵀ, where E has the columns.
	rows := len(columns[0])
	basis, image := make([][]float64, count), make([][]float64, count)
	for k := range image {
		basis[k], image[k] = make([]float64, rows), make([]float64, rows)
		for i := range rows {
			image[k][i] = rng.NormFloat64()
		}
	}
	for range iterations {
		basis, image = image, basis
		for k, v := range basis {
			for _, earlier := range slices.Concat(basis[:k], basis[:k]) { // twice, for the sake of rounding
				kernel.Axpy(v, -kernel.Dot(v, earlier), earlier)
			}
			Normalize(v)
			clear(image[k])
		}
		for _, e := range columns {
			for k, v := range basis {
				kernel.Axpy(image[k], kernel.Dot(e, v), e)
			}
		}
	}
	projected, total := mat.NewSymDense(count, nil), 0.0
	for a := range count {
		for b := a; b < count; b++ {
			projected.SetSym(a, b, kernel.Dot(basis[a], image[b]))
		}
	}
	for _, e := range columns {
		total += kernel.Dot(e, e)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(projected, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	// Marchenko and Pastur's law puts the largest eigenvalue of independent columns at this edge.
	features := float64(len(columns))
	edge := total / features * math.Pow(1+math.Sqrt(features/float64(freedom)), 2)
	var factors [][]float64
	for k, value := range slices.Backward(eigen.Values(nil)) {
		if value < margin*edge {
			break
		}
		factor := make([]float64, rows)
		for a, v := range image {
			kernel.Axpy(factor, vectors.At(a, k), v)
		}
		factors = append(factors, factor)
	}
	return factors
}
