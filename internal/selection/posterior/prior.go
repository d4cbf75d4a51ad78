package posterior

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Prior says how many blocks have an effect, and how large the effects are.
//
// Each block has one with probability π, which has a beta distribution cut off at ½. Each effect takes its g from a
// list of levels, whose weights have a Dirichlet distribution. π and those weights are integrated out.
type Prior struct {
	// levels has the values of g for an effect of one coefficient, and concentrations the Dirichlet parameter of each.
	levels, concentrations []float64
	totalConcentration     float64
	// logOdds[k] is for one more block having an effect, given that k others do.
	logOdds []float64
}

// NewPrior returns the Prior for so many blocks and rows. It expects up to about an eighth as many effects as rows.
// The levels of g are 9, 36, 144 and so on, so an effect has a z-score of about 3 or more.
func NewPrior(blocks, rows int) *Prior {
	// The levels reach past the largest z² that float64 can tell from an exact fit. The higher are the less likely.
	const count, least, step, decay = 24, 9, 4, 0.7
	levels, concentrations := make([]float64, count), make([]float64, count)
	for l := range count {
		levels[l], concentrations[l] = least*math.Pow(step, float64(l)), 0.5*math.Pow(decay, float64(l))
	}
	return newPrior(blocks, 0.5, float64(blocks)/max(float64(rows)/8, 5), levels, concentrations)
}

// newPrior returns the Prior under which π is Beta(a, b), cut off at ½.
//
// A given choice of k among p blocks has a probability proportional to J(k), the integral of π^(a+k−1)·(1 − π)^(b+p−k−1)
// from 0 to ½. With J in units of 2^(1−a−b−p), integration by parts gives (a + k)·J(k) = 1 + (b + p − k − 1)·J(k + 1),
// and J(p) is a hypergeometric series.
func newPrior(blocks int, a, b float64, levels, concentrations []float64) *Prior {
	p, series := float64(blocks), 0.0
	for i, term := 0.0, 1.0; term > 1e-17*series; i++ {
		series += term
		term *= (a + b + p + i) / (2 * (a + p + 1 + i))
	}
	logOdds, inverse := make([]float64, blocks), 2*(a+p)/series // inverse is 1/J(k + 1)
	for k := blocks - 1; k >= 0; k-- {
		odds := (a + float64(k)) / (inverse + b + p - float64(k) - 1)
		logOdds[k], inverse = math.Log(odds), inverse*odds
	}
	return &Prior{levels, concentrations, floats.Sum(concentrations), logOdds}
}

// Threshold returns the sum of squared z-scores at which a block of so many coefficients is as likely to have
// a small effect as none, given that so many other blocks have one.
func (p *Prior) Threshold(coefficients, others int) float64 {
	s := p.slabs(coefficients)[0]
	return -2 * (p.logOdds[min(others, len(p.logOdds)-1)] + s.logOccam) / s.shrinkage
}

// slab is the prior of an effect at one level. An effect whose least squares coefficients have the sum of squares
// S has the Bayes factor exp(logOccam + shrinkage·S/2σ²).
type slab struct {
	g float64
	// shrinkage is g/(1 + g), and logOccam is −log(1 + g)/2 for each coefficient.
	shrinkage, logOccam float64
}

// slabs returns one for each level, for effects of so many coefficients. The noise in a sum of m squares grows as √m,
// so g is divided by √m: an effect at a given level is then about as easy to detect, whatever its number of coefficients.
func (p *Prior) slabs(coefficients int) []slab {
	slabs, m := make([]slab, len(p.levels)), float64(coefficients)
	for l, level := range p.levels {
		g := level / math.Sqrt(m)
		slabs[l] = slab{g, g / (1 + g), -m / 2 * math.Log1p(g)}
	}
	return slabs
}
