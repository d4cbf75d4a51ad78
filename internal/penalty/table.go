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
	operators
}

// operators has a constructor for each way in which a penalty can enter a problem. What the penalty can do
// follows from which of them are set. Any of tikhonov, ball and nonConvex is enough.
type operators struct {
	weights   maker[[]float64]           // the weights of the sorted magnitudes
	tikhonov  maker[algos.Constrainable] // Tikhonov mode, and constraints
	ball      maker[algos.Ball]          // Ivanov mode; beside tikhonov it is Constrainable, and gives Morozov mode
	nonConvex maker[algos.NonConvex]     // Tikhonov mode, to a stationary point
	formula   maker[Formula]             // export
	// balanced returns the prox or projection of h, which one of the above made, for columns of very
	// unequal lengths.
	balanced func(s Spec, h algos.Penalty, rows, features int) prox.Balanced
	// everyCoefficient is the answer of Spec.NeedsEveryCoefficient.
	everyCoefficient bool
}

// maker builds something for a resolved Spec, and data of the given dimensions.
type maker[T any] func(s Spec, rows, features int) T

var kinds = []kind{
	{"slope", []Parameter{ParamQ, ParamSequence}, owl(slopeWeights)},
	{"oscar", []Parameter{ParamLambda1, ParamLambda2}, owl(oscarWeights)},
	{"owl", []Parameter{ParamWeights}, owl(func(s Spec, _, _ int) []float64 { return s.Weights })},
	{"lasso", nil, owl(func(_ Spec, _, p int) []float64 { return norms.Lasso(p) })},
	{"linf", nil, owl(func(_ Spec, _, p int) []float64 { return norms.LInf(p) })},
	{"k-support", []Parameter{ParamK}, operators{
		tikhonov: func(s Spec, _, _ int) algos.Constrainable {
			return &squared{weighted{Operator: prox.NewKSupport(*s.K)}, norms.NewKSupport(*s.K)}
		},
		ball:    func(s Spec, _, _ int) algos.Ball { return kSupportBall(*s.K) },
		formula: func(s Spec, _, _ int) Formula { return Formula{K: *s.K, Squared: 1} },
		balanced: func(s Spec, h algos.Penalty, _, _ int) prox.Balanced {
			return balancedNorm(h, prox.NewBalancedKSupport(*s.K))
		},
	}},
	{"elastic-net", []Parameter{ParamL1Ratio}, operators{
		tikhonov: func(s Spec, _, p int) algos.Constrainable { return elasticNet(*s.L1Ratio, p) },
		formula: func(s Spec, _, p int) Formula {
			return Formula{Weights: norms.Lasso(p), Linear: *s.L1Ratio, Ridge: 1 - *s.L1Ratio, Plain: true}
		},
		balanced: func(s Spec, _ algos.Penalty, _, _ int) prox.Balanced {
			return &prox.BalancedElasticNet{L1Ratio: *s.L1Ratio}
		},
	}},
	{"ridge", nil, operators{
		tikhonov: func(_ Spec, _, p int) algos.Constrainable { return elasticNet(0, p) },
		ball:     func(_ Spec, _, p int) algos.Ball { return kSupportBall(p) }, // the ℓ₂ ball
		formula:  func(_ Spec, _, p int) Formula { return Formula{K: p, Ridge: 1, Plain: true} },
		balanced: func(_ Spec, h algos.Penalty, _, p int) prox.Balanced {
			return balancedNorm(h, prox.NewBalancedKSupport(p))
		},
	}},
	{"smap", []Parameter{ParamLambda1, ParamLambda2}, operators{weights: smapWeights, nonConvex: newSMAP}},
	{"orbit", []Parameter{ParamOrbit, ParamSeed, ParamShape, ParamContinuation, ParamGrowth, ParamInertia}, operators{
		ball: newOrbitope, balanced: balancedOrbit, everyCoefficient: true,
	}},
}

func owl(weights maker[[]float64]) operators {
	return operators{
		weights: weights,
		formula: func(s Spec, rows, features int) Formula {
			return Formula{Weights: weights(s, rows, features), Linear: 1}
		},
		tikhonov: func(s Spec, rows, features int) algos.Constrainable {
			w := weights(s, rows, features)
			return &owlPenalty{linear{weighted{Operator: prox.NewOWL(w)}, norms.NewOWL(w)}, w}
		},
		ball: func(s Spec, rows, features int) algos.Ball {
			w := weights(s, rows, features)
			return &owlBall{ball{Operator: project.NewOWL(w), norm: norms.NewOWL(w)}, w}
		},
		balanced: func(s Spec, h algos.Penalty, rows, features int) prox.Balanced {
			return balancedNorm(h, prox.NewBalancedOWL(weights(s, rows, features)))
		},
	}
}

func oscarWeights(s Spec, _, features int) []float64 {
	return norms.OSCAR(features, *s.Lambda1, *s.Lambda2)
}

func slopeWeights(s Spec, rows, features int) []float64 {
	if s.Sequence == Gaussian {
		return norms.Gaussian(features, rows, *s.Q)
	}
	return norms.BH(features, *s.Q)
}

func kSupportBall(k int) algos.Ball {
	return &ball{Operator: project.NewKSupport(k), norm: norms.NewKSupport(k)}
}

func elasticNet(ratio float64, features int) algos.Constrainable {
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
