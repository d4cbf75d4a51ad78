package genotype_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/design/genotype"
	"owlreg/internal/loss"
	"owlreg/internal/oracle"
)

// counting is a storage that counts the columns whose products it takes, on one thread.
type counting struct {
	*genotype.Storage
	products int
}

func (c *counting) Correlator(r []float64, s *design.Standardization) func(dst []float64, columns []int) {
	correlate := c.Storage.Correlator(r, s)
	return func(dst []float64, columns []int) {
		c.products += len(columns)
		correlate(dst, columns)
	}
}

func TestBoundsHoldAlongAPathAndSparePasses(t *testing.T) {
	const samples, variants, steps = 1000, 800, 30
	rng := rand.New(rand.NewPCG(3, 4))
	source, all := &genotype.Source{Samples: samples}, make([]genotype.Variant, variants)
	for j := range all {
		all[j].Place = int32(j)
		for range samples / 4 {
			source.Cells = append(source.Cells, byte(rng.UintN(256)))
		}
	}
	weights, classes := make([]float64, samples), make([]float64, samples)
	for i := range weights {
		weights[i], classes[i] = float64(rng.IntN(4)), float64(rng.IntN(3))
	}
	for family, data := range map[*loss.Family]loss.Data{loss.Squared: {Y: oracle.Normal(rand.New(rand.NewPCG(5, 6)), samples), Classes: 1}, loss.Multinomial: {Y: classes, Classes: 3}} {
		x := &counting{Storage: genotype.New(source, nil, all).Imputed(weights, nil, 1)}
		profile := func(x design.Storage) algos.Sketched {
			z, err := design.NewScaled(x, weights, design.Preparation{}, 1)
			if err != nil {
				t.Fatal(err)
			}
			m, err := loss.New(family, z, data)
			if err != nil {
				t.Fatal(err)
			}
			return m
		}
		bounded, exact, size := profile(x), profile(x.Storage), variants*data.Classes
		beta, got, want := make([]float64, size), make([]float64, size), make([]float64, size)
		bounded.Evaluate(beta, want)
		threshold := 1.2 * slices.Max(want)
		wanted := func(g []float64) []int {
			return slices.DeleteFunc(design.Indices(size), func(f int) bool { return math.Abs(g[f]) < threshold })
		}
		var features []int
		for step := range steps {
			if step%3 == 0 { // a kink
				features = append(features, (size-1)*step/steps)
			}
			for _, f := range features {
				beta[f] += 0.01 * threshold
			}
			_, rough := bounded.EvaluateBounded(beta, got, features, wanted)
			exact.Evaluate(beta, want)
			for f, bound := range got {
				excess := math.Abs(bound) - math.Abs(want[f])
				if tight := math.Abs(bound) >= threshold || slices.Contains(features, f); !rough || excess < -1e-14 || tight && excess > 0.01*threshold {
					t.Fatalf("%s, step %d: the gradient %v of feature %d has the bound %v", family.Name, step, want[f], f, bound)
				}
			}
			var before, after float64
			for f := range got {
				before += math.Abs(got[f] - want[f])
			}
			bounded.RemoveSlack(got)
			for f := range got {
				after += math.Abs(got[f] - want[f])
			}
			if after > before/4 {
				t.Errorf("%s, step %d: the bounds are off by %v in all, and the estimates by %v", family.Name, step, before, after)
			}
		}
		if passes := x.products / size; passes > steps/3 {
			t.Errorf("%s: %d steps took %d passes", family.Name, steps, passes)
		}
	}
}
