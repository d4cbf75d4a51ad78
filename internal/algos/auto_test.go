package algos_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

var problems = flag.Int("problems", 150, "random problems to test auto on")

func eachSeed(t *testing.T, count int, test func(t *testing.T, rng *rand.Rand)) {
	for seed := range count {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			test(t, rand.New(rand.NewPCG(4, uint64(seed))))
		})
	}
}

// The paths are long or short, with steps so large that screening errs, and end
// where there may be more clusters than rows.
func TestAutoIsCertifiedAlongPaths(t *testing.T) {
	eachSeed(t, *problems, func(t *testing.T, rng *rand.Rand) {
		c := newInstance(rng, 3+rng.IntN(1+rng.IntN(120)), oracle.Size(rng)+rng.IntN(2)*rng.IntN(300))
		steps, depth := 1+rng.IntN(12), []float64{0.1, 0.01, 1e-4}[rng.IntN(3)]
		tolerance := []float64{1e-6, 1e-8}[rng.IntN(2)]
		tikhonov, top := c.solver(t, "auto", penalty.Tikhonov), c.alpha(t, 1)
		var radii []float64
		for step := 1; step <= steps && top > 0; step++ {
			result := c.solve(t, tikhonov, penalty.Tikhonov, top*math.Pow(depth, float64(step)/float64(steps)), tolerance)
			if c.hasBall() {
				radii = append(radii, c.norm.Value(result.Beta))
			}
		}
		if len(radii) > 0 {
			ivanov := c.solver(t, "auto", penalty.Ivanov)
			for _, radius := range radii {
				c.solve(t, ivanov, penalty.Ivanov, radius, tolerance)
			}
			// A slack constraint, and then a tight one again.
			c.solve(t, ivanov, penalty.Ivanov, 3*radii[len(radii)-1], 1e-6)
			c.solve(t, ivanov, penalty.Ivanov, radii[0]/2, tolerance)
		}
	})
}

func TestAutoAgreesWithPlainFISTA(t *testing.T) {
	eachSeed(t, *problems, func(t *testing.T, rng *rand.Rand) {
		c := newInstance(rng, 3+rng.IntN(30), 1+rng.IntN(60))
		alpha := c.alpha(t, 0.03+0.5*rng.Float64())
		if alpha == 0 {
			return
		}
		auto := c.solve(t, c.solver(t, "auto", penalty.Tikhonov), penalty.Tikhonov, alpha, 1e-10)
		plain := c.solve(t, c.solver(t, "fista", penalty.Tikhonov), penalty.Tikhonov, alpha, 1e-6)
		if excess := plain.Objective/auto.Objective - 1; excess < -2e-10 || excess > 1.1e-6 {
			t.Errorf("%v: auto reaches %v, and fista %v", c, auto.Objective, plain.Objective)
		}
	})
}

func TestResultsDependOnNeitherThreadsNorTracing(t *testing.T) {
	for _, shape := range [][2]int{{300, 6000}, {3000, 120}, {900, 700}} {
		c := newInstance(rand.New(rand.NewPCG(5, 1)), shape[0], shape[1])
		c.spec = penalty.Spec{Name: "slope", Q: new(0.1)}
		alpha := c.alpha(t, 0.1)
		solve := func(threads int, trace func(algos.Progress)) []float64 {
			s := algos.NewSolver(algos.Methods[0], c.loss(t, threads), c.penalty(penalty.Tikhonov), nil)
			result, err := s.Solve(t.Context(), alpha, algos.Limits{Tolerance: 1e-6, MaxIterations: 100_000}, trace)
			must(t, err)
			return result.Beta
		}
		if one := solve(1, nil); !slices.Equal(one, solve(2, func(algos.Progress) {})) || !slices.Equal(one, solve(7, nil)) {
			t.Errorf("shape %v: the results differ", shape)
		}
	}
}
