package survival

import (
	"slices"

	"owlreg/internal/kernel"
)

// Curvature is the Hessian of a Partial's loss in the linear predictors. At each event time it is the
// covariance of the rows under their shares of the hazard: that among the survivors, that among the
// events, and that between the two.
type Curvature struct {
	sets      *RiskSets
	survivors shares
	// eventShare has each event's share of the hazard of its time's events.
	eventShare []float64
	split      []split
	// exposure has the weight of events that each row is expected to have at the times that it survives.
	exposure []float64
}

// split says how the weight of a time's events is expected to fall on the survivors and on the events
// themselves, and has the variance of either part.
type split struct{ survivors, events, variance float64 }

// Clone returns a copy that later moves do not change.
func (c *Curvature) Clone() *Curvature {
	return &Curvature{c.sets, c.survivors.clone(), slices.Clone(c.eventShare), slices.Clone(c.split), slices.Clone(c.exposure)}
}

// Apply sets dst to the Hessian times v, which must be another vector. Several goroutines may call it at once.
func (c *Curvature) Apply(dst, v []float64) {
	s, w := c.sets, c.sets.borrow()
	defer s.workspaces.Put(w)
	c.survivors.average(w.survivors, v, w.entries)
	kernel.Standardize(dst, v, 0, 1, c.exposure)
	for at := range s.times {
		e, sum, ofSurvivors := &s.times[at], &c.split[at], w.survivors[at]
		var between float64
		if e.to-e.from == 1 {
			row := s.events[e.from]
			between = sum.variance * (ofSurvivors - v[row])
			dst[row] -= between
		} else {
			rows, shares, ofEvents := s.events[e.from:e.to], c.eventShare[e.from:e.to], 0.0
			for k, row := range rows {
				ofEvents += shares[k] * v[row]
			}
			between = sum.variance * (ofSurvivors - ofEvents)
			for k, row := range rows {
				dst[row] += shares[k] * (sum.events*(v[row]-ofEvents) - between)
			}
		}
		w.survivors[at] = between - sum.survivors*ofSurvivors
	}
	c.survivors.distribute(dst, w.survivors, w.entries)
}
