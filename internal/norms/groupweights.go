package norms

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// GroupBH returns the weights of group SLOPE (Brzyski et al. 2019), for blocks of the given ranks that each
// span so many linear predictors. With G blocks, weight i is the λ at which the mean over the blocks of
// P(χ² > l·λ²) is i·q/G, where l is a block's rank and χ² has l·predictors degrees of freedom. For blocks of
// one coefficient these are the BH weights.
func GroupBH(ranks []int, predictors int, q float64) []float64 {
	noise, w := newBlockNoise(ranks, predictors), make([]float64, len(ranks))
	guess := 1.0
	for i := range w {
		if i >= 3 {
			guess = max(3*(w[i-1]-w[i-2])+w[i-3], w[i-1]/2) // on the parabola through the last three
		}
		w[i] = noise.quantile(float64(i+1)*q/float64(len(w)), guess)
		if i > 0 {
			w[i] = min(w[i], w[i-1]) // Rounding must not make them rise.
		}
		guess = w[i]
	}
	return w
}

// GroupGaussian returns the GroupBH weights corrected for a Gaussian design of n rows, and held flat from
// where they would rise. The blocks that are already selected leave d = n − l(i − 1) degrees of freedom, and
// their shrinkage adds to the noise, so its variance is taken to be d/n + l·Σ λⱼ²/(d − 1), over j < i.
func GroupGaussian(ranks []int, predictors, n int, q float64) []float64 {
	noise, w := newBlockNoise(ranks, predictors), make([]float64, 0, len(ranks))
	w = append(w, noise.quantile(q/float64(len(ranks)), 1))
	squares := 0.0
	for i := 1; i < len(ranks); i++ {
		squares += w[i-1] * w[i-1]
		if float64(n)-noise[len(noise)-1].rank*float64(i) < 2 {
			break
		}
		for k := range noise {
			kind := &noise[k]
			freedom := float64(n) - kind.rank*float64(i)
			kind.variance = freedom/float64(n) + kind.rank*squares/(freedom-1)
		}
		next := noise.quantile(float64(i+1)*q/float64(len(ranks)), w[i-1])
		if next > w[i-1] {
			break
		}
		w = append(w, next)
	}
	return append(w, slices.Repeat(w[len(w)-1:], len(ranks)-len(w))...)
}

// blockNoise is the distribution of the length that noise gives to the gradient of a block drawn at random. It
// has a part for each rank, in rising order.
type blockNoise []noiseOfRank

// noiseOfRank is the distribution of √(variance·χ²/rank), where χ² has 2·shape degrees of freedom.
type noiseOfRank struct {
	rank, variance float64
	// share is the share of the blocks that have this rank, and logGamma is log Γ(shape).
	share, shape, logGamma float64
}

func newBlockNoise(ranks []int, predictors int) (noise blockNoise) {
	counts := map[int]float64{}
	for _, rank := range ranks {
		counts[rank]++
	}
	for _, rank := range slices.Sorted(maps.Keys(counts)) {
		shape := float64(rank*predictors) / 2
		logGamma, _ := math.Lgamma(shape)
		noise = append(noise, noiseOfRank{float64(rank), 1, counts[rank] / float64(len(ranks)), shape, logGamma})
	}
	return noise
}

// tail returns the probability of a length above lambda, and the density there.
func (noise blockNoise) tail(lambda float64) (probability, density float64) {
	for _, kind := range noise {
		x := kind.rank * lambda * lambda / (2 * kind.variance)
		probability += kind.share * mathext.GammaIncRegComp(kind.shape, x)
		density += kind.share * 2 / lambda * math.Exp(kind.shape*math.Log(x)-x-kind.logGamma)
	}
	return probability, density
}

// quantile returns the length that is exceeded with a probability between 0 and 1. It uses Newton's method on
// the logarithm of the tail, from a positive guess, and bisects whenever a step would leave the bracket.
func (noise blockNoise) quantile(probability, guess float64) float64 {
	low, high, lambda := 0.0, math.Inf(1), guess
	for range 300 {
		tail, density := noise.tail(lambda)
		if tail > probability {
			low = lambda
		} else {
			high = lambda
		}
		step := math.Log(tail/probability) * tail / density
		switch next := lambda + step; {
		case math.Abs(step) <= 1e-9*lambda: // The error that is left is about the square of this.
			return next
		case next > low && next < min(high, 2*lambda):
			lambda = next
		default:
			lambda = min((low+high)/2, 2*lambda)
		}
	}
	return lambda
}
