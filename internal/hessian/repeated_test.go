package hessian_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/design"
	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
	"owlreg/internal/loss"
	"owlreg/internal/oracle"
)

// The set takes whole columns and single features, grows past its Gram matrix, and shrinks again.
func TestARepeatedHessianActsOnEachPredictorAlone(t *testing.T) {
	const columns, predictors = 2600, 3
	rng := rand.New(rand.NewPCG(16, 7))
	m := example(t, rng, loss.Squared, 45, columns)
	set, unused := hessian.Repeated(m.WorkingSet(), columns, predictors), rng.Perm(columns)
	product := func(v []float64) []float64 {
		out := make([]float64, len(v))
		for predictor := range predictors {
			var places, own []int
			for place, feature := range set.Features() {
				if feature/columns == predictor {
					places, own = append(places, place), append(own, feature%columns)
				}
			}
			part := make([]float64, len(own))
			m.HessianProduct(part, own, own, kernel.Gather(v, places))
			for k, place := range places {
				out[place] = part[k]
			}
		}
		return out
	}
	compare := func(name string, got, want []float64, share float64) {
		if miss := oracle.Distance(got, want) / math.Sqrt(oracle.Dot(want, want)); !(miss <= share) {
			t.Errorf("%d features: %s is off by %v", len(set.Features()), name, miss)
		}
	}
	var grams, solves []bool
	for _, change := range []struct{ remove, add int }{{0, 20}, {0, 2200}, {6560, 10}, {7, 0}} {
		var add []int
		for k := range change.add * predictors {
			add = append(add, k%predictors*columns+unused[k/predictors])
		}
		set.Change(slices.Sorted(slices.Values(rng.Perm(len(set.Features()))[:change.remove])), add)
		unused = unused[change.add:]
		v, got := oracle.Normal(rng, len(set.Features())), make([]float64, len(set.Features()))
		set.Apply(got, v)
		compare("Apply", got, product(v), 1e-12)
		set.Approximate(got, v)
		compare("Approximate", got, product(v), set.Accuracy())

		var q design.Clusters
		for k := range 12 {
			q.Add(k, v[k])
			if k%3 == 2 {
				q.Close()
			}
		}
		costs := set.Costs(&q)
		grams, solves = append(grams, set.HasGram()), append(solves, !math.IsInf(costs.Factor, 1))
		if !math.IsInf(costs.Factor, 1) {
			shift := set.FactorNear(0.05)
			copy(got, v)
			set.Solve(got)
			compare("Solve", oracle.Model(product(got)).Plus(shift, got), v, 10*set.Accuracy())
		}
		if !math.IsInf(costs.Reduce, 1) {
			var c kernel.Cholesky
			set.Reduce(&c, &q)
			want := make([]float64, q.Len())
			for k := range want {
				q.Spread(got, kernel.Scatter(q.Len(), []int{k}, []float64{1}))
				q.Gather(want, product(got))
				compare("Reduce", c.Row(k), want[k:], 1e-12)
			}
		}
	}
	if !slices.Equal(grams, []bool{true, false, true, true}) || !slices.Equal(solves, []bool{true, true, false, false}) {
		t.Errorf("the set had a Gram matrix at %v, and a factor at %v", grams, solves)
	}
}
