package posterior

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"owlreg/internal/kernel"
)

// Effect is a block whose coefficients are not zero.
type Effect struct {
	Block int
	// Coefficients has those of the block's columns for the first response, then for the second, and so on.
	Coefficients []float64

	level int
}

// Chain is a Markov chain whose states are drawn from the posterior. It belongs to one goroutine.
type Chain struct {
	*Problem
	source *rand.PCG
	rng    *rand.Rand
	// slabsOf has the slabs of each block, and narrow says that every block is one column.
	slabsOf [][]slab
	narrow  bool

	// The state is the effects and σ².
	effects  []Effect
	variance float64
	// placeOf has each block's place among the effects, or −1. atLevel counts the effects of each level.
	placeOf []int32
	atLevel []float64
	// gradient has Xᵀ(y − Xβ) for each response.
	gradient [][]float64

	// Scratch space. weights has an entry for each column, and levelWeights one for each level.
	weights, levelWeights []float64
	spare, ones           []float64
	joint
}

// NewChain returns a Chain that starts with effects in some blocks.
func NewChain(problem *Problem, start []int, source *rand.PCG) *Chain {
	levels := len(problem.Prior.levels)
	c := &Chain{
		Problem: problem, source: source, rng: rand.New(source), narrow: problem.Blocks() == len(problem.Gram),
		placeOf: slices.Repeat([]int32{-1}, problem.Blocks()), atLevel: make([]float64, levels),
		weights: kernel.Aligned[float64](len(problem.Gram)), levelWeights: make([]float64, levels), ones: slices.Repeat([]float64{1}, len(problem.Gram)),
	}
	byWidth := map[int][]slab{}
	for b := range problem.Blocks() {
		width := problem.width(b)
		if byWidth[width] == nil {
			byWidth[width] = problem.Prior.slabs(width * len(problem.Products))
		}
		c.slabsOf = append(c.slabsOf, byWidth[width])
	}
	for range problem.Products {
		c.gradient = append(c.gradient, kernel.Aligned[float64](len(problem.Gram)))
	}
	for _, block := range start {
		c.add(block, min(2, levels-1))
	}
	c.variance = problem.Squares / float64(problem.Freedom*len(problem.Products))
	c.factor()
	c.drawCoefficients()
	c.drawVariance()
	return c
}

// Effects returns a copy of the present effects.
func (c *Chain) Effects() []Effect {
	effects := slices.Clone(c.effects)
	for k := range effects {
		effects[k].Coefficients = slices.Clone(effects[k].Coefficients)
	}
	return effects
}

// sweep makes each kind of move. It makes so many jumps on average.
func (c *Chain) sweep(jumps float64) {
	const relocations = 12
	c.scan()
	for range min(relocations, len(c.effects)) {
		c.relocate(c.rng.IntN(len(c.effects)))
	}
	if count := int(jumps + c.rng.Float64()); count > 0 {
		for range count {
			c.jump()
		}
		c.factor()
		c.drawCoefficients()
	}
	c.drawVariance()
}

// scan draws each block's level and coefficients in turn, given all the others.
func (c *Chain) scan() {
	half, first := 0.5/c.variance, c.gradient[0]
	simple := c.narrow && len(c.gradient) == 1
	for b, place := range c.placeOf {
		random := c.source.Uint64()
		if place < 0 {
			// Most blocks with no effect keep none. A bound on their odds shows that from the exponent of the random number.
			squares := first[b] * first[b]
			if !simple {
				squares = c.squares(b)
			}
			bound := c.Prior.logOdds[len(c.effects)] + c.LogOdds[b] + c.slabsOf[b][0].logOccam + half*squares
			if bound < -math.Ln2*float64(bits.LeadingZeros64(random)+1) {
				continue
			}
		}
		c.redraw(b, float64(random>>11)/(1<<53))
	}
}

