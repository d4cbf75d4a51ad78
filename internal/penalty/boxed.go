package penalty

import (
	"owlreg/internal/algos"
	"owlreg/internal/project"
	"owlreg/internal/prox"
)

// owlPenalty and owlBall are an OWL norm as a penalty and as a constraint. They meet bounds on the
// coefficients directly, as prox.Boxers, because ties make bounds slow to meet through multipliers.
type (
	owlPenalty struct {
		linear
		weights []float64
	}
	owlBall struct {
		ball
		weights []float64
	}
)

// boxed is a prox or a projection within a box. parameter gives its strength or radius for a step of size
// t.
type boxed struct {
	boxedOperator
	parameter func(t float64) float64
}

type boxedOperator interface {
	Operator
	Multipliers(dst []float64)
}

func (b boxed) Step(dst, v []float64, t float64) { b.Apply(dst, v, b.parameter(t)) }

func (o *owlPenalty) On([]int) algos.Penalty { return o }

func (o *owlBall) On([]int) algos.Penalty { return o }

func (o *owlPenalty) InBox(box prox.Box) prox.BoxedStepper {
	return boxed{prox.NewBoxedOWL(o.weights, box), func(t float64) float64 { return t * o.alpha }}
}

func (o *owlBall) InBox(box prox.Box) prox.BoxedStepper {
	return boxed{project.NewBoxedOWL(o.weights, box), func(float64) float64 { return o.radius }}
}

func (o *owlPenalty) IsCapped() bool { return isCapped(o.weights) }

func (o *owlBall) IsCapped() bool { return isCapped(o.weights) }

// isCapped reports whether some OWL weights count only the largest magnitude.
func isCapped(weights []float64) bool { return len(weights) > 1 && weights[1] == 0 }
