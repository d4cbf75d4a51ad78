package posterior

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func normals(rng *rand.Rand, count int) []float64 {
	v := make([]float64, count)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// mix returns a column whose correlation with another is about r.
func mix(rng *rand.Rand, other []float64, r float64) []float64 {
	v := normals(rng, len(other))
	floats.Scale(math.Sqrt(1-r*r)/floats.Norm(v, 2), v)
	floats.AddScaled(v, r/floats.Norm(other, 2), other)
	return v
}

// newProblem makes each block of columns orthonormal, in place, and takes the sums of products.
func newProblem(x, y [][]float64, starts []int, prior *Prior) *Problem {
	p := &Problem{Freedom: len(y[0]), Starts: starts, LogOdds: make([]float64, len(starts)-1), Prior: prior}
	for b, lo := range starts[:len(starts)-1] {
		for j := lo; j < starts[b+1]; j++ {
			for _, earlier := range x[lo:j] {
				floats.AddScaled(x[j], -floats.Dot(x[j], earlier), earlier)
			}
			floats.Scale(1/floats.Norm(x[j], 2), x[j])
		}
	}
	products := func(v []float64) (row []float64) {
		for _, column := range x {
			row = append(row, floats.Dot(column, v))
		}
		return row
	}
	for _, column := range x {
		p.Gram = append(p.Gram, products(column))
	}
	for _, response := range y {
		p.Products, p.Squares = append(p.Products, products(response)), p.Squares+floats.Dot(response, response)
	}
	return p
}

func singles(count int) []int {
	starts := make([]int, count+1)
	for j := range starts {
		starts[j] = j
	}
	return starts
}

// betaIntegral integrates π^(a−1)·(1 − π)^(b−1) from 0 to ½, over √π, in which that is smooth.
func betaIntegral(a, b float64) float64 {
	return quad.Fixed(func(root float64) float64 { return 2 * math.Pow(root, 2*a-1) * math.Pow(1-root*root, b-1) }, 0, math.Sqrt(0.5), 200, nil, 0)
}

func TestThePriorOddsAreThoseOfATruncatedBeta(t *testing.T) {
	for _, c := range []struct{ blocks, rows int }{{1, 20}, {10, 442}, {9, 1e6}, {300, 40}} {
		prior, b := NewPrior(c.blocks, c.rows), float64(c.blocks)/max(float64(c.rows)/8, 5)
		for k, got := range prior.logOdds {
			in, out := float64(k), float64(c.blocks-k)
			if want := math.Log(betaIntegral(1.5+in, b+out-1) / betaIntegral(0.5+in, b+out)); math.Abs(got-want) > 1e-8 {
				t.Errorf("%+v, given %d effects: the log odds are %v, want %v", c, k, got, want)
			}
		}
	}
}

// enumerate returns the posterior probability of each choice of blocks, by its bit mask. It sums over all the levels
// of all the effects, with the coefficients and σ² integrated out. π is Beta(a, b), cut off at ½.
func enumerate(p *Problem, a, b float64) []float64 {
	blocks, responses, concentrations := p.Blocks(), float64(len(p.Products)), p.Prior.concentrations
	posterior, logPrior := make([]float64, 1<<blocks), make([]float64, blocks+1)
	for k := range logPrior {
		logPrior[k] = math.Log(betaIntegral(a+float64(k), b+float64(blocks-k)))
	}
	var visit func(block, mask int, logWeight float64, columns []int, gs, counts []float64)
	visit = func(block, mask int, logWeight float64, columns []int, gs, counts []float64) {
		if block < blocks {
			visit(block+1, mask, logWeight, columns, gs, counts)
			for l, level := range p.Prior.levels {
				chance := (concentrations[l] + counts[l]) / (floats.Sum(concentrations) + floats.Sum(counts))
				more, moreGs := columns, gs
				for j := p.Starts[block]; j < p.Starts[block+1]; j++ {
					more, moreGs = append(more, j), append(moreGs, level/math.Sqrt(responses*float64(p.width(block))))
				}
				counts[l]++
				visit(block+1, mask|1<<block, logWeight+math.Log(chance)+p.LogOdds[block], more, moreGs, counts)
				counts[l]--
			}
			return
		}
		left := p.Squares
		if size := len(columns); size > 0 {
			precision, products := mat.NewSymDense(size, nil), mat.NewVecDense(size, nil)
			for i, j := range columns {
				for k, other := range columns {
					precision.SetSym(i, k, p.Gram[j][other])
				}
				precision.SetSym(i, i, 1+1/gs[i])
				logWeight -= responses / 2 * math.Log(gs[i])
			}
			var root mat.Cholesky
			root.Factorize(precision)
			logWeight -= responses / 2 * root.LogDet()
			for _, all := range p.Products {
				var mean mat.VecDense
				for i, j := range columns {
					products.SetVec(i, all[j])
				}
				_ = root.SolveVecTo(&mean, products) // The error only says that the matrix is ill-conditioned.
				left -= mat.Dot(&mean, products)
			}
		}
		posterior[mask] += math.Exp(logPrior[int(floats.Sum(counts))] + logWeight - responses*float64(p.Freedom)/2*math.Log(left/p.Squares))
	}
	visit(0, 0, 0, nil, nil, make([]float64, len(concentrations)))
	floats.Scale(1/floats.Sum(posterior), posterior)
	return posterior
}

// chanceOf returns the probability of an effect in any of some blocks.
func chanceOf(posterior []float64, blocks ...int) (sum float64) {
	for mask, probability := range posterior {
		if slices.ContainsFunc(blocks, func(b int) bool { return mask>>b&1 == 1 }) {
			sum += probability
		}
	}
	return sum
}

// awkward has a dozen columns. 0 to 2 are near-copies, 3 and 4 are copies, 5 and 6 matter by their difference, and 9 is nearly 7 + 8.
func awkward(rng *rand.Rand, responses int) (x, y [][]float64) {
	const rows = 40
	for range 12 {
		x = append(x, mix(rng, normals(rng, rows), 0))
	}
	x[1], x[2], x[4], x[6] = mix(rng, x[0], 0.995), mix(rng, x[0], 0.97), slices.Clone(x[3]), mix(rng, x[5], 0.9)
	x[9] = mix(rng, floats.AddTo(make([]float64, rows), x[7], x[8]), 0.97)
	for range responses {
		response := normals(rng, rows)
		for j, size := range []float64{0: 9, 3: 4, 5: 7, 6: -7, 7: 3, 8: 3} {
			floats.AddScaled(response, size/math.Sqrt(float64(responses)), x[j])
		}
		y = append(y, response)
	}
	return x, y
}

func TestTheDrawsAgreeWithExactEnumeration(t *testing.T) {
	for name, c := range map[string]struct {
		starts    []int
		responses int
	}{
		"single columns":           {singles(12), 1},
		"two responses":            {singles(12)[:11], 2},
		"blocks":                   {[]int{0, 1, 2, 3, 4, 7, 9, 10, 12}, 1},
		"blocks and two responses": {[]int{0, 1, 2, 4, 5, 6, 7, 9, 12}, 2},
	} {
		t.Run(name, func(t *testing.T) {
			const a, b, total = 0.5, 2.0, 40_000
			x, y := awkward(rand.New(rand.NewPCG(3, 1)), c.responses)
			blocks := len(c.starts) - 1
			p := newProblem(x[:c.starts[blocks]], y, c.starts, newPrior(blocks, a, b, []float64{9, 144}, []float64{0.5, 0.3}))
			p.LogOdds[1], p.LogOdds[blocks-1] = -0.7, 1.2
			exact := enumerate(p, a, b)

			// The moves are also tried apart, since one could hide the fault of another.
			moves := map[string]func(*Chain){"no jumps": func(c *Chain) { c.sweep(0) }, "all moves": func(c *Chain) { c.sweep(2) }}
			if blocks == len(p.Gram) { // A jump moves no wider block.
				moves["only jumps"] = func(c *Chain) {
					for range 10 {
						c.jump()
					}
					c.factor()
					c.drawCoefficients()
					c.drawVariance()
					c.relevel()
				}
			}
			for kind, move := range moves {
				// The means of long batches give the standard errors.
				const batches = 40
				chain, shares := NewChain(p, nil, rand.NewPCG(1, 2)), mat.NewDense(blocks, batches, nil)
				for draw := range total {
					move(chain)
					for _, e := range chain.effects {
						shares.RawRowView(e.Block)[draw*batches/total] += float64(batches) / total
					}
				}
				for block := range blocks {
					got, spread := stat.MeanStdDev(shares.RawRowView(block), nil)
					if want, se := chanceOf(exact, block), spread/math.Sqrt(batches); math.Abs(got-want) > 4*se+1e-3 || se > 0.015 {
						t.Errorf("%s: block %d has an effect in %.3f ± %.3f of the draws, want %.3f", kind, block, got, se, want)
					}
				}
			}

			e := NewEnsemble(p, [][]int{nil, {0}, {1, 2}, singles(blocks - 1)}, 1, 0)
			for range 2 {
				e.Run(t.Context(), total/8, 2, func(int) {})
			}
			for _, set := range e.Summarize(0.5).Sets {
				if want := chanceOf(exact, set.Blocks...); math.Abs(set.Probability-want) > 0.02 || set.Error > 0.02 {
					t.Errorf("the set %+v should have the probability %.3f", set, want)
				}
			}
		})
	}
}

// relevel redraws one block as scan does. With it, jumps soon reach every level.
func (c *Chain) relevel() {
	block := c.rng.IntN(c.Blocks())
	c.redraw(block, c.rng.Float64())
}

func TestTheVarianceKeepsAboveItsBound(t *testing.T) {
	const rows, draws = 30, 20_000
	rng := rand.New(rand.NewPCG(1, 1))
	p := newProblem([][]float64{normals(rng, rows)}, [][]float64{normals(rng, rows)}, singles(1), NewPrior(1, rows))
	for _, multiple := range []float64{0.8, 1.1, 1.5, 4, 1e6} {
		p.LeastVariance = multiple * p.Squares / rows
		// With no effect, the density of σ² is proportional to this, at a multiple of the bound.
		density := func(x float64) float64 { return math.Pow(x, -rows/2-1) * math.Exp(rows/(2*multiple)*(1-1/x)) }
		want := quad.Fixed(func(x float64) float64 { return x * density(x) }, 1, 20, 500, nil, 0) / quad.Fixed(density, 1, 20, 500, nil, 0)
		chain, mean := NewChain(p, nil, rand.NewPCG(1, 2)), 0.0
		for range draws {
			chain.drawVariance()
			mean += chain.variance / p.LeastVariance / draws
		}
		if math.Abs(mean-want) > 0.01*want {
			t.Errorf("with a bound of %v times the variance, the mean is %.4f times the bound, want %.4f", multiple, mean, want)
		}
	}
}

func TestTheVarianceIsDrawnHoweverFarItLiesBelowItsBound(t *testing.T) {
	chain := NewChain(newProblem([][]float64{{1, 2, 3}}, [][]float64{{1, 0, 1}}, singles(1), NewPrior(1, 3)), nil, rand.NewPCG(1, 2))
	for _, freedom := range []float64{10, 226, 636, 1e6} {
		for top := 1e-12; top < 2*freedom; top *= 1.05 {
			if share := chain.drawShare(distuv.ChiSquared{K: freedom, Src: chain.source}, top); !(share > 0 && share <= 1) {
				t.Fatalf("with %v degrees of freedom, a draw is %v times its bound %v", freedom, share, top)
			}
		}
	}
}

// The effects are drawn from the prior itself, so any miss is the fault of the sampler or of the sets.
func TestSetsAreTrueAsOftenAsTheirProbabilitiesSay(t *testing.T) {
	const rows, count, studies = 40, 30, 500
	rng := rand.New(rand.NewPCG(8, 8))
	prior := newPrior(count, 3, 20, []float64{16}, []float64{1})
	var expected, variance, observed [5]float64
	for study := range studies {
		x, y := [][]float64{mix(rng, normals(rng, rows), 0)}, normals(rng, rows)
		for j := 1; j < count; j++ {
			x = append(x, mix(rng, x[j-1], []float64{0, 0.8, 0.99}[j%3]))
		}
		has, share := make([]bool, count), 1.0
		for share > 0.5 {
			share = distuv.Beta{Alpha: 3, Beta: 20, Src: rng}.Rand()
		}
		for j := range has {
			if has[j] = rng.Float64() < share; has[j] {
				floats.AddScaled(y, 4*rng.NormFloat64()/floats.Norm(x[j], 2), x[j])
			}
		}
		e := NewEnsemble(newProblem(x, [][]float64{y}, singles(count), prior), [][]int{nil, nil}, uint64(study), 0)
		e.Run(t.Context(), 300, 1, func(int) {})
		for _, set := range e.Summarize(0.5).Sets {
			bin := min(int((set.Probability+0.1)*5), 5) - 1 // about 0.2, 0.4, 0.6, 0.8 and 1
			if bin < 0 {
				continue
			}
			expected[bin], variance[bin] = expected[bin]+set.Probability, variance[bin]+set.Probability*(1-set.Probability)
			if slices.ContainsFunc(set.Blocks, func(b int) bool { return has[b] }) {
				observed[bin]++
			}
		}
	}
	for bin := range expected {
		if math.Abs(observed[bin]-expected[bin]) > 3.5*math.Sqrt(variance[bin]) || expected[bin] < 50 {
			t.Errorf("of the sets with a probability near %.1f, %v are true, and %.1f ± %.1f should be", 0.2*float64(bin+1), observed[bin], expected[bin], math.Sqrt(variance[bin]))
		}
	}
}

func TestManyNearCopiesShareOneSet(t *testing.T) {
	const rows, copies, others = 100, 120, 20
	rng := rand.New(rand.NewPCG(2, 2))
	cause, y := mix(rng, normals(rng, rows), 0), normals(rng, rows)
	floats.AddScaled(y, 10, cause)
	var x [][]float64
	for j := range copies + others {
		r := 0.0
		if j < copies {
			r = 0.9999
		}
		x = append(x, mix(rng, cause, r))
	}
	e := NewEnsemble(newProblem(x, [][]float64{y}, singles(len(x)), NewPrior(len(x), rows)), make([][]int, 4), 1, 0)
	e.Run(t.Context(), 1000, 2, func(int) {})
	if best := e.Summarize(0.5).Sets[0]; best.Probability < 0.85 || slices.Max(best.Blocks) >= copies {
		t.Errorf("the best set is %+v", best)
	}
	if best := e.Summarize(1).Sets[0]; len(best.Blocks) != 1 || best.Probability > 0.1 {
		t.Errorf("at a resolution of 1 the best set is %+v", best)
	}
}

func TestDiscoveriesKeepAMargin(t *testing.T) {
	sets := []Set{{Probability: 1}, {Probability: 0.92, Error: 0.01}, {Probability: 0.8, Error: 0.03}, {Probability: 0.5, Error: 0.04}}
	if got, want := QValues(sets), []float64{0, 0.05, 0.28 / 3 / 0.8, 1}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("the q-values are %v, want %v", got, want)
	}
	for fdr, want := range map[float64]struct {
		largest float64
		settled bool
	}{0.07: {0.01, true}, 0.1: {0.03, false}, 0.5: {0.03, true}} {
		if largest, settled := Doubt(sets, fdr); largest != want.largest || settled != want.settled {
			t.Errorf("at a rate of %v the doubt is %v and %v, want %+v", fdr, largest, settled, want)
		}
	}
}

