package algos

import (
	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
)

// quadratic is the second-order expansion of the loss on a working set, about a base point at which the
// loss and its gradient are known. Its error shrinks as the distance from that point does.
type quadratic struct {
	base     point
	multiply func(dst, v []float64) // sets dst to the Hessian times v
	// follows moves the base to each point evaluated, so that an approximate
	// Hessian errs only in proportion to each step.
	follows bool
	back    []float64
}

func exactly(set *hessian.WorkingSet) quadratic {
	return quadratic{multiply: func(dst, v []float64) { set.Apply(dst, v) }}
}

func approximately(set *hessian.WorkingSet) quadratic {
	return quadratic{multiply: func(dst, v []float64) { set.Approximate(dst, v) }, follows: true}
}

func (q *quadratic) Features() int { return len(q.base.beta) }

func (q *quadratic) Evaluate(beta, g []float64) float64 {
	q.back = resize(q.back, len(beta))
	copy(q.back, q.base.beta)
	kernel.Axpy(q.back, -1, beta)
	q.multiply(g, q.back)
	kernel.Axpy(g, 1, q.base.g)
	loss := q.base.loss + (kernel.Dot(q.back, q.base.g)+kernel.Dot(q.back, g))/2
	if q.follows {
		q.base.set(&point{beta: beta, g: g, loss: loss})
	}
	return max(loss, 0)
}
