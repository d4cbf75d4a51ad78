package survival

import "owlreg/internal/kernel"

// ChiSquare returns the χ² that a duality gap needs. If the residual is shrunk by a share t, the loss's
// Fenchel–Young gap is at most t·min(t·χ², Loss). It must follow Differentiate.
//
// That gap is the least divergence from the fitted shares of the risk sets to any others that move the share t
// of each row's expected events to its observed ones. To do that within each event's own risk set gives
// Pearson's χ², which grows with the rows. But if no row enters late, the earlier events are also expected to
// fall on the present risk set, and in the same proportions. Dividing the move between the two then gives
// a χ² that hardly grows, and lets a fit stop much sooner.
//
// So at each time there are two choices. Whether an event falls on the survivors has the χ² own if only the
// time's own events change, and shared if only the earlier ones do, and the best mixture has the reciprocal
// of the sum of their reciprocals. Which of the tied events it falls on is one more choice, common to both.
func (p *Partial) ChiSquare() float64 {
	s, odds, w := p.sets, p.first, p.sets.borrow()
	defer s.workspaces.Put(w)
	kernel.Exp(odds, p.logOdds)
	// earlier has the weight of earlier events that is expected to fall on each time's own, where that can be used.
	own, earlier, total := w.survivors, w.events, 0.0
	clear(own)
	clear(earlier)
	for m, at := range s.terms.time {
		own[at] += s.terms.weight[m] * odds[m]
	}
	for at := 0; at < len(earlier) && s.nested; at++ {
		earlier[at] = p.exposure[s.firstEvents[at]]
	}
	for _, at := range s.tied {
		e, uneven := s.times[at], 0.0
		for k := e.from; k < e.to; k++ {
			excess := s.weights[s.events[k]] - e.weight*p.eventShare[k]
			uneven += excess / p.eventShare[k] * excess
			if k > e.from && s.nested {
				earlier[at] += p.exposure[s.events[k]]
			}
		}
		if uneven > 0 {
			total += uneven / (earlier[at] + p.expected.events[at])
		}
	}
	// strain is the most that the move takes from the earlier events' expectation, over t times that expectation.
	strain, m := 0.0, 0
	for at, expected := range p.expected.survivors {
		for int(s.terms.time[m]) < at {
			m++
		}
		mixed := own[at]
		if earlier[at] > 0 && expected > 0 {
			// The first term of a time has the odds of the whole risk set, which are those that earlier events meet.
			onEvents := 1 / (1 + odds[m])
			mixed = expected / (expected/mixed + earlier[at]/expected*(1-onEvents))
			if taken := mixed * onEvents; taken > strain*expected {
				strain = taken / expected
			}
		}
		total += mixed
	}
	// The earlier events' expectation has itself shrunk by t, so the total holds only over 1 − t, and only
	// while t·strain ≤ 1 − t. This covers both for every t at which t·χ² is below the loss.
	return p.loss + max(total, strain*p.loss)
}