// squares returns the sum of the squares of a block's least squares coefficients, given all the other effects.
func (c *Chain) squares(block int) (sum float64) {
	lo, width := c.Starts[block], c.width(block)
	for k, gradient := range c.gradient {
		for i, value := range gradient[lo : lo+width] {
			if place := c.placeOf[block]; place >= 0 {
				value += c.effects[place].Coefficients[k*width+i]
			}
			sum += value * value
		}
	}
	return sum
}

// redraw draws one block given the others. It gets an effect if a uniform number is below the probability of one.
func (c *Chain) redraw(block int, uniform float64) {
	evidence, place, others := c.squares(block)/(2*c.variance), int(c.placeOf[block]), len(c.effects)
	if place >= 0 {
		c.atLevel[c.effects[place].level]--
		others--
	}
	weights := c.levelWeights
	for l, s := range c.slabsOf[block] {
		weights[l] = s.logOccam + s.shrinkage*evidence
	}
	top := floats.Max(weights)
	floats.AddConst(-top, weights)
	kernel.Exp(weights, weights)
	for l := range weights {
		weights[l] *= c.Prior.concentrations[l] + c.atLevel[l]
	}
	if place >= 0 {
		c.atLevel[c.effects[place].level]++
	}
	total := floats.Sum(weights)
	against := math.Exp(-c.Prior.logOdds[others]-c.LogOdds[block]-top) * (c.Prior.totalConcentration + float64(others)) / total
	switch has := uniform*(1+against) < 1; {
	case has && place < 0:
		c.drawEffect(c.add(block, pick(weights, total*c.rng.Float64())))
	case has:
		e := &c.effects[place]
		c.atLevel[e.level]--
		e.level = pick(weights, total*c.rng.Float64())
		c.atLevel[e.level]++
		c.drawEffect(e)
	case place >= 0:
		c.zero(&c.effects[place])
		c.remove(place)
	}
}

// add makes an effect whose coefficients are zero as yet.
func (c *Chain) add(block, level int) *Effect {
	size := c.width(block) * len(c.gradient)
	coefficients := slices.Grow(c.spare[:0], size)[:size]
	clear(coefficients)
	c.placeOf[block], c.spare = int32(len(c.effects)), nil
	c.atLevel[level]++
	c.effects = append(c.effects, Effect{block, coefficients, level})
	return &c.effects[len(c.effects)-1]
}

// remove forgets an effect. It does not change the gradient.
func (c *Chain) remove(place int) {
	gone, last := c.effects[place], len(c.effects)-1
	c.effects[place], c.placeOf[c.effects[last].Block] = c.effects[last], int32(place)
	c.effects, c.placeOf[gone.Block], c.spare = c.effects[:last], -1, gone.Coefficients
	c.atLevel[gone.level]--
}

// drawEffect draws an effect's coefficients, given its level and all the other effects.
func (c *Chain) drawEffect(e *Effect) {
	lo, width, shrinkage := c.Starts[e.Block], c.width(e.Block), c.slabsOf[e.Block][e.level].shrinkage
	spread := math.Sqrt(shrinkage * c.variance)
	for k, gradient := range c.gradient {
		for i := range width {
			old := &e.Coefficients[k*width+i]
			drawn := shrinkage*(gradient[lo+i]+*old) + spread*c.rng.NormFloat64()
			kernel.Axpy(gradient, *old-drawn, c.Gram[lo+i])
			*old = drawn
		}
	}
}

// zero sets an effect's coefficients to 0.
func (c *Chain) zero(e *Effect) {
	lo, width := c.Starts[e.Block], c.width(e.Block)
	for k, gradient := range c.gradient {
		for i := range width {
			kernel.Axpy(gradient, e.Coefficients[k*width+i], c.Gram[lo+i])
		}
	}
	clear(e.Coefficients)
}

