package penalty

import (
	"slices"
	"testing"

	"owlreg/internal/algos"
)

func TestABallAloneGivesIvanovMode(t *testing.T) {
	table := kinds
	t.Cleanup(func() { kinds = table })
	kinds = append(slices.Clone(table), kind{name: "sphere", operators: operators{ball: func(_ Spec, _, p int) algos.Ball { return kSupportBall(p) }}})

	spec := Spec{Name: "sphere"}
	if !slices.Equal(spec.Modes(), []Mode{Ivanov}) || spec.Check(Tikhonov) == nil || spec.Constrainable() || spec.HasFormula() {
		t.Errorf("it has the modes %v, or more than a ball gives", spec.Modes())
	}
	for _, o := range Operations {
		if spec.Has(o) {
			if _, err := spec.Operate(o, []float64{3, 4}, 1, 0); err != nil {
				t.Errorf("%s: %v", o, err)
			}
		}
	}
}
