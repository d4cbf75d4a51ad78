package hessian_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/design"
	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
	"owlreg/internal/loss"
	"owlreg/internal/oracle"
	"owlreg/internal/survival"
)

// example returns a loss at a random point. Some of its rows have no weight, and one column is unpenalised.
func example(t *testing.T, rng *rand.Rand, family *loss.Family, n, p int) *loss.Profile {
	t.Helper()
	data, values := loss.Data{Classes: 1}, 2
	if family.PerClass {
		data.Classes, values = 4, 4
	}
	var weights []float64
	for i := range n {
		data.Y, weights = append(data.Y, float64(i%values)), append(weights, float64(i%7))
	}
	data.Times = &survival.Times{Stop: data.Y}
	for i := range n {
		data.Times.Event = append(data.Times.Event, i%3 > 0)
	}
	shared := oracle.Normal(rng, n)
	scaled := func(count int) *design.Scaled {
		columns := oracle.Regression{Y: data.Y}
		for range count {
			columns.X = append(columns.X, oracle.Model(shared).Plus(0.7, oracle.Normal(rng, n)))
		}
		z, err := design.NewScaled(columns.Dense(), weights, design.Preparation{}, 2)
		if err != nil {
			t.Fatal(err)
		}
		return z
	}
	data.Unpenalized = scaled(1)
	m, err := loss.New(family, scaled(p), data)
	if err != nil {
		t.Fatal(err)
	}
	move(rng, m)
	return m
}

func move(rng *rand.Rand, m *loss.Profile) {
	beta := oracle.Normal(rng, m.Features())
	kernel.Scale(beta, 1/math.Sqrt(float64(len(beta))))
	m.Evaluate(beta, make([]float64, len(beta)))
}

// agreesWithTheRows compares a set's Hessian with the loss's own product, which goes through the rows.
func agreesWithTheRows(t *testing.T, rng *rand.Rand, m *loss.Profile, set *hessian.WorkingSet) {
	t.Helper()
	features := set.Features()
	v, want, got := oracle.Normal(rng, len(features)), make([]float64, len(features)), make([]float64, len(features))
	compare := func(name string, got, want []float64, share float64) {
		t.Helper()
		if miss := oracle.Distance(got, want) / math.Sqrt(oracle.Dot(want, want)); !(miss <= share) {
			t.Errorf("%d features, Gram matrix %t: %s is off by %v", len(features), set.HasGram(), name, miss)
		}
	}
	m.HessianProduct(want, features, features, v)
	set.Apply(got, v)
	compare("Apply", got, want, 1e-12)
	set.Approximate(got, v)
	compare("Approximate", got, want, set.Accuracy())
	if math.IsInf(set.Costs(new(design.Clusters)).Factor, 1) {
		return
	}
	const shift = 0.05
	if used := set.FactorNear(shift); used != shift {
		t.Fatalf("the shift is %v", used)
	}
	copy(got, v)
	set.Solve(got)
	m.HessianProduct(want, features, features, got)
	kernel.Axpy(want, shift, got)
	compare("Solve", want, v, 10*set.Accuracy())
}

// The set grows until its columns are quicker than a Gram matrix, changes some members, and shrinks again.
func TestEveryFormEqualsTheProductThroughTheRows(t *testing.T) {
	general := *loss.Multinomial
	general.Name, general.Independent = "with no short cuts", false
	for _, family := range slices.Concat(loss.Families, []*loss.Family{&general}) {
		t.Run(family.Name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(3, 1))
			m := example(t, rng, family, 45, 2600)
			set, unused, forms := m.WorkingSet(), rng.Perm(m.Features()), ""
			for _, change := range [][2]int{{0, 30}, {9, 70}, {0, 2100}, {150, 100}, {3, 3}, {2100, 0}, {5, 2}} {
				remove := slices.Sorted(slices.Values(rng.Perm(len(set.Features()))[:change[0]]))
				set.Change(remove, unused[:change[1]])
				unused = unused[change[1]:]
				agreesWithTheRows(t, rng, m, set)
				move(rng, m)
				set.Refresh(m.PredictorHessian())
				agreesWithTheRows(t, rng, m, set)
				forms += fmt.Sprintf("%.1s", fmt.Sprint(set.HasGram()))
			}
			if forms != "ttffftt" {
				t.Errorf("the set had a Gram matrix at %s", forms)
			}
		})
	}
}

func TestAGramMatrixOfClassesSpansSeveralPanels(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 2))
	m := example(t, rng, loss.Multinomial, 2*kernel.PanelRows+77, 30)
	set, features := m.WorkingSet(), rng.Perm(m.Features())
	for _, added := range [][]int{features[:1], features[1:110], features[110:113]} {
		set.Change(nil, added)
		agreesWithTheRows(t, rng, m, set)
	}
}

func TestASetTakesTheFormThatItsUseMakesCheaper(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	m := example(t, rng, loss.Logistic, 600, 1400)
	set := m.WorkingSet()
	unused := design.Indices(1400)
	set.Change(nil, unused[:400])
	unused = unused[400:]
	v, product := oracle.Normal(rng, 400), make([]float64, 400)
	// Products favour a Gram matrix, and turnover the columns.
	for _, products := range []int{1000, 0, 1000} {
		for range 6 {
			for range products {
				set.Approximate(product, v)
			}
			set.Change(design.Indices(50), unused[:50])
			unused = unused[50:]
		}
		if set.HasGram() != (products > 0) {
			t.Errorf("after rounds of %d products, it is %t that the set has a Gram matrix", products, set.HasGram())
		}
	}
}

func TestASetGetsAGramMatrixWhenItNeedsOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	m := example(t, rng, loss.Logistic, 1700, 300)
	v, product := oracle.Normal(rng, 300), make([]float64, 300)
	for _, reduces := range []bool{true, false} {
		set := m.WorkingSet()
		if reduces {
			set.ExpectReduce()
		}
		set.Change(nil, design.Indices(300))
		for range 3 {
			set.Refresh(m.PredictorHessian())
			set.Change(nil, nil)
		}
		if set.HasGram() != reduces {
			t.Fatalf("after refreshes alone, it is %t that the set has a Gram matrix", set.HasGram())
		}
		for range 500 {
			set.Approximate(product, v)
		}
		if set.Change(nil, nil); !set.HasGram() {
			t.Error("many products did not bring a Gram matrix")
		}
		agreesWithTheRows(t, rng, m, set)
	}
}
