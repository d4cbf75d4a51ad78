package algos_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

// meet requires a feasible point whose norm is the given least one.
func (c instance) meet(t *testing.T, s *algos.Solver, rmse, least, tolerance float64) {
	t.Helper()
	result, err := s.SolveMorozov(t.Context(), rmse, algos.Limits{Tolerance: tolerance, MaxIterations: 300_000}, func(p algos.Progress) {
		if feasible := math.Sqrt(2*p.Loss) <= rmse; p.Certified != feasible || feasible && p.Objective*(1-p.Gap) > least*(1+tolerance/10) {
			t.Fatalf("%v: %+v claims a bound above the least norm, %v", c, p, least)
		}
	})
	must(t, err)
	loss, _ := c.z.Evaluate(result.Beta)
	if result.Stop != algos.Converged || result.Gap > tolerance || math.Sqrt(2*loss) > rmse*(1+1e-10) ||
		!oracle.Near(result.Objective, c.norm.Value(result.Beta), 1e-12) || math.Abs(result.Objective-least) > 1.1*tolerance*least {
		t.Fatalf("%v at %v: stop %d after %d iterations, error %v, norm %v and gap %.3g; want the norm %v",
			c, rmse, result.Stop, result.Iterations, math.Sqrt(2*loss), result.Objective, result.Gap, least)
	}
}

func TestMorozovRecoversTikhonov(t *testing.T) {
	eachSeed(t, *problems, func(t *testing.T, rng *rand.Rand) {
		c := newInstance(rng, 3+rng.IntN(1+rng.IntN(120)), 1+rng.IntN(1+rng.IntN(300)))
		if !c.hasBall() || c.alpha(t, 1) == 0 {
			return
		}
		solver := c.solver
		// The rows of constraints never hold a constant column, whose coefficient is 0.
		if rng.IntN(3) == 0 && !slices.ContainsFunc(c.z.X, func(x []float64) bool { return oracle.Dot(x, x) == 0 }) {
			solver = confined{c, oracle.RandomPolyhedron(rng, make([]float64, len(c.z.X)))}.solver
		}
		tikhonov, morozov := solver(t, "auto", penalty.Tikhonov), solver(t, "auto", penalty.Morozov)
		for range 3 { // in no order
			want, err := tikhonov.Solve(t.Context(), c.alpha(t, 0.9*math.Pow(0.02, rng.Float64())), algos.Limits{Tolerance: 1e-11, MaxIterations: 100_000}, nil)
			// Where the constraints alone hold the fit back, its error is that of least squares.
			must(t, err)
			if want.Stop == algos.Converged && want.Objective-want.Loss > 1e-3*want.Objective {
				c.meet(t, morozov, math.Sqrt(2*want.Loss)*(1+1e-13), c.norm.Value(want.Beta), 1e-6)
			}
		}
	})
}

func TestEveryMethodServesMorozov(t *testing.T) {
	c := tameSLOPE()
	want := c.solve(t, c.solver(t, "auto", penalty.Tikhonov), penalty.Tikhonov, c.alpha(t, 0.5), 1e-12)
	for _, method := range algos.Methods {
		tolerance := 1e-8
		if method.NeedsBall {
			tolerance = 1e-2
		}
		c.meet(t, c.solver(t, method.Name, penalty.Morozov), math.Sqrt(2*want.Loss), c.norm.Value(want.Beta), tolerance)
	}
}

func TestMorozovBelowLeastSquaresIsUnreachable(t *testing.T) {
	eachSeed(t, 30, func(t *testing.T, rng *rand.Rand) {
		c := tame(rng, tameSLOPE().spec, tameSLOPE().norm)
		limits := algos.Limits{Tolerance: 1e-10, MaxIterations: 100_000}
		least, err := c.solver(t, "auto", penalty.Tikhonov).Solve(t.Context(), 0, limits, nil)
		must(t, err)
		limits.Tolerance = 1e-6
		rmse, name := math.Sqrt(2*least.Loss), []string{"auto", "fista"}[rng.IntN(2)]
		got, err := c.solver(t, name, penalty.Morozov).SolveMorozov(t.Context(), rmse*(1-math.Pow(1e-6, rng.Float64())), limits, nil)
		must(t, err)
		if got.Stop != algos.Unreachable || !oracle.Near(got.Loss, least.Loss, 1e-9) {
			t.Errorf("%s gives %+v, want the loss %v", name, got, least.Loss)
		}
		got, err = c.solver(t, name, penalty.Morozov).SolveMorozov(t.Context(), rmse*(1+1e-6), limits, nil)
		must(t, err)
		if got.Stop != algos.Converged {
			t.Errorf("just above least squares, %s gives %+v", name, got)
		}
	})
}
