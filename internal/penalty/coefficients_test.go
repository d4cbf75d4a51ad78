package penalty_test

import (
	"testing"

	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

func TestListedCoefficientsAreJudgedAsTheWholeVector(t *testing.T) {
	listed := penalty.Coefficients{Count: 4, Features: []int{3, 1}, Values: []float64{2, 1}}
	for _, c := range []struct {
		spec            penalty.Spec
		inside, outside float64
	}{
		{penalty.Spec{Name: "lasso"}, 3, 2.9},
		// At the larger radius the gauge is small enough, but the sum is wrong.
		{penalty.Spec{Name: "orbit", Orbit: penalty.Permutation, Seed: []float64{3, 0, 0, 0}}, 1, 2},
	} {
		h := c.spec.New(penalty.Ivanov, 10, 4)
		if got, want := listed.Norm(h), h.Gauge([]float64{0, 1, 0, 2}); got != want {
			t.Errorf("%s: the norm is %v, want %v", c.spec.Name, got, want)
		}
		for radius, want := range map[float64]bool{c.inside: true, c.outside: false} {
			h.SetStrength(radius)
			if listed.WithinRadius(h, radius) != want || listed.Value(h) != 0 {
				t.Errorf("%s at the radius %v: want within = %t, and the value 0", c.spec.Name, radius, want)
			}
		}
	}
}

func TestContinueLeavesItsPenaltyAlone(t *testing.T) {
	spec := penalty.Spec{Name: "orbit", Orbit: penalty.SignedPermutation, Seed: []float64{1, 1}, Continuation: true, Inertia: new(0.5)}
	h := spec.New(penalty.Ivanov, 10, 2)
	h.SetStrength(2)
	next, changed := spec.Continue(h, []float64{0, -2})
	before, after := make([]float64, 2), make([]float64, 2)
	h.SetStrength(2)
	h.Step(before, []float64{9, 8}, 0)
	next.Step(after, []float64{9, 8}, 0)
	if !changed || oracle.Distance(before, []float64{2, 2}) > 0 || oracle.Distance(after, []float64{2, 1}) > 0 {
		t.Errorf("the vertex of the old penalty is %v, and that of the new one %v", before, after)
	}
	if spec.BalancedLike(h, next) != next {
		t.Error("a penalty that was not balanced became so")
	}
	spec.BalancedLike(spec.Balanced(h, 10, 2, []float64{2, 0.5}), next).Step(after, []float64{90, 8}, 0)
	if oracle.Distance(after, []float64{1, 2}) > 1e-12 {
		t.Errorf("the vertex of the new penalty, balanced, is %v", after)
	}
	spec.Continuation = false
	if same, changed := spec.Continue(h, before); changed || same != h {
		t.Error("the penalty changed without continuation")
	}
}
