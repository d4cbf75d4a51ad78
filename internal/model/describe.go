package model

import (
	"cmp"
	"math"
	"slices"

	"owlreg/internal/loss"
	"owlreg/internal/norms"
)

// solution is the non-zeros of a solver's β.
type solution struct {
	support  []int
	values   []float64
	clusters []int
	count    int // of clusters
}

// sameMagnitude is the relative difference within which coefficients are one
// cluster. A prox ties them exactly; this allows for the methods that mix points.
const sameMagnitude = 1e-10

func (p *Problem) solution(beta []float64, sorter *norms.Sorter) solution {
	var s solution
	for f, b := range beta {
		if b != 0 && p.penalized.Factor[f%len(p.penalized.features)] != 0 {
			s.support, s.values = append(s.support, f), append(s.values, b)
		}
	}
	s.number(sorter)
	return s
}

// number finds the clusters of the values.
func (s *solution) number(sorter *norms.Sorter) {
	s.clusters, s.count = make([]int, len(s.values)), 0
	leader := math.Inf(1)
	for _, e := range sorter.NonZero(s.values) {
		if e.Magnitude < leader*(1-sameMagnitude) {
			leader = e.Magnitude
			s.count++
		}
		s.clusters[e.Index] = s.count
	}
}

// never is the intercept of a class that does not occur. Its probability is 0.
const never = -1000

// linear puts a solution, and the free parameters that go with it, in the data's units.
func (p *Problem) linear(s solution) Linear {
	l := Linear{
		Loss: p.data.Loss, Classes: p.data.Classes,
		Intercepts: slices.Repeat([]float64{never}, p.data.Predictors()), Terms: make([]Term, 0, len(s.support)),
	}
	add := func(c *columns, k, predictor int, scaled float64, cluster int) {
		if coefficient := scaled * c.Factor[k]; coefficient != 0 {
			l.Terms = append(l.Terms, Term{c.features[k], predictor, coefficient, scaled, cluster})
			l.Intercepts[predictor] -= coefficient * c.Centre[k]
		}
	}
	free, width := p.loss.Free(s.support, s.values), 1+len(p.unpenalized.features)
	for fitted, predictor := range p.classes {
		l.Intercepts[predictor] = free[fitted*width]
		for k, scaled := range free[fitted*width:][1:width] {
			add(&p.unpenalized, k, predictor, scaled, 0)
		}
	}
	for i, f := range s.support {
		count := len(p.penalized.features)
		add(&p.penalized, f%count, p.classes[f/count], s.values[i], s.clusters[i])
	}
	if width > 1 {
		slices.SortFunc(l.Terms, func(a, b Term) int {
			return cmp.Or(cmp.Compare(a.Predictor, b.Predictor), cmp.Compare(a.Feature, b.Feature))
		})
	}
	if l.Loss == loss.Multinomial {
		// Only differences between classes matter. As in glmnet, the intercepts sum to zero.
		mean := 0.0
		for _, class := range p.classes {
			mean += l.Intercepts[class] / float64(len(p.classes))
		}
		for _, class := range p.classes {
			l.Intercepts[class] -= mean
		}
	}
	return l
}
