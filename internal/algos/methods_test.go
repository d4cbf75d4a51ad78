package algos_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"owlreg/internal/algos"
	"owlreg/internal/norms"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

// tame returns a well-conditioned problem with the given penalty.
func tame(rng *rand.Rand, spec penalty.Spec, norm oracle.Norm) instance {
	c := instance{spec: spec, norm: norm, data: oracle.Regression{Y: oracle.Normal(rng, 40)}}
	for j := range 12 {
		c.data.X = append(c.data.X, oracle.Normal(rng, 40))
		if j < 4 {
			c.data.Y = oracle.Minus(c.data.Y, c.data.X[j])
		}
	}
	c.z = c.data.Standardized()
	return c
}

func tameSLOPE() instance {
	return tame(rand.New(rand.NewPCG(6, 0)), penalty.Spec{Name: "slope", Q: new(0.1)}, oracle.OWL(norms.BH(12, 0.1)))
}

func TestEveryMethodReachesOneOptimumInBothModes(t *testing.T) {
	eachSeed(t, 8, func(t *testing.T, rng *rand.Rand) {
		w, k := oracle.Weights(rng, 12), 1+rng.IntN(12)
		for _, c := range []instance{
			tame(rng, penalty.Spec{Name: "owl", Weights: w}, oracle.OWL(w)),
			tame(rng, penalty.Spec{Name: "k-support", K: &k}, oracle.KSupport(k)),
		} {
			alpha := c.alpha(t, 0.6)
			want := c.solve(t, c.solver(t, "auto", penalty.Tikhonov), penalty.Tikhonov, alpha, 1e-13)
			for mode, strength := range map[penalty.Mode]float64{penalty.Tikhonov: alpha, penalty.Ivanov: c.norm.Value(want.Beta)} {
				for _, method := range algos.Methods {
					tolerance := 1e-11
					if method.NeedsBall && mode == penalty.Tikhonov {
						continue
					} else if method.NeedsBall {
						tolerance = 1e-3 // it converges as 1/k
					}
					got := c.solve(t, c.solver(t, method.Name, mode), mode, strength, tolerance)
					if distance := oracle.Distance(got.Beta, want.Beta); distance > 10*math.Sqrt(tolerance) {
						t.Errorf("%v: %s in %s mode ends %v from the optimum", c, method.Name, mode, distance)
					}
				}
			}
		}
	})
}

func eachMethod(t *testing.T, test func(t *testing.T, c instance, s *algos.Solver)) {
	for _, method := range algos.Methods {
		t.Run(method.Name, func(t *testing.T) {
			c := tameSLOPE()
			test(t, c, c.solver(t, method.Name, penalty.Ivanov))
		})
	}
}

func TestTraceHasEveryIteration(t *testing.T) {
	eachMethod(t, func(t *testing.T, c instance, s *algos.Solver) {
		var rows []algos.Progress
		result, err := s.Solve(t.Context(), 8, algos.Limits{Tolerance: 1e-3, MaxIterations: 100_000}, func(p algos.Progress) {
			objective, gap := c.certify(p.Beta, penalty.Ivanov, 8)
			if p.Iterations != len(rows) || !oracle.Near(p.Objective, objective, 1e-10) || !oracle.Near(p.Gap, gap, 1e-10) {
				t.Fatalf("row %d is %+v, want objective %v and gap %v", len(rows), p, objective, gap)
			}
			rows = append(rows, p)
		})
		must(t, err)
		if last := rows[len(rows)-1]; rows[0].Objective != s.Null() || last.Iterations != result.Iterations || !oracle.Near(last.Gap, result.Gap, 1e-12) {
			t.Errorf("the trace runs from %+v to %+v, and the result is %+v", rows[0], last, result)
		}
	})
}

func TestMonotoneMethodsNeverRise(t *testing.T) {
	for _, name := range []string{"sparsa", "cg"} {
		last := math.Inf(1)
		_, err := tameSLOPE().solver(t, name, penalty.Ivanov).Solve(t.Context(), 8, algos.Limits{Tolerance: 1e-12, MaxIterations: 500}, func(p algos.Progress) {
			if p.Objective > last*(1+1e-14) {
				t.Errorf("%s rises from %v to %v", name, last, p.Objective)
			}
			last = p.Objective
		})
		must(t, err)
	}
}

func TestLimitsAreReportedWithAnHonestGap(t *testing.T) {
	for want, limits := range map[algos.Stop]algos.Limits{
		algos.IterationLimit: {Tolerance: 1e-12, MaxIterations: 2},
		algos.TimeLimit:      {Tolerance: 1e-12, MaxIterations: 1000, MaxTime: time.Nanosecond},
	} {
		eachMethod(t, func(t *testing.T, c instance, s *algos.Solver) {
			result, err := s.Solve(t.Context(), 8, limits, nil)
			must(t, err)
			_, gap := c.certify(result.Beta, penalty.Ivanov, 8)
			if result.Stop != want || result.Iterations > limits.MaxIterations || !oracle.Near(result.Gap, gap, 1e-10) {
				t.Errorf("got %+v, want stop %d and gap %v", result, want, gap)
			}
		})
	}
}

func TestCancellingStopsASolve(t *testing.T) {
	eachMethod(t, func(t *testing.T, _ instance, s *algos.Solver) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		_, err := s.Solve(ctx, 8, algos.Limits{Tolerance: 1e-30, MaxIterations: 100_000}, func(p algos.Progress) {
			if p.Iterations == 2 {
				cancel()
			} else if p.Iterations > 3 {
				t.Error("the solve went on")
			}
		})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got error %v", err)
		}
	})
}

func TestRadiusZeroGivesTheEmptyModel(t *testing.T) {
	eachMethod(t, func(t *testing.T, c instance, s *algos.Solver) {
		c.solve(t, s, penalty.Ivanov, 1, 1e-2)
		if result := c.solve(t, s, penalty.Ivanov, 0, 1e-12); result.Objective != s.Null() {
			t.Errorf("got %+v", result)
		}
	})
}

func TestAlphaZeroIsLeastSquaresWithNoGap(t *testing.T) {
	for _, name := range []string{"auto", "fista", "fista-bt", "sparsa"} {
		c := tameSLOPE()
		result, err := c.solver(t, name, penalty.Tikhonov).Solve(t.Context(), 0, algos.Limits{Tolerance: 1e-10, MaxIterations: 10_000}, nil)
		must(t, err)
		if _, g := c.z.Evaluate(result.Beta); result.Certified || result.Stop != algos.Converged || oracle.Dot(g, g) > 1e-18 {
			t.Errorf("%s gives %+v, with gradient %v", name, result, g)
		}
	}
}

func TestAutoStallsWhereRoundingHidesTheGap(t *testing.T) {
	result, err := tameSLOPE().solver(t, "auto", penalty.Tikhonov).Solve(t.Context(), 1e-30, algos.Limits{Tolerance: 1e-6, MaxIterations: 1_000_000}, nil)
	must(t, err)
	if result.Stop != algos.Stalled {
		t.Errorf("got %+v", result)
	}
}
