package algos

import "owlreg/internal/kernel"

// conditionalGradient is the Frank–Wolfe method, with exact line search.
type conditionalGradient struct{ vertex point }

func newConditionalGradient(*Solver) stepper { return new(conditionalGradient) }

func (c *conditionalGradient) reset() {}

func (c *conditionalGradient) step(loss Loss, term Term, p *point) {
	c.vertex.resize(len(p.beta))
	term.(Ball).Vertex(c.vertex.beta, p.g)
	c.vertex.loss = loss.Evaluate(c.vertex.beta, c.vertex.g)
	slope := kernel.Dot(p.g, c.vertex.beta) - kernel.Dot(p.g, p.beta)
	if _, curve := displacement(p, &c.vertex); slope > 0 {
		p.extend(p, &c.vertex, -slope/max(curve, slope))
	}
}
