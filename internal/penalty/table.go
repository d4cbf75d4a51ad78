package penalty

import (
	"slices"

	"owlreg/internal/algos"
	"owlreg/internal/norms"
	"owlreg/internal/project"
	"owlreg/internal/prox"
)

// kind is a row of the table of penalties.
type kind struct {
	name  string
	takes []Parameter
	terms terms
}

// terms has a constructor for each mode that a penalty has the operators for.
type terms map[Mode]func(s Spec, rows, features int) algos.Term

var kinds = []kind{
	{"slope", []Parameter{ParamQ, ParamSequence}, owl(slopeWeights)},
	{"oscar", []Parameter{ParamLambda1, ParamLambda2}, owl(func(s Spec, _, p int) []float64 { return norms.OSCAR(p, *s.Lambda1, *s.Lambda2) })},
	{"owl", []Parameter{ParamWeights}, owl(func(s Spec, _, _ int) []float64 { return s.Weights })},
	{"lasso", nil, owl(func(_ Spec, _, p int) []float64 { return norms.Lasso(p) })},
	{"linf", nil, owl(func(_ Spec, _, p int) []float64 { return norms.LInf(p) })},
	{"k-support", []Parameter{ParamK}, terms{
		Tikhonov: func(s Spec, _, _ int) algos.Term {
			return &squared{weighted{Operator: prox.NewKSupport(*s.K)}, norms.NewKSupport(*s.K)}
		},
		Ivanov: func(s Spec, _, _ int) algos.Term { return kSupportBall(*s.K) },
	}},
	{"elastic-net", []Parameter{ParamL1Ratio}, terms{
		Tikhonov: func(s Spec, _, p int) algos.Term { return elasticNet(*s.L1Ratio, p) },
	}},
	{"ridge", nil, terms{
		Tikhonov: func(_ Spec, _, p int) algos.Term { return elasticNet(0, p) },
		Ivanov:   func(_ Spec, _, p int) algos.Term { return kSupportBall(p) }, // the ℓ₂ ball
	}},
}

func owl(weights func(s Spec, rows, features int) []float64) terms {
	return terms{
		Tikhonov: func(s Spec, rows, features int) algos.Term {
			w := weights(s, rows, features)
			return &linear{weighted{Operator: prox.NewOWL(w)}, norms.NewOWL(w)}
		},
		Ivanov: func(s Spec, rows, features int) algos.Term {
			w := weights(s, rows, features)
			return &ball{Operator: project.NewOWL(w), norm: norms.NewOWL(w)}
		},
	}
}

func slopeWeights(s Spec, rows, features int) []float64 {
	if s.Sequence == Gaussian {
		return norms.Gaussian(features, rows, *s.Q)
	}
	return norms.BH(features, *s.Q)
}

func kSupportBall(k int) algos.Term {
	return &ball{Operator: project.NewKSupport(k), norm: norms.NewKSupport(k)}
}

func elasticNet(ratio float64, features int) algos.Term {
	base := weighted{Operator: &prox.ElasticNet{L1Ratio: ratio}}
	if ratio == 1 {
		return &linear{base, norms.NewOWL(norms.Lasso(features))}
	}
	return &elastic{base, ratio}
}

func lookup(name string) (kind, bool) {
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })
	return kinds[max(i, 0)], i >= 0
}

// Names lists the penalties, the default first.
func Names() []string {
	names := make([]string, len(kinds))
	for i, k := range kinds {
		names[i] = k.name
	}
	return names
}

func takers(parameter Parameter) []string {
	var names []string
	for _, k := range kinds {
		if slices.Contains(k.takes, parameter) {
			names = append(names, k.name)
		}
	}
	return names
}

// Term returns a fresh term for a resolved Spec. In Ivanov mode it is an algos.Ball.
func (s Spec) Term(mode Mode, rows, features int) algos.Term {
	kind, _ := lookup(s.Name)
	return kind.terms[mode](s, rows, features)
}
