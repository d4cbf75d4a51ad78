package posterior

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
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
	x[1], x[2], x[4], x[6] = mix(rng, x[0], 0.995), mix(rng, x[0], 0.97), slices.Clone(x[3]), mix(rng, x[5], 0.98)
	x[9] = mix(rng, floats.AddTo(make([]float64, rows), x[7], x[8]), 0.97)
	for range responses {
		response := normals(rng, rows)
		for j, size := range []float64{0: 9, 3: 4, 5: 14, 6: -14, 7: 3, 8: 3} {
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

			// Each kind of move must leave the posterior as it is by itself, or another could hide its fault.
			for kind, move := range map[string]func(*Chain){
				"no jumps": func(c *Chain) { c.sweep(0) },
				"mostly jumps": func(c *Chain) {
					c.sweep(6)
				},
			} {
				chain, shares := NewChain(p, nil, rand.NewPCG(1, 2)), make([]float64, blocks)
				for range total {
					move(chain)
					for _, e := range chain.effects {
						shares[e.Block] += 1.0 / total
					}
				}
				for block, got := range shares {
					if want := chanceOf(exact, block); math.Abs(got-want) > 0.02 {
						t.Errorf("%s: block %d has an effect in %.3f of the draws, want %.3f", kind, block, got, want)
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
