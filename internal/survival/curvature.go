package survival

import (
	"slices"

	"gonum.org/v1/gonum/floats"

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
	expected   expectation
	// exposure has the weight of events that each row is expected to have at the times that it survives.
	exposure []float64
}

// expectation says how the weight of each time's events is expected to fall on the survivors and on the events
// themselves, and has the variance of either part.
type expectation struct{ survivors, events, variance []float64 }

func newExpectation(times int) expectation {
	return expectation{make([]float64, times), make([]float64, times), make([]float64, times)}
}

// TraceBound returns a number that the trace of the Hessian does not exceed, and that vanishes with it as the
// events come to dominate their risk sets.
func (c *Curvature) TraceBound() float64 {
	bound := floats.Sum(c.expected.survivors) + floats.Sum(c.expected.variance)
	for _, at := range c.sets.tied {
		bound += c.expected.events[at]
	}
	return bound
}

// Clone returns a copy that later moves do not change.
func (c *Curvature) Clone() *Curvature {
	expected := expectation{slices.Clone(c.expected.survivors), slices.Clone(c.expected.events), slices.Clone(c.expected.variance)}
	return &Curvature{c.sets, c.survivors.clone(), slices.Clone(c.eventShare), expected, slices.Clone(c.exposure)}
}

// Apply sets dst to the Hessian times v, which must be another vector. Several goroutines may call it at once.
func (c *Curvature) Apply(dst, v []float64) {
	s, w := c.sets, c.sets.borrow()
	defer s.workspaces.Put(w)
	// The means of v among each time's survivors and events, and their difference, times its variance.
	ofSurvivors, ofEvents, between := w.survivors, w.events, w.events
	c.survivors.average(ofSurvivors, v, w.entries)
	kernel.Standardize(dst, v, 0, 1, c.exposure)
	for at, row := range s.firstEvents {
		ofEvents[at] = v[row]
	}
	for _, at := range s.tied {
		e, mean := s.times[at], 0.0
		rows, shares := s.events[e.from:e.to], c.eventShare[e.from:e.to]
		for k, row := range rows {
			mean += shares[k] * v[row]
		}
		ofEvents[at] = mean
		pull := c.expected.variance[at] * (ofSurvivors[at] - mean)
		for k, row := range rows {
			dst[row] += shares[k] * (c.expected.events[at]*(v[row]-mean) - pull)
		}
		dst[rows[0]] += pull // The loop below takes it from the first event, as if that were alone.
	}
	for at, row := range s.firstEvents {
		between[at] = c.expected.variance[at] * (ofSurvivors[at] - ofEvents[at])
		dst[row] -= between[at]
		between[at] -= c.expected.survivors[at] * ofSurvivors[at]
	}
	c.survivors.distribute(dst, between, w.entries)
}
