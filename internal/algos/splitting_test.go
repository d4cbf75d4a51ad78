package algos_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/hessian"
	"owlreg/internal/loss"
	"owlreg/internal/norms"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

// expression returns SLOPE on features that share a few strong factors.
func expression(rng *rand.Rand, n, p int) instance {
	c := instance{data: oracle.Regression{Y: oracle.Normal(rng, n)}}
	factors := [][]float64{oracle.Normal(rng, n), oracle.Normal(rng, n), oracle.Normal(rng, n)}
	for j := range p {
		column := oracle.Model(oracle.Normal(rng, n))
		for _, factor := range factors {
			column = column.Plus(1.5*rng.NormFloat64(), factor)
		}
		c.data.X = append(c.data.X, column)
		if j < 10 {
			c.data.Y = oracle.Model(c.data.Y).Plus(0.5, column)
		}
	}
	c.z = c.data.Standardized()
	w := norms.BH(p, 0.1)
	c.spec, c.norm = penalty.Spec{Name: "owl", Weights: w}, oracle.OWL(w)
	return c
}

// watched is a loss that keeps hold of its working set.
type watched struct {
	*loss.Profile
	set *hessian.WorkingSet
}

func (w *watched) WorkingSet() *hessian.WorkingSet {
	w.set = w.Profile.WorkingSet()
	return w.set
}

// hasFactor reports whether the last solve has left a factor for the splitting method, with whatever shift.
func (w *watched) hasFactor() bool {
	for shift := 1e-9; shift < 1e9; shift *= 2 {
		if w.set.HasFactor(shift) {
			return true
		}
	}
	return false
}

func TestSplittingIsCertifiedInBothFormsOfTheHessian(t *testing.T) {
	c := expression(rand.New(rand.NewPCG(6, 1)), 70, 2500)
	top := c.alpha(t, 1)
	path := func(threads int, tolerance float64) (last []float64) {
		w := &watched{Profile: c.loss(t, threads).(*loss.Profile)}
		s, splitIn := algos.NewSolver(algos.Methods[0], w, c.penalty(penalty.Tikhonov), nil), map[bool]int{}
		for step := 1.0; step <= 40; step++ {
			last = c.solve(t, s, penalty.Tikhonov, top*math.Pow(0.003, step/40), tolerance).Beta
			if w.hasFactor() {
				splitIn[w.set.HasGram()]++
			}
		}
		if splitIn[true] == 0 || splitIn[false] == 0 {
			t.Errorf("the method ran %d times on a Gram matrix, and %d times on the columns", splitIn[true], splitIn[false])
		}
		return last
	}
	if !slices.Equal(path(1, 1e-6), path(3, 1e-6)) {
		t.Error("the results depend on the threads")
	}
	path(1, 1e-10)
}

// A refit of the same clusters is kept from one call to the next. Each must equal that of a new solver.
func TestARefitDoesNotDependOnEarlierOnes(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 2))
	c := expression(rng, 300, 4)
	c.data.X[3] = c.data.X[2]
	for i, y := range c.data.Y {
		c.data.Y[i] = math.Round(0.5 + math.Tanh(y+3*rng.NormFloat64())/2)
	}
	solver := func() *algos.Solver {
		z, err := design.NewScaled(c.data.Dense(), nil, design.Preparation{}, 1)
		must(t, err)
		logistic, err := loss.New(loss.Logistic, z, loss.Data{Y: c.data.Y, Classes: 1})
		must(t, err)
		return algos.NewSolver(algos.Methods[0], loss.GLM{Profile: logistic}, c.penalty(penalty.Tikhonov), nil)
	}
	used := solver()
	for _, fit := range []struct {
		features, clusters []int
		values             []float64
	}{
		{[]int{0, 1, 2}, []int{1, 1, 2}, []float64{0.2, 0.2, 0.1}},
		{[]int{0, 1, 2}, []int{2, 2, 1}, []float64{-0.1, -0.1, 0.3}}, // the same face
		{[]int{0, 1, 2}, []int{2, 2, 1}, []float64{0.1, -0.1, 0.3}},
		{[]int{0, 1, 2}, []int{2, 1, 1}, []float64{0.1, -0.3, 0.3}},
		{[]int{0, 2, 3}, []int{3, 2, 1}, []float64{0.1, 0.2, 0.3}},
		{[]int{0, 2, 3}, []int{3, 2, 1}, []float64{0.1, 0.2, 0.7}}, // the same, but with many minima
	} {
		got, err := used.Refit(t.Context(), fit.features, fit.values, fit.clusters, 1e-3, 1e-10)
		must(t, err)
		want, err := solver().Refit(t.Context(), fit.features, fit.values, fit.clusters, 1e-3, 1e-10)
		must(t, err)
		if got.Stop != algos.Converged || oracle.Distance(got.Beta, want.Beta) > 1e-7 {
			t.Errorf("%v is refitted to %v, want %v", fit, got.Beta, want.Beta)
		}
	}
}
