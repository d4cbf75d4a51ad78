package algos_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
	"owlreg/internal/loss"
	"owlreg/internal/norms"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

var ample = algos.Limits{Tolerance: 1e-6, MaxIterations: 100_000}

// looseBounds is a loss whose EvaluateBounded bounds the last feature's gradient by far too much.
type looseBounds struct {
	algos.Screened
	bound float64
	rough int
}

func (l *looseBounds) EvaluateBounded(beta, g []float64, _ []int, _ func([]float64) []int) (float64, bool) {
	value := l.Evaluate(beta, g)
	g[len(g)-1] = l.bound
	l.rough++
	return value, true
}

func (*looseBounds) RemoveSlack([]float64) {}

func (l *looseBounds) ExactGradientOn(_ []float64, features []int) {
	if slices.Contains(features, l.Features()-1) {
		panic("the loose bound brought its feature into the working set")
	}
}

func TestAGapFromLooseBoundsIsRecomputedInFull(t *testing.T) {
	c := tame(rand.New(rand.NewPCG(6, 0)), penalty.Spec{Name: "lasso"}, oracle.OWL(norms.Lasso(12)))
	alpha := c.alpha(t, 0.8)
	rough := &looseBounds{Screened: c.loss(t, 1), bound: alpha * 1.002}
	// solve compares the gap with the oracle's. That of the bound is about 1e-4.
	result := c.solve(t, algos.NewSolver(algos.Methods[0], rough, c.penalty(penalty.Tikhonov), nil), penalty.Tikhonov, alpha, 1e-2)
	if rough.rough != 1 || result.Beta[11] != 0 {
		t.Errorf("%d rough passes gave %v, so the bound was not what the solve ended on", rough.rough, result.Beta)
	}
}

// noDualPoint is a loss whose free parameters never converge.
type noDualPoint struct{ loss.GLM }

func (noDualPoint) ChiSquare() (float64, bool) { return 0, false }

func TestWithNoDualPointNothingConverges(t *testing.T) {
	c := tameSLOPE()
	z, err := design.NewScaled(c.data.Dense(), nil, design.Preparation{}, 1)
	must(t, err)
	var classes []float64
	for _, y := range c.data.Y {
		classes = append(classes, max(math.Copysign(1, y), 0))
	}
	for _, name := range []string{"auto", "fista-bt"} {
		for _, alpha := range []float64{0.02, 0} {
			logistic, err := loss.New(loss.Logistic, z, loss.Data{Y: classes, Classes: 1})
			must(t, err)
			s := algos.NewSolver(algos.MethodNamed(name), noDualPoint{loss.GLM{Profile: logistic}}, c.penalty(penalty.Tikhonov), nil)
			result, err := s.Solve(t.Context(), alpha, algos.Limits{Tolerance: 1e-6, MaxIterations: 500}, nil)
			must(t, err)
			if result.Stop == algos.Converged || !oracle.Near(result.Gap, 1, 1e-9) {
				t.Errorf("%s at %v gives %+v, want a gap of 1", name, alpha, result)
			}
		}
	}
}

// unfit is a loss whose Newton systems cannot be factored, or are too large to form.
type unfit struct {
	algos.Screened
	oversized bool
	refusals  int
}

type unfitHessian struct {
	hessian.Hessian
	*unfit
}

func (u *unfit) WorkingSet() *hessian.WorkingSet {
	set := u.Screened.WorkingSet()
	set.Hessian = unfitHessian{set.Hessian, u}
	return set
}

func (h unfitHessian) Reduce(c *kernel.Cholesky, q *design.Clusters) {
	h.Hessian.Reduce(c, q)
	for k := range q.Len() {
		c.Row(k)[0] = -1e30
	}
	h.refusals++
}

func (h unfitHessian) Costs(q *design.Clusters) hessian.Costs {
	costs := h.Hessian.Costs(q)
	if h.oversized && q.Len() > 0 {
		h.refusals++
		costs.Reduce = math.Inf(1)
	}
	return costs
}