func BenchmarkSweep(b *testing.B) {
	const rows, count = 100, 2000
	rng := rand.New(rand.NewPCG(1, 1))
	x, y := [][]float64{normals(rng, rows)}, normals(rng, rows)
	for j := 1; j < count; j++ {
		if x = append(x, mix(rng, x[j-1], 0.8)); j%400 == 0 {
			floats.AddScaled(y, 10, x[j])
		}
	}
	chain := NewChain(newProblem(x, [][]float64{y}, singles(count), NewPrior(count, rows)), nil, rand.NewPCG(1, 2))
	for b.Loop() {
		chain.sweep(jumpsPerSweep(6))
	}
}

// Block 0 nearly always has an effect. Blocks 1 and 2 share another, and 1 is also there whenever 0 is not.
func TestASetDoesNotTakeABlockOfAnotherEffect(t *testing.T) {
	e := &Ensemble{Problem: &Problem{Starts: singles(3), Gram: [][]float64{{1, 0.6, 0.6}, {0.6, 1, 0.98}, {0.6, 0.98, 1}}}, draws: make([][][]int32, 2)}
	for d := range 1600 {
		blocks := []int32{0, int32(1 + d/2%2)}
		if d/2%10 == 0 {
			blocks = []int32{1}
		}
		e.draws[d%2] = append(e.draws[d%2], blocks)
	}
	if sets := e.Summarize(0.5).Sets; len(sets) != 2 || !slices.Equal(sets[0].Blocks, []int{1, 2}) || !slices.Equal(sets[1].Blocks, []int{0}) {
		t.Errorf("the sets are %+v", sets)
	}
}
