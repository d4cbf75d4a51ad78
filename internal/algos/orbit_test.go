package algos_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

// The operators have tests of their own, so the oracle's gap may use the matching function.
func TestEveryMethodSolvesEveryOrbit(t *testing.T) {
	eachSeed(t, 10, func(t *testing.T, rng *rand.Rand) {
		for _, symmetry := range penalty.Symmetries {
			spec, features := penalty.Spec{Name: "orbit", Orbit: symmetry, Seed: oracle.Normal(rng, 12)}, 12
			switch symmetry {
			case penalty.SingularValues:
				spec.Shape = penalty.Shape{Rows: 3, Columns: 4}
			case penalty.Eigenvalues:
				spec.Shape, spec.Seed, features = penalty.Shape{Rows: 3, Columns: 3}, spec.Seed[:3], 9
			default:
			}
			c := tame(rng, spec, oracle.Norm{})
			c.data.X, c.z.X = c.data.X[:features], c.z.X[:features]
			for _, method := range algos.Methods {
				s, tolerance := c.solver(t, method.Name, penalty.Ivanov), 1e-9
				if method.NeedsBall {
					tolerance = 1e-2
				}
				for _, radius := range []float64{0.3, 0.1, 0, 0.5} {
					result, err := s.Solve(t.Context(), radius, algos.Limits{Tolerance: tolerance, MaxIterations: 100_000}, nil)
					must(t, err)
					nearest, err := spec.Operate(penalty.OpProject, result.Beta, radius, 0)
					must(t, err)
					_, gap := c.z.Gap(result.Beta, 0, func(g []float64) (float64, float64) {
						match, _ := spec.Operate(penalty.OpDual, g, 1, 0)
						return 1, radius * match[0]
					})
					if result.Stop != algos.Converged || gap > tolerance+1e-12 || oracle.Distance(nearest, result.Beta) > 1e-10 {
						t.Fatalf("%s, %s at %v: %+v, and the oracle's gap is %v", method.Name, symmetry, radius, result, gap)
					}
				}
			}
		}
	})
}

func TestSMAPFallsToALocalMinimum(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, rng *rand.Rand) {
		c := newInstance(rng, 20+rng.IntN(30), 2+rng.IntN(40))
		c.spec = penalty.Spec{Name: "smap", Lambda1: new(1.0), Lambda2: new(rng.Float64())}
		alpha, weights := c.alpha(t, 0.05+0.5*rng.Float64()), c.spec.SortedWeights(0, len(c.z.X))
		objective := func(beta []float64) float64 {
			loss, _ := c.z.Evaluate(beta)
			return loss + alpha*oracle.Dot(oracle.Ranked(beta), weights)
		}
		for _, method := range algos.Methods {
			if method.NeedsConvex {
				continue
			}
			last := math.Inf(1)
			result, err := c.solver(t, method.Name, penalty.Tikhonov).Solve(t.Context(), alpha, algos.Limits{Tolerance: 1e-8, MaxIterations: 1_000_000}, func(p algos.Progress) {
				if p.Objective > last*(1+1e-12) {
					t.Fatalf("%s rises from %v to %v", method.Name, last, p.Objective)
				}
				last = p.Objective
			})
			must(t, err)
			if result.Stop != algos.Converged || result.Certified || !oracle.Near(result.Objective, objective(result.Beta), 1e-10) {
				t.Fatalf("%s ends at %+v", method.Name, result)
			}
			size := 1e-5 * math.Sqrt(result.Objective)
			for j := range 2 * len(result.Beta) {
				step := make([]float64, len(result.Beta))
				step[j/2] = size * float64(j%2*2-1)
				if objective(oracle.Minus(result.Beta, step)) < result.Objective*(1-1e-11) {
					t.Fatalf("%s ends at %v, where moving entry %d gains", method.Name, result.Beta, j/2)
				}
			}
		}
	})
}
