package knockoff

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"owlreg/internal/kernel"
	"owlreg/internal/selection/correlation"
)

const (
	mostFactors = 24
	// leastFeaturesForFactors is the number below which a feature's parents can stand in for any factor.
	leastFeaturesForFactors = 2 * correlation.MostNeighbours
)

// findFactors returns the directions, among vectors of rows, in which the innovations vary together far more than
// independent ones would. Those are influences on many features at once, such as batches and ancestry, which
// regressions on a few parents cannot capture. The innovations have been divided by the rows' scales.
func findFactors(innovations [][]float64, scales []float64, freedom int, rng *rand.Rand) [][]float64 {
	const iterations, margin = 4, 1.25
	count := min(mostFactors, freedom/8)
	if len(innovations) < leastFeaturesForFactors || count == 0 {
		return nil
	}
	// Subspace iteration finds the leading eigenvectors of EEᵀ, where E has the innovations as its columns.
	basis, image := newPanel(count, len(scales)), newPanel(count, len(scales))
	for _, v := range image {
		for i := range v {
			v[i] = rng.NormFloat64()
		}
	}
	for range iterations {
		basis, image = image, basis
		for k, v := range basis {
			for _, earlier := range slices.Concat(basis[:k], basis[:k]) { // twice, for the sake of rounding
				kernel.Axpy(v, -kernel.Dot(v, earlier), earlier)
			}
			correlation.Normalize(v)
			clear(image[k])
		}
		for _, e := range innovations {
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
	for _, e := range innovations {
		total += kernel.Dot(e, e)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(projected, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	// Marchenko and Pastur's law puts the largest eigenvalue of independent innovations at this edge.
	features := float64(len(innovations))
	edge := total / features * math.Pow(1+math.Sqrt(features/float64(freedom)), 2)
	var factors [][]float64
	for k, value := range slices.Backward(eigen.Values(nil)) {
		if value < margin*edge {
			break
		}
		factor := make([]float64, len(scales))
		for a, v := range image {
			kernel.Axpy(factor, vectors.At(a, k), v)
		}
		kernel.Standardize(factor, factor, 0, 1, scales)
		factors = append(factors, factor)
	}
	return factors
}
