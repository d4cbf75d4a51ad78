package posterior

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/kernel"
)

// joint is the scratch space of the moves that treat all the effects' coefficients together. Without them a chain would
// crawl where effects are nearly collinear, as they are in a spectrum.
type joint struct {
	// columns lists those of the effects. root has the rows of the lower Cholesky factor L of their XᵀX + diag(1/g),
	// and projections has L⁻¹Xᵀy for each response.
	columns           []int
	root, projections [][]float64
	values            []float64

	rootCells, projectionCells, loadingCells, vectorCells kernel.Grid
}

// vector returns scratch space with an entry for each column.
func (c *Chain) vector() []float64 { return c.vectorCells.Cut(1, len(c.Gram))[0][:len(c.Gram)] }

// jumpsPerSweep returns how many jumps take about a third of a sweep's time, with so many columns in the effects.
func jumpsPerSweep(columns float64) float64 { return (20 + columns) / (12 + columns*columns/4) }

// factor sets columns, root and projections for the present effects.
func (c *Chain) factor() {
	c.columns, c.values = c.columns[:0], c.values[:0]
	for _, e := range c.effects {
		for j := c.Starts[e.Block]; j < c.Starts[e.Block+1]; j++ {
			c.columns, c.values = append(c.columns, j), append(c.values, 1/c.slabsOf[e.Block][e.level].g)
		}
	}
	c.root, c.projections = c.rootCells.Cut(len(c.columns), len(c.columns)), c.projectionCells.Cut(len(c.Products), len(c.columns))
	for a, j := range c.columns {
		row := c.root[a]
		for b, other := range c.columns[:a] {
			row[b] = (c.Gram[j][other] - kernel.Dot(row[:b], c.root[b][:b])) / c.root[b][b]
		}
		row[a] = math.Sqrt(max(1-kernel.Dot(row[:a], row[:a]), 0) + max(c.values[a], leastPivot))
		for k, projection := range c.projections {
			projection[a] = (c.Products[k][j] - kernel.Dot(row[:a], projection[:a])) / row[a]
		}
	}
}

// leastPivot keeps a factor clear of the rounding errors in the Gram matrix, where columns are collinear and g is huge.
const leastPivot = 1e-14

// drawCoefficients draws those of all the effects together, and computes the gradient afresh. It must follow factor.
func (c *Chain) drawCoefficients() {
	spread, drawn := math.Sqrt(c.variance), c.values
	for k, projection := range c.projections {
		for a := range drawn {
			drawn[a] = projection[a] + spread*c.rng.NormFloat64()
		}
		copy(c.gradient[k], c.Products[k])
		sum := kernel.Combination{Dst: c.gradient[k]}
		for a := len(drawn) - 1; a >= 0; a-- {
			drawn[a] /= c.root[a][a]
			kernel.Axpy(drawn[:a], -drawn[a], c.root[a][:a])
			sum.Add(-drawn[a], c.Gram[c.columns[a]], 0)
		}
		sum.Flush()
		rest := drawn
		for _, e := range c.effects {
			width := c.width(e.Block)
			rest = rest[copy(e.Coefficients[k*width:(k+1)*width], rest):]
		}
	}
}

// jump adds, removes or relocates an effect of one column, with all the coefficients integrated out. It leaves them
// and the gradient out of date, until drawCoefficients.
//
// A coin decides whether an effect is taken out first. Then one or none is put in, in proportion to the posterior
// probability of the result, times the chance that this first step would lead from that result to the same effects.
func (c *Chain) jump() {
	var level int
	if c.rng.IntN(2) == 0 {
		for l := range c.levelWeights {
			c.levelWeights[l] = c.Prior.concentrations[l] + c.atLevel[l]
		}
		level = pick(c.levelWeights, (c.Prior.totalConcentration+float64(len(c.effects)))*c.rng.Float64())
	} else {
		place := c.rng.IntN(max(len(c.effects), 1))
		if len(c.effects) == 0 || c.width(c.effects[place].Block) > 1 {
			return
		}
		level = c.effects[place].level
		c.remove(place)
	}
	others := len(c.effects)
	if others == c.Blocks() {
		return
	}
	c.factor()
	logs := c.logBayesFactors(c.Prior.levels[level] / math.Sqrt(float64(len(c.Products))))
	if !c.narrow {
		for b, first := range c.Starts[:c.Blocks()] {
			if logs[b] = logs[first]; c.width(b) > 1 {
				logs[b] = math.Inf(-1)
			}
		}
		logs = logs[:c.Blocks()]
	}
	kernel.Axpy(logs, 1, c.LogOdds)
	for _, other := range c.effects {
		logs[other.Block] = math.Inf(-1)
	}
	if block := c.choose(logs, math.Log(float64(others+1))-c.Prior.logOdds[others], 1); block >= 0 {
		c.add(block, level)
	}
}

// logBayesFactors returns one for each column, were it added to the effects with some g. It must follow factor.
func (c *Chain) logBayesFactors(g float64) []float64 {
	count := len(c.Gram)
	vectors := c.loadingCells.Cut(len(c.columns)+2, count)
	// loadings has the rows of L⁻¹XᵀX, and explained the sum of their squares: the part of each column that the effects span.
	loadings, explained, residual, term := vectors[2:], vectors[0][:count], vectors[1][:count], c.vector()
	clear(explained)
	for a, j := range c.columns {
		loadings[a] = loadings[a][:count]
		subtractCombination(loadings[a], c.Gram[j], c.root[a][:a], loadings)
		kernel.Scale(loadings[a], 1/c.root[a][a])
		kernel.Standardize(term, loadings[a], 0, 1, loadings[a])
		kernel.Axpy(explained, 1, term)
	}
	logs := c.weights
	clear(logs)
	for k, projection := range c.projections {
		subtractCombination(residual, c.Products[k], projection[:len(c.columns)], loadings)
		kernel.Standardize(term, residual, 0, g/(2*c.variance), residual)
		kernel.Axpy(logs, 1, term)
	}
	// Each is divided by 1 + g·(1 − explained). Rounding may take a column that the effects span below that.
	kernel.Standardize(term, explained, 1+max(1/g, leastPivot), -g, c.ones)
	for j, value := range term {
		if value < 1 {
			term[j] = 1
		}
	}
	floats.Div(logs, term)
	kernel.Log(term, term)
	kernel.Axpy(logs, -float64(len(c.Products))/2, term)
	return logs
}

// subtractCombination sets dst = from − Σ factors[a]·vectors[a].
func subtractCombination(dst, from, factors []float64, vectors [][]float64) {
	copy(dst, from)
	sum := kernel.Combination{Dst: dst}
	for a, factor := range factors {
		sum.Add(-factor, vectors[a], 0)
	}
	sum.Flush()
}