// relocate takes an effect out, and draws its new block among all that have none, in proportion to their Bayes factors
// at its level. This is the move that mixes among near-copies.
func (c *Chain) relocate(place int) {
	from, level := c.effects[place].Block, c.effects[place].level
	c.zero(&c.effects[place])
	c.placeOf[from] = -1
	half, logs := 0.5/c.variance, c.weights[:c.Blocks()]
	if c.narrow {
		scale := half * c.slabsOf[from][level].shrinkage
		kernel.Standardize(logs, c.gradient[0], 0, scale, c.gradient[0])
		for _, gradient := range c.gradient[1:] {
			kernel.Standardize(c.vector(), gradient, 0, scale, gradient)
			kernel.Axpy(logs, 1, c.vector())
		}
	} else {
		for b := range logs {
			s := &c.slabsOf[b][level]
			logs[b] = s.logOccam + s.shrinkage*half*c.squares(b)
		}
	}
	kernel.Axpy(logs, 1, c.LogOdds)
	c.remove(place)
	for _, other := range c.effects {
		logs[other.Block] = math.Inf(-1)
	}
	c.drawEffect(c.add(c.choose(logs, logs[from], 0), level))
}

// choose draws a place in proportion to the exponentials of some logarithms. It may instead draw −1, which has the weight
// none·exp(reference). The reference is the logarithm of one of the choices, and keeps their weights in range.
func (c *Chain) choose(logs []float64, reference, none float64) int {
	weights := c.vector()[:len(logs)]
	total := c.relativeWeights(weights, logs, reference)
	if math.IsInf(total, 1) {
		total, none = c.relativeWeights(weights, logs, floats.Max(logs)), 0
	}
	if target := (total + none) * c.rng.Float64(); target < total {
		return pick(weights, target)
	}
	return -1
}

// relativeWeights sets weights to exp(logs − reference), and returns their sum.
func (c *Chain) relativeWeights(weights, logs []float64, reference float64) float64 {
	kernel.Standardize(weights, logs, reference, 1, c.ones[:len(logs)])
	kernel.Exp(weights, weights)
	return kernel.Dot(weights, c.ones[:len(logs)])
}

// pick returns the place at which the running sum of some weights passes a target, which is below their total.
func pick(weights []float64, target float64) int {
	const stretch = 128
	lo := 0
	for ; lo+stretch < len(weights); lo += stretch {
		sum := floats.Sum(weights[lo : lo+stretch])
		if target < sum {
			break
		}
		target -= sum
	}
	for i, weight := range weights[lo:] {
		if target -= weight; target < 0 {
			return lo + i
		}
	}
	return floats.MaxIdx(weights) // Rounding has left the sum short of the target.
}

// drawVariance draws σ², given the effects.
func (c *Chain) drawVariance() {
	// Below this share of the responses' squares, the residual's are only rounding error.
	const exactFit = 1e-13
	residual, penalty, count := c.Squares, 0.0, c.Freedom*len(c.gradient)
	for _, e := range c.effects {
		lo, width := c.Starts[e.Block], c.width(e.Block)
		for k, gradient := range c.gradient {
			for i, coefficient := range e.Coefficients[k*width : (k+1)*width] {
				residual -= coefficient * (c.Products[k][lo+i] + gradient[lo+i])
			}
		}
		penalty += floats.Dot(e.Coefficients, e.Coefficients) / c.slabsOf[e.Block][e.level].g
		count += len(e.Coefficients)
	}
	squares, chiSquared := max(residual, exactFit*c.Squares)+penalty, distuv.ChiSquared{K: float64(count), Src: c.source}
	if c.variance = squares / chiSquared.Rand(); c.variance < c.LeastVariance {
		c.variance = c.LeastVariance / c.drawShare(chiSquared, squares/c.LeastVariance)
	}
}

// drawShare draws from the part of a χ² law below top, by rejection, and returns the draw over top. The law must have over
// two degrees of freedom.
func (c *Chain) drawShare(law distuv.ChiSquared, top float64) float64 {
	power := law.K/2 - 1
	if top > 2*power-math.Sqrt(power) {
		for {
			if x := law.Rand(); x <= top {
				return x / top
			}
		}
	}
	// Far below the mode, the tangent of the log density at top gives an exponential law that lies just above it.
	for {
		if short := c.rng.ExpFloat64() / (power - top/2); short < 1 && c.rng.ExpFloat64() > -power*(math.Log1p(-short)+short) {
			return 1 - short
		}
	}
}
