package algos_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
	"owlreg/internal/prox"
)

func region(polyhedron oracle.Polyhedron) *prox.Region {
	r := prox.NewRegion(len(polyhedron[0].Normal))
	for _, slab := range polyhedron {
		index, values := slab.Entries()
		r.Add(index, values, slab.Lower, slab.Upper)
	}
	return r
}

// confined is an instance within a polyhedron.
type confined struct {
	instance
	polyhedron oracle.Polyhedron
}

func confine(rng *rand.Rand, c instance) confined {
	return confined{c, oracle.RandomPolyhedron(rng, oracle.Inside(rng, len(c.z.X)))}
}

func (c confined) solver(t testing.TB, name string, mode penalty.Mode) *algos.Solver {
	t.Helper()
	constraints, err := algos.NewConstraints(region(c.polyhedron), c.penalty(penalty.Tikhonov).(algos.Constrainable))
	must(t, err)
	return algos.NewSolver(algos.MethodNamed(name), c.loss(t, 1), c.penalty(mode), constraints)
}

// solve requires convergence to a feasible point, with the objective that the oracle has there.
func (c confined) solve(t testing.TB, s *algos.Solver, mode penalty.Mode, strength, tolerance float64) algos.Result {
	t.Helper()
	result, err := s.Solve(t.Context(), strength, algos.Limits{Tolerance: tolerance, MaxIterations: 100_000}, nil)
	must(t, err)
	if floor, _ := s.Floor(); mode == penalty.Ivanov {
		strength = max(strength, floor*(1+1e-9)) // the solver's headroom
	}
	objective, _ := c.certify(result.Beta, mode, strength)
	miss := c.polyhedron.Miss(result.Beta)
	if result.Stop != algos.Converged || !(result.Gap <= tolerance) || !(math.Abs(objective-result.Objective) <= 1e-10*(s.Null()+objective)) ||
		miss > 1e-10*(1+math.Sqrt(oracle.Dot(result.Beta, result.Beta))) {
		t.Fatalf("%v with %d rows, %s %v: stop %d after %d iterations, objective %v and gap %.3g, %.3g outside; the oracle has %v",
			c, len(c.polyhedron), mode, strength, result.Stop, result.Iterations, result.Objective, result.Gap, miss, objective)
	}
	result.Beta = slices.Clone(result.Beta)
	return result
}

func TestAConstrainedStepIsDykstrasLimit(t *testing.T) {
	eachSeed(t, *problems, func(t *testing.T, rng *rand.Rand) {
		c, mode := confine(rng, newInstance(rng, 5, 1+rng.IntN(8))), penalty.Tikhonov
		if c.hasBall() && rng.IntN(2) == 0 {
			mode = penalty.Ivanov
		}
		h, within := c.penalty(mode).(algos.Constrainable), prox.NewWithin(region(c.polyhedron))
		floor, _ := c.solver(t, "auto", mode).Floor()
		h.SetStrength(floor + 0.1 + rng.Float64())
		for range 3 { // each starts from the last one's multipliers
			v, got, step := oracle.Vector(rng, len(c.z.X)), make([]float64, len(c.z.X)), rng.Float64()
			met := within.Step(h, got, v, step)
			want := c.polyhedron.Prox(func(x []float64) { h.Step(x, x, step) }, v)
			// In a very thin polyhedron Dykstra's method does not get there.
			if arrived := c.polyhedron.Miss(want) < 1e-9; !met || c.polyhedron.Miss(got) > 1e-11 || arrived && oracle.Distance(got, want) > 1e-6 {
				t.Fatalf("%v in %s mode within %v: %v goes to %v, want %v", c, mode, c.polyhedron, v, got, want)
			}
		}
	})
}

func TestAutoIsCertifiedAlongConstrainedPaths(t *testing.T) {
	eachSeed(t, *problems, func(t *testing.T, rng *rand.Rand) {
		c := confine(rng, newInstance(rng, 3+rng.IntN(1+rng.IntN(120)), 1+rng.IntN(1+rng.IntN(200))))
		steps, depth, top := 1+rng.IntN(8), []float64{0.1, 0.01, 1e-3}[rng.IntN(3)], c.alpha(t, 1)
		tikhonov := c.solver(t, "auto", penalty.Tikhonov)
		var ivanov *algos.Solver
		if c.hasBall() {
			ivanov = c.solver(t, "auto", penalty.Ivanov)
		}
		for step := 1; step <= steps && top > 0; step++ {
			result := c.solve(t, tikhonov, penalty.Tikhonov, top*math.Pow(depth, float64(step)/float64(steps)), 1e-7)
			if ivanov == nil {
				continue
			}
			floor, _ := ivanov.Floor()
			same := c.solve(t, ivanov, penalty.Ivanov, max(c.norm.Value(result.Beta), floor), 1e-6)
			if scale := max(result.Objective, 1e-4*ivanov.Null()); math.Abs(same.Loss-result.Loss) > 2e-6*scale {
				t.Errorf("%v: the loss is %v in Tikhonov mode, and %v in Ivanov mode", c, result.Loss, same.Loss)
			}
		}
	})
}

