package algos_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/design/gram"
	"owlreg/internal/loss"
	"owlreg/internal/norms"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

// instance is a problem, in the solvers' form and in the oracle's.
type instance struct {
	data, z oracle.Regression
	spec    penalty.Spec
	norm    oracle.Norm // unset for the elastic net
}

func newInstance(rng *rand.Rand, n, p int) instance {
	c := instance{data: oracle.Awkward(rng, n, p)}
	c.z = c.data.Standardized()
	switch kind := rng.IntN(8); kind {
	case 0, 1:
		k := 1 + rng.IntN(1+rng.IntN(p))
		c.spec, c.norm = penalty.Spec{Name: "k-support", K: &k}, oracle.KSupport(k)
	case 2:
		c.spec = penalty.Spec{Name: "elastic-net", L1Ratio: new([]float64{0, 0.5, 0.99}[rng.IntN(3)])}
	default:
		w := [][]float64{norms.BH(p, 0.2), norms.OSCAR(p, 1, 0.1), norms.Lasso(p), norms.LInf(p), oracle.Weights(rng, p)}[kind-3]
		c.spec, c.norm = penalty.Spec{Name: "owl", Weights: w}, oracle.OWL(w)
	}
	return c
}

func (c instance) String() string {
	w := c.spec.Weights
	return fmt.Sprintf("%d×%d %s %v %.3g", len(c.z.Y), len(c.z.X), c.spec.Name, c.spec.Numbers(), w[:min(len(w), 3)])
}

func (c instance) hasBall() bool { return c.norm.Value != nil }

func (c instance) loss(t testing.TB, threads int) algos.Screened {
	t.Helper()
	x := c.data.Sparse()
	if design.Tall(x, design.Preparation{}) {
		moments, err := design.PartMoments(t.Context(), x, c.data.Y, nil, nil, 1, threads)
		must(t, err)
		sums, err := gram.New(moments[0], design.Preparation{})
		must(t, err)
		return sums
	}
	scaled, err := design.NewScaled(x, nil, design.Preparation{}, threads)
	must(t, err)
	squared, err := loss.New(loss.Squared, scaled, loss.Data{Y: c.data.Y, Classes: 1})
	must(t, err)
	return squared
}

func (c instance) penalty(mode penalty.Mode) algos.Penalty {
	return c.spec.New(mode, len(c.z.Y), len(c.z.X))
}

func (c instance) solver(t testing.TB, name string, mode penalty.Mode) *algos.Solver {
	t.Helper()
	return algos.NewSolver(algos.MethodNamed(name), c.loss(t, 1), c.penalty(mode), nil)
}

// alpha is a share of the alpha at which a path begins, or of a thousandth of it
// for a penalty that is never empty. It is 0 if no feature has a gradient.
func (c instance) alpha(t testing.TB, share float64) float64 {
	alphaMax, empty := c.solver(t, "auto", penalty.Tikhonov).AlphaMax()
	if !empty {
		share /= 1000
	}
	return alphaMax * share
}

// certify is the oracle's objective and gap.
func (c instance) certify(beta []float64, mode penalty.Mode, strength float64) (objective, gap float64) {
	switch {
	case mode == penalty.Ivanov && c.norm.Value(beta) > strength*(1+1e-11):
		return math.Inf(1), math.Inf(1)
	case mode == penalty.Ivanov:
		return c.z.Gap(beta, 0, func(g []float64) (float64, float64) { return 1, strength * c.norm.Dual(g) })
	case c.spec.K != nil:
		return c.z.Gap(beta, strength/2*math.Pow(c.norm.Value(beta), 2), func(g []float64) (float64, float64) {
			return 1, math.Pow(c.norm.Dual(g), 2) / (2 * strength)
		})
	case c.spec.L1Ratio != nil:
		l1, l2 := strength**c.spec.L1Ratio, strength*(1-*c.spec.L1Ratio)
		value := l1*oracle.OWL(norms.Lasso(len(beta))).Value(beta) + l2/2*oracle.Dot(beta, beta)
		return c.z.Gap(beta, value, func(g []float64) (shrink, conjugate float64) {
			for _, x := range g {
				conjugate += math.Pow(max(math.Abs(x)-l1, 0), 2) / (2 * l2)
			}
			return 1, conjugate
		})
	}
	return c.z.Gap(beta, strength*c.norm.Value(beta), func(g []float64) (float64, float64) {
		return min(strength/c.norm.Dual(g), 1), 0
	})
}

// solve requires convergence, and that the oracle agrees with the certificate.
func (c instance) solve(t testing.TB, s *algos.Solver, mode penalty.Mode, strength, tolerance float64) algos.Result {
	t.Helper()
	result, err := s.Solve(t.Context(), strength, algos.Limits{Tolerance: tolerance, MaxIterations: 300_000}, nil)
	must(t, err)
	objective, gap := c.certify(result.Beta, mode, strength)
	// Both gaps carry the rounding of g, times the norm of β, over the gap's divisor.
	rounding := 1e-11 + 1e-13*math.Sqrt(s.Null()*oracle.Dot(result.Beta, result.Beta))/max(objective, 1e-4*s.Null())
	if mode == penalty.Ivanov {
		rounding += 1e-13 * math.Sqrt(s.Null()) * strength / max(objective, 1e-4*s.Null())
	}
	if result.Stop != algos.Converged || !(result.Gap <= tolerance) || !result.Certified ||
		!(math.Abs(gap-result.Gap) <= rounding) || !(math.Abs(objective-result.Objective) <= 1e-10*s.Null()) {
		t.Fatalf("%v, %s %v: stop %d after %d iterations, objective %v and gap %.3g; the oracle has %v and %.3g",
			c, mode, strength, result.Stop, result.Iterations, result.Objective, result.Gap, objective, gap)
	}
	return result
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
