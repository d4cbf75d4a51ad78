package model

import (
	"cmp"
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// solution holds the non-zero entries of a solver's coefficients β, with their clusters.
type solution struct {
	support  []int
	values   []float64
	clusters []int
	count    int // of clusters
}

// sameMagnitude is the relative difference within which coefficients are one
// cluster. A prox ties them exactly; this allows for the methods that mix points.
const sameMagnitude = 1e-10

// solution finds the non-zeros of a solver's β. Only under an orbit do those of constant
// columns count.
func (f *Fitter) solution(beta []float64) solution {
	f.support = slices.DeleteFunc(kernel.AppendNonZeros(f.support[:0], beta), func(feature int) bool { return f.factor(feature) == 0 })
	s := solution{support: slices.Clone(f.support), values: kernel.Gather(beta, f.support)}
	f.number(&s)
	return s
}

// factor turns a solver's coefficient of a feature into the data's units. Under an orbit a
// constant column takes its share of the seed, though the intercept cancels its effect.
func (f *Fitter) factor(feature int) float64 { return f.factorIn(&f.problem.penalized.Units, feature) }

// factorIn is factor for the columns that some units describe.
func (f *Fitter) factorIn(units *design.Units, feature int) float64 {
	j := feature % len(units.Factor)
	if units.Factor[j] == 0 && f.settings.Penalty.NeedsEveryCoefficient() {
		return f.settings.Preparation.ConstantFactor(units.Centre[j], units.Weight)
	}
	return units.Factor[j]
}

// penalized returns a solution's values on the scale that the penalty sees. It may return
// the values themselves.
func (f *Fitter) penalized(s solution) []float64 {
	if f.problem.penalized.Balance == nil {
		return s.values
	}
	units, values := &f.problem.penalized.Units, make([]float64, len(s.values))
	for i, feature := range s.support {
		values[i] = units.Penalized(feature%len(units.Factor), s.values[i])
	}
	return values
}

// number gives each entry of a solution the number of its cluster.
func (f *Fitter) number(s *solution) {
	magnitudes, places := f.penalized(*s), []int32(nil)
	if f.blocks != nil {
		magnitudes, places = f.blocks.Lengths(s.support, magnitudes)
	}
	clusters, leader := make([]int, len(magnitudes)), math.Inf(1)
	s.count = 0
	for _, e := range f.sorter.NonZero(magnitudes) {
		if e.Magnitude < leader*(1-sameMagnitude) {
			leader = e.Magnitude
			s.count++
		}
		clusters[e.Index] = s.count
	}
	s.clusters = clusters
	if f.blocks != nil {
		s.clusters = make([]int, len(places))
		for i, place := range places {
			s.clusters[i] = clusters[place]
		}
	}
}

// never is the intercept of a class that does not occur in the rows. It is so low that the class has
// probability 0.
const never = -1000

// linear puts a solution, and the free parameters that go with it, in the data's units.
func (f *Fitter) linear(s solution) Linear {
	p := f.problem
	l := p.data.Blank()
	l.Intercepts, l.Terms = slices.Repeat([]float64{never}, p.data.Predictors()), make([]Term, 0, len(s.support))
	intercepts := make([]exactSum, len(l.Intercepts))
	add := func(c *columns, k, predictor int, scaled, factor float64, cluster int) {
		if coefficient := scaled * factor; coefficient != 0 {
			l.Terms = append(l.Terms, Term{c.features[k], predictor, coefficient, c.Penalized(k, scaled), cluster})
			intercepts[predictor].add(-coefficient, c.Centre[k])
		}
	}
	free, width := p.loss.Free(s.support, s.values), 1+len(p.unpenalized.features)
	for fitted, predictor := range p.classes {
		intercepts[predictor].add(free[fitted*width], 1)
		for k, scaled := range free[fitted*width:][1:width] {
			add(&p.unpenalized, k, predictor, scaled, p.unpenalized.Factor[k], 0)
		}
	}
	s, standard := f.onStandardColumns(s), columns{p.penalized.features, p.penalized.Standard()}
	for i, feature := range s.support {
		count := len(p.penalized.features)
		add(&standard, feature%count, p.classes[feature/count], s.values[i], f.factorIn(&standard.Units, feature), s.clusters[i])
	}
	if width > 1 {
		slices.SortFunc(l.Terms, func(a, b Term) int {
			return cmp.Or(cmp.Compare(a.Predictor, b.Predictor), cmp.Compare(a.Feature, b.Feature))
		})
	}
	// Only differences between classes matter. As in glmnet, the intercepts sum to zero.
	mean := 0.0
	for _, class := range p.classes {
		if l.Loss.PerClass {
			mean += intercepts[class].value() / float64(len(p.classes))
		}
	}
	for _, class := range p.classes {
		intercepts[class].add(mean, -1)
		l.Intercepts[class] = intercepts[class].value()
	}
	return l
}

// exactSum adds up products with twice the digits of a float64 (Ogita, Rump and Oishi 2005).
// The terms of an intercept can be many orders of magnitude larger than their sum.
type exactSum struct{ high, low float64 }

func (s *exactSum) add(a, b float64) {
	product := float64(a * b) // the conversion keeps it from being fused with the sum
	sum := s.high + product
	part := sum - s.high
	s.low += (s.high - (sum - part)) + (product - part) + math.FMA(a, b, -product)
	s.high = sum
}

func (s *exactSum) value() float64 { return s.high + s.low }
