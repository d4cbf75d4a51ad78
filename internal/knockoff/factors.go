package knockoff

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"owlreg/internal/correlation"
	"owlreg/internal/kernel"
)

// rowScales returns the typical size of each row's innovations, as a multiple of that of all rows. It is far
// from 1 where whole samples are extreme, as long documents and deep libraries are. With few features it is
// drawn towards 1, since it would otherwise only reflect each one's own value.
func rowScales(innovations [][]float64, used []int) []float64 {
	const priorFeatures = 10
	scales, ones := make([]float64, len(innovations[0])), slices.Repeat([]float64{1}, len(innovations[0]))
	squares := make([]float64, len(scales))
	for _, e := range innovations {
		kernel.Weigh(squares, e, e, ones)
		kernel.Axpy(scales, float64(len(used)), squares)
	}
	for i, sum := range scales {
		scales[i] = math.Sqrt((sum + priorFeatures) / float64(len(innovations)+priorFeatures))
		if Tune("ROWS", 1) == 0 {
			scales[i] = 1
		}
	}
	return scales
}

const (
	mostFactors = 24
	// leastFeaturesForFactors is the number below which a feature's parents can stand in for any factor.
	leastFeaturesForFactors = 2 * correlation.MostNeighbours
)

// findFactors returns the directions, among vectors of rows, in which the innovations vary together far more than
// independent ones would. Those are influences on many features at once, such as batches and ancestry, which
// regressions on a few parents cannot capture. The innovations have been divided by the rows' scales.
func findFactors(innovations [][]float64, scales []float64, freedom int, rng *rand.Rand) [][]float64 {
	const iterations = 4
	count := min(int(Tune("MF", mostFactors)), freedom/8)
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
		if Tune("DEBUG", 0) > 0 {
			print(int(100*value/edge), " ")
		}
		if value < Tune("EDGE", 1.25)*edge {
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
