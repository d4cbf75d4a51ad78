package loss

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/oracle"
	"owlreg/internal/survival"
)

// variants has the Families, and the forms of them that have no name of their own.
var variants = append(slices.Clip(Families), CoxEfron, Proportions)

// example has weights, an offset and an unpenalised column. Its response suits every loss.
func example(t *testing.T, family *Family, n, p, threads int) *Profile {
	rng := rand.New(rand.NewPCG(13, 1))
	source, data := oracle.Regression{Y: make([]float64, n)}, Data{Classes: 1, Offset: oracle.Normal(rng, n)}
	values, weights := 2, make([]float64, n)
	if family == Multinomial {
		values, data.Classes, data.Offset = 3, 3, nil
	}
	for i := range n {
		data.Y, weights[i] = append(data.Y, float64(i%values)), float64(1+rng.IntN(3))
	}
	data.Times = &survival.Times{Stop: make([]float64, n), Start: make([]float64, n), Event: make([]bool, n)}
	for i := range n {
		data.Times.Start[i], data.Times.Stop[i], data.Times.Event[i] = float64(i%3), float64(3+i%17), i%4 > 0
		if family == Proportions {
			data.Y[i] = float64(i%5) / 4
		}
	}
	for range p + 1 {
		source.X = append(source.X, oracle.Vector(rng, n))
	}
	scale := func(columns [][]float64) *design.Scaled {
		z, err := design.NewScaled(oracle.Regression{X: columns, Y: data.Y}.Sparse(), weights, design.Preparation{}, threads)
		if err != nil {
			t.Fatal(err)
		}
		return z
	}
	data.Unpenalized = scale(source.X[p:])
	m, err := New(family, scale(source.X[:p]), data)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// The wider case outgrows a Gram matrix, and multiplies by its columns.
func TestDerivativesEqualFiniteDifferences(t *testing.T) {
	for _, family := range variants {
		for _, p := range []int{7, 1500} {
			m, rng := example(t, family, 30, p, 1), rand.New(rand.NewPCG(13, 2))
			beta, d, g := oracle.Normal(rng, m.Features()), oracle.Normal(rng, m.Features()), make([]float64, m.Features())
			kernel.Scale(beta, 0.5/math.Sqrt(float64(p)))
			slope := oracle.Slope(func(dst, v []float64) { dst[0] = m.Evaluate(v, g) }, beta, d)[0]
			bend := oracle.Slope(func(dst, v []float64) { m.Evaluate(slices.Clone(v), dst) }, beta, d)
			if m.Evaluate(beta, g); !oracle.Near(-oracle.Dot(g, d), slope, 1e-7) {
				t.Errorf("%s: the slope is %v, want %v", family, -oracle.Dot(g, d), slope)
			}

			set, product := m.WorkingSet(), make([]float64, len(d))
			set.Change(nil, m.all)
			set.Apply(product, d)
			if kernel.Scale(bend, -1); oracle.Distance(product, bend) > 1e-6*math.Sqrt(oracle.Dot(bend, bend)) {
				t.Errorf("%s, %d columns: the Hessian is off by %v", family, p, oracle.Distance(product, bend))
			}
			if family.MaxCurvature > 0 && !family.Quadratic {
				if (GLM{m}).Majorize(product, d); oracle.Dot(product, d) < oracle.Dot(bend, d) {
					t.Errorf("%s: the bound is below the Hessian", family)
				}
			}
		}
	}
}

func TestHugePredictorsGiveFiniteValuesAndLeaveNoMark(t *testing.T) {
	for _, family := range variants {
		m := example(t, family, 30, 4, 1)
		g := make([]float64, m.Features())
		before := m.Evaluate(make([]float64, len(g)), g)
		for _, size := range []float64{1e3, -1e8} {
			beta := make([]float64, len(g))
			beta[0] = size
			if sum := m.Evaluate(beta, g) + oracle.Dot(g, g); math.IsNaN(sum) || math.IsInf(sum, 0) {
				t.Errorf("%s at %v: the loss is %v and the gradient %v", family, size, m.loss, g)
			}
			if after := m.Evaluate(make([]float64, len(g)), g); !oracle.Near(after, before, 1e-9) {
				t.Errorf("%s: after %v the empty model's loss is %v, want %v", family, size, after, before)
			}
		}
	}
}

func TestValuesDoNotDependOnThreads(t *testing.T) {
	for _, family := range variants {
		evaluate := func(threads int) []float64 {
			m := example(t, family, 30_000, 20, threads)
			figures := make([]float64, 1+m.Features())
			figures[0] = m.Evaluate(slices.Repeat([]float64{0.1}, m.Features()), figures[1:])
			return figures
		}
		if !slices.Equal(evaluate(1), evaluate(3)) {
			t.Errorf("%s: the values differ", family)
		}
	}
}

// The sets are large enough that each way to build or apply a Hessian is shared between threads. The repeated
// products with 600 members pay for a Gram matrix, and 2,100 members are too many for one.
func TestHessiansDoNotDependOnThreads(t *testing.T) {
	for _, family := range Families {
		products := func(threads int) (figures []float64) {
			m := example(t, family, 700, 2100, threads)
			m.Evaluate(make([]float64, m.Features()), make([]float64, m.Features()))
			set, order := m.WorkingSet(), rand.New(rand.NewPCG(13, 3)).Perm(m.Features())
			for _, size := range []int{120, 600, 603, 2100} {
				set.Change(nil, order[len(set.Features()):size])
				v, product := slices.Repeat([]float64{1}, size), make([]float64, size)
				for tries := 0; size == 600 && !set.HasGram() && tries < 5000; tries++ {
					set.Approximate(product, v)
					set.Change(nil, nil)
				}
				if set.HasGram() != (size < 2100) {
					t.Fatalf("%s: %d members are held in the wrong form", family, size)
				}
				set.Apply(product, v)
				figures = append(figures, product...)
				set.Approximate(product, v)
				figures = append(figures, product...)
			}
			return figures
		}
		if !slices.Equal(products(1), products(3)) {
			t.Errorf("%s: the products differ", family)
		}
	}
}
