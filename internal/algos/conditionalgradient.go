package algos

import (
	"math"

	"owlreg/internal/kernel"
	"owlreg/internal/prox"
)

// conditionalGradient is the Frank–Wolfe method, with exact line search.
type conditionalGradient struct{ vertex, from point }

func newConditionalGradient(*Solver) stepper { return new(conditionalGradient) }

func (c *conditionalGradient) step(loss Loss, penalty proximal, p *point) {
	c.vertex.resize(len(p.beta))
	penalty.(Ball).Vertex(c.vertex.beta, p.g)
	c.vertex.evaluate(loss)
	slope := kernel.Dot(p.g, c.vertex.beta) - kernel.Dot(p.g, p.beta)
	if _, curve := displacement(p, &c.vertex); slope > 0 {
		switch {
		case curve <= slope:
			p.set(&c.vertex)
		case !isQuadratic(loss):
			c.search(loss, p, slope, slope-curve)
		default:
			p.extend(p, &c.vertex, -slope/curve)
		}
	}
}

// search moves p to where a NonQuadratic loss stops falling on the way to the vertex,
// given its rates of fall at the two ends.
func (c *conditionalGradient) search(loss Loss, p *point, first, last float64) {
	c.from.set(p)
	bracket := prox.Bracket{High: 1, LowSlope: -first, HighSlope: -last}
	for range 60 {
		length := bracket.Next(1e-3)
		kernel.AddDifference(p.beta, c.from.beta, length, c.vertex.beta, c.from.beta)
		p.evaluate(loss)
		slope := kernel.Dot(p.g, c.from.beta) - kernel.Dot(p.g, c.vertex.beta)
		if math.Abs(slope) <= 1e-4*first {
			return
		}
		bracket.Narrow(length, slope)
	}
}
