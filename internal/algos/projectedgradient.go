package algos

// projectedGradient is the projected, or for a penalty the proximal, gradient method.
// It raises its inverse step size whenever the quadratic upper bound fails.
type projectedGradient struct {
	inverse float64
	next    point
}

func newProjectedGradient(s *Solver) stepper {
	return &projectedGradient{inverse: curvature(s.loss, &s.empty, s.empty.g, 1)}
}

func (g *projectedGradient) step(loss Loss, penalty proximal, p *point) {
	backtrack(loss, penalty, &g.next, p, &g.inverse)
	*p, g.next = g.next, *p
}
