package algos

// sparsa is the monotone SpaRSA of Wright, Nowak and Figueiredo (2009): proximal
// gradient with the Barzilai–Borwein step, shortened until the objective falls.
type sparsa struct {
	inverse, least, most float64
	next                 point
}

func newSpaRSA(s *Solver) stepper {
	typical := curvature(s.loss, &s.empty, s.empty.g, 1)
	return &sparsa{inverse: typical, least: 1e-12 * typical, most: 1e12 * typical}
}

func (s *sparsa) reset() {}

func (s *sparsa) step(loss Loss, term Term, p *point) {
	for {
		length, curve := descend(loss, term, &s.next, p, s.inverse)
		// The optimality of the step bounds the objective's change by
		// curve/2 − inverse·length, which survives rounding to the very end.
		if !(curve/2 > s.inverse*length) || clearlyLower(term, &s.next, p) {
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
func clearlyLower(term Term, next, p *point) bool {
	return next.loss+term.Value(next.beta) < (p.loss+term.Value(p.beta))*(1-1e-12)
}
