package algos

// sparsa is the monotone SpaRSA of Wright, Nowak and Figueiredo (2009): proximal
// gradient with the Barzilai–Borwein step, shortened until the objective falls.
type sparsa struct {
	inverse, least, most float64
	next                 point
	// slack is 2 for a convex penalty and 1 for a non-convex one. It enters the bound in step.
	slack float64
}

func newSpaRSA(s *Solver) stepper {
	typical := curvature(s.loss, &s.empty, s.empty.g, 1)
	out := &sparsa{inverse: typical, least: 1e-12 * typical, most: 1e12 * typical, slack: 1}
	if _, convex := s.penalty.(Convex); convex {
		out.slack = 2
	}
	return out
}

func (s *sparsa) step(loss Loss, penalty proximal, p *point) {
	for {
		length, curve := descend(loss, penalty, &s.next, p, s.inverse)
		// The optimality of the step bounds the objective's change by
		// (curve − slack·inverse·length)/2, which survives rounding to the very end.
		if !(curve > s.slack*s.inverse*length) || clearlyLower(penalty, &s.next, p) {
			if length > 0 {
				s.inverse = min(max(curve/length, s.least), s.most)
			}
			*p, s.next = s.next, *p
			return
		}
		s.inverse *= growth
	}
}

// clearlyLower reports whether the objective falls by more than its rounding error.
func clearlyLower(penalty proximal, next, p *point) bool {
	return next.loss+penalty.Value(next.beta) < (p.loss+penalty.Value(p.beta))*(1-1e-12)
}