func TestSolvesGoOnWithoutAFactorisation(t *testing.T) {
	c := tameSLOPE()
	for j := 1; j < len(c.data.X); j++ { // FISTA is slow on such columns, and calls for Newton's method
		c.data.X[j] = oracle.Model(c.data.X[0]).Plus(0.05, c.data.X[j])
	}
	c.z = c.data.Standardized()
	for _, oversized := range []bool{false, true} {
		u := &unfit{Screened: c.loss(t, 1), oversized: oversized}
		s := algos.NewSolver(algos.Methods[0], u, c.penalty(penalty.Tikhonov), nil)
		c.solve(t, s, penalty.Tikhonov, c.alpha(t, 1e-3), 1e-9)
		before := u.refusals
		result, err := s.Solve(t.Context(), 0, ample, nil)
		must(t, err)
		if _, g := c.z.Evaluate(result.Beta); before == 0 || u.refusals == before || result.Stop != algos.Converged || oracle.Ranked(g)[0] > 1e-12 {
			t.Errorf("oversized %t: after %d and %d refusals least squares has %+v, with the gradient %v", oversized, before, u.refusals, result, g)
		}
	}
}

// stuck is a ball that grows no larger than the radius 1.
type stuck struct{ normBall }

type normBall interface {
	algos.Constrainable
	algos.Ball
}

func (s stuck) SetStrength(radius float64) { s.normBall.SetStrength(min(radius, 1)) }

func TestAMorozovSearchThatStallsClaimsNothing(t *testing.T) {
	c := tameSLOPE()
	want := c.solve(t, c.solver(t, "auto", penalty.Tikhonov), penalty.Tikhonov, c.alpha(t, 0.2), 1e-12)
	rmse := math.Sqrt(2 * want.Loss)

	s := algos.NewSolver(algos.Methods[0], c.loss(t, 1), stuck{c.penalty(penalty.Morozov).(normBall)}, nil)
	result, err := s.SolveMorozov(t.Context(), rmse, ample, nil)
	must(t, err)
	if result.Stop != algos.Stalled || result.Certified || result.Loss <= want.Loss {
		t.Errorf("held to a small ball, the search ends with %+v", result)
	}

	result, err = c.solver(t, "auto", penalty.Morozov).SolveMorozov(t.Context(), rmse, algos.Limits{Tolerance: 1e-18, MaxIterations: 100_000}, nil)
	must(t, err)
	if result.Stop != algos.Rounded || !oracle.Near(result.Objective, c.norm.Value(want.Beta), 1e-8) {
		t.Errorf("with a tolerance below rounding error, it ends with %+v", result)
	}
}

// overflowing is a loss that is NaN away from zero.
type overflowing struct{ algos.Screened }

func (o overflowing) Evaluate(beta, g []float64) float64 {
	if value := o.Screened.Evaluate(beta, g); oracle.Ranked(beta)[0] < 0.3 {
		return value
	}
	return math.NaN()
}

func TestASolveThatOverflowsReturnsItsStart(t *testing.T) {
	c := tameSLOPE()
	s := algos.NewSolver(algos.MethodNamed("fista"), overflowing{c.loss(t, 1)}, c.penalty(penalty.Tikhonov), nil)
	result, err := s.Solve(t.Context(), c.alpha(t, 0.1), ample, nil)
	must(t, err)
	if result.Stop != algos.Diverged || result.Objective != s.Null() || !(result.Gap > 0.1) {
		t.Errorf("got %+v", result)
	}
}

func TestRankCountsIndependentColumns(t *testing.T) {
	eachSeed(t, 60, func(t *testing.T, rng *rand.Rand) {
		rows, want := 30+rng.IntN(100), 1+rng.IntN(20)
		c := instance{data: oracle.Regression{Y: oracle.Normal(rng, rows)}, spec: penalty.Spec{Name: "lasso"}}
		for j := range want {
			column := oracle.Normal(rng, rows)
			if j > 0 && rng.IntN(4) == 0 { // nearly collinear, but a dimension of its own
				column = oracle.Model(c.data.X[rng.IntN(j)]).Plus(1e-4, column)
			}
			c.data.X = append(c.data.X, column)
		}
		for range rng.IntN(2) * rng.IntN(200) {
			c.data.X = append(c.data.X, oracle.Model(c.data.X[rng.IntN(want)]).Plus(float64(rng.IntN(3)), c.data.X[rng.IntN(want)]))
		}
		c.data.X = append(c.data.X, slices.Repeat([]float64{3}, rows))
		rng.Shuffle(len(c.data.X), func(a, b int) { c.data.X[a], c.data.X[b] = c.data.X[b], c.data.X[a] })
		c.z = c.data.Standardized()
		var features []int
		for j := range c.data.X {
			features = append(features, j)
		}
		for _, most := range []int{len(features), 1 + want/2} {
			got, known, err := c.solver(t, "auto", penalty.Tikhonov).Rank(t.Context(), features, most)
			must(t, err)
			if got != min(want, most) || !known {
				t.Errorf("%d×%d, at most %d: got the rank %d, want %d", rows, len(features), most, got, want)
			}
		}
	})
}