// The optimum is a fixed point of the oracle's own constrained step, and no gap on the
// way to it claims too much.
func TestEveryMethodMeetsConstraintsWithAnHonestGap(t *testing.T) {
	eachSeed(t, 12, func(t *testing.T, rng *rand.Rand) {
		w := oracle.Weights(rng, 12)
		c := confine(rng, tame(rng, penalty.Spec{Name: "owl", Weights: w}, oracle.OWL(w)))
		alpha := c.alpha(t, 0.3)
		want := c.solve(t, c.solver(t, "auto", penalty.Tikhonov), penalty.Tikhonov, alpha, 1e-12)
		_, g := c.z.Evaluate(want.Beta)
		fixed := c.polyhedron.Prox(func(x []float64) { prox.NewOWL(w).Apply(x, x, alpha) }, oracle.Minus(want.Beta, oracle.Minus(make([]float64, 12), g)))
		if oracle.Distance(fixed, want.Beta) > 1e-6 {
			t.Fatalf("a step from %v leads to %v", want.Beta, fixed)
		}
		for _, method := range algos.Methods {
			if method.NeedsBall {
				continue
			}
			result, err := c.solver(t, method.Name, penalty.Tikhonov).Solve(t.Context(), alpha, algos.Limits{Tolerance: 1e-9, MaxIterations: 10_000}, func(p algos.Progress) {
				if p.Objective*(1-p.Gap) > want.Objective*(1+1e-11) || c.polyhedron.Miss(p.Beta) > 1e-10 {
					t.Fatalf("%s has %+v, and the optimum is %v", method.Name, p, want.Objective)
				}
			})
			must(t, err)
			if result.Stop != algos.Converged || oracle.Distance(result.Beta, want.Beta) > 1e-3 {
				t.Errorf("%s ends at %+v, want %v", method.Name, result, want.Beta)
			}
		}
	})
}

func TestTheConstrainedAlphaMaxIsWhereTheModelEmpties(t *testing.T) {
	eachSeed(t, 20, func(t *testing.T, rng *rand.Rand) {
		c := confined{tame(rng, tameSLOPE().spec, tameSLOPE().norm), oracle.RandomPolyhedron(rng, make([]float64, 12))}
		s := c.solver(t, "auto", penalty.Tikhonov)
		alphaMax, _ := s.AlphaMax()
		if alphaMax == 0 {
			return
		}
		above, below := c.solve(t, s, penalty.Tikhonov, alphaMax, 1e-8), c.solve(t, s, penalty.Tikhonov, 0.99*alphaMax, 1e-10)
		if c.norm.Value(above.Beta) != 0 || c.norm.Value(below.Beta) == 0 {
			t.Errorf("the alphaMax %v gives %v, and just under it %v", alphaMax, above.Beta, below.Beta)
		}
	})
}

func TestAnEmptyRegionIsFoundWithItsConflict(t *testing.T) {
	eachSeed(t, *problems, func(t *testing.T, rng *rand.Rand) {
		p := 2 + rng.IntN(30)
		polyhedron, a, b := oracle.RandomPolyhedron(rng, oracle.Inside(rng, p)), oracle.Normal(rng, p), oracle.Normal(rng, p)
		// a·x ≥ 1 and b·x ≤ 0 leave (a − b)·x ≥ 1.
		polyhedron = append(polyhedron, oracle.Slab{Normal: a, Lower: 1, Upper: math.Inf(1)}, oracle.Slab{Normal: b, Lower: math.Inf(-1)},
			oracle.Slab{Normal: oracle.Minus(a, b), Lower: math.Inf(-1), Upper: 1 - math.Pow(10, -6*rng.Float64())})
		r := region(polyhedron)
		_, err := algos.Nearest(r)
		infeasible, ok := errors.AsType[*algos.InfeasibleError](err)
		if !ok || !slices.ContainsFunc(infeasible.Rows, func(row int) bool { return row >= len(r.Rows)-3 }) {
			t.Errorf("got %#v", err)
		}
	})
}

func TestARadiusBelowTheLeastNormIsUnreachable(t *testing.T) {
	c := confined{tameSLOPE(), oracle.Polyhedron{{Normal: slices.Repeat([]float64{1}, 12), Lower: 12, Upper: 12}}}
	s, least := c.solver(t, "auto", penalty.Ivanov), c.norm.Value(slices.Repeat([]float64{1}, 12))
	result, err := s.Solve(t.Context(), 0.99*least, algos.Limits{Tolerance: 1e-6, MaxIterations: 1000}, nil)
	must(t, err)
	if result.Stop != algos.Unreachable || !oracle.Near(c.norm.Value(result.Beta), least, 1e-8) {
		t.Errorf("got %+v, want the norm %v", result, least)
	}
}
