package survival

import (
	"math"
	"slices"
	"sort"
	"sync"
)

// Ties names a rule for events that share a time. The zero value is Breslow's.
type Ties string

// Under Breslow's rule each tied event meets the whole risk set. Under Efron's the m-th of k meets
// a set from which the share m/k of each tied row has gone.
const (
	Breslow Ties = "breslow"
	Efron   Ties = "efron"
)

// RiskSets says who was at risk at each event time. It does not change once it is made, and several
// goroutines may share it.
//
// Each risk set is kept in two parts: the rows that have their event at that time, and the survivors.
// Quantities that vanish as the events come to dominate their risk sets then keep their digits.
type RiskSets struct {
	weights []float64
	// times has the event times, by stratum and then in rising order.
	times []eventTime
	// events has the rows of the events, in the order of times. tied lists the times that have several.
	events, tied []int32
	// firstEvents has the row of the first event of each time.
	firstEvents []int32
	survivors   chains
	terms       terms
	// nested says that no row enters late, so that each risk set of a stratum lies within the one before.
	nested bool
	// component numbers the sets of rows that are compared with each other, directly or through other rows.
	// It is noComponent for a row that is in no risk set.
	component  []int32
	components int

	workspaces sync.Pool
}

const noComponent = -1

// eventTime is a time at which one stratum has events.
type eventTime struct {
	time, weight float64
	stratum      int32
	// The rows of its events are events[from:to].
	from, to int32
}

// terms lists the factors of the partial likelihood: one for each event time under Breslow's rule, and one
// for each event under Efron's.
type terms struct {
	time   []int32
	weight []float64
	// logLeft is the logarithm of the share of the tied rows that is still at risk.
	logLeft []float64
}

// NewRiskSets sorts some rows into risk sets. Nil weights are all 1.
func NewRiskSets(t *Times, weights []float64, ties Ties) *RiskSets {
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(t.Stop))
	}
	s := &RiskSets{weights: weights, nested: true, component: slices.Repeat([]int32{noComponent}, len(weights))}
	events := t.Events(weights)
	s.times, s.events = make([]eventTime, 0, events), make([]int32, 0, events)
	s.terms = terms{make([]int32, 0, events), make([]float64, 0, events), make([]float64, 0, events)}
	s.survivors.rows, s.survivors.links = make([]int32, 0, len(weights)), make([]link, 0, events)
	for _, exits := range t.exits(weights) {
		s.addStratum(t, exits)
	}
	s.survivors.weights = make([]float64, len(s.survivors.rows))
	for k, row := range s.survivors.rows {
		s.survivors.weights[k] = weights[row]
	}
	for at, e := range s.times {
		s.firstEvents = append(s.firstEvents, s.events[e.from])
		count := int(e.to - e.from)
		if count > 1 {
			s.tied = append(s.tied, int32(at))
		}
		if ties != Efron {
			count = 1
		}
		for m := range count {
			s.terms.time, s.terms.weight = append(s.terms.time, int32(at)), append(s.terms.weight, e.weight/float64(count))
			s.terms.logLeft = append(s.terms.logLeft, math.Log1p(-float64(m)/float64(count)))
		}
	}
	return s
}

// addStratum adds the event times of one stratum, and the rows that are at risk at them.
func (s *RiskSets) addStratum(t *Times, exits []exit) {
	first, atRisk := len(s.times), make([]span, 0, len(exits))
	for _, e := range exits {
		if t.Event[e.row] {
			s.addEvent(e, len(s.times) == first)
		}
		own := s.times[first:]
		missed := 0
		if t.Start != nil {
			missed = sort.Search(len(own), func(k int) bool { return own[k].time > t.Start[e.row] })
		}
		if missed < len(own) {
			s.nested = s.nested && missed == 0
			atRisk = append(atRisk, span{row: e.row, first: int32(first + missed), last: int32(len(s.times) - 1)})
		}
	}
	slices.Reverse(atRisk)
	s.findComponents(atRisk)
	for k, at := range atRisk {
		if t.Event[at.row] {
			atRisk[k].last-- // It does not survive its own event.
		}
	}
	s.survivors.add(slices.DeleteFunc(atRisk, func(at span) bool { return at.last < at.first }))
}

func (s *RiskSets) addEvent(e exit, opensStratum bool) {
	if count := int32(len(s.events)); opensStratum || s.times[len(s.times)-1].time != e.stop {
		s.times = append(s.times, eventTime{time: e.stop, stratum: e.stratum, from: count, to: count})
	}
	last := &s.times[len(s.times)-1]
	last.weight, last.to = last.weight+s.weights[e.row], last.to+1
	s.events = append(s.events, e.row)
}

// findComponents numbers the runs of spans that overlap. The spans must be in falling order of their last times.
func (s *RiskSets) findComponents(spans []span) {
	earliest := int32(math.MaxInt32)
	for _, at := range spans {
		if at.last < earliest {
			s.components++
		}
		earliest = min(earliest, at.first)
		s.component[at.row] = int32(s.components - 1)
	}
}

// oneTermEach reports whether the terms are the event times.
func (s *RiskSets) oneTermEach() bool { return len(s.terms.time) == len(s.times) }

// Events counts the events.
func (s *RiskSets) Events() int { return len(s.events) }

// HasSurvivor reports whether some row outlives an event at which it was at risk. If none does, the
// times say nothing about which rows have the greater hazard.
func (s *RiskSets) HasSurvivor() bool { return len(s.survivors.rows) > 0 }

// Centre takes from a vector of predictors all that the partial likelihood ignores. That is its weighted
// mean within each set of rows that are compared, such as a stratum, and its value in a row that is in no
// risk set.
func (s *RiskSets) Centre(v []float64) {
	sums, weights := make([]float64, s.components), make([]float64, s.components)
	for i, c := range s.component {
		if c != noComponent {
			sums[c], weights[c] = sums[c]+s.weights[i]*v[i], weights[c]+s.weights[i]
		}
	}
	for i, c := range s.component {
		if c == noComponent {
			v[i] = 0
		} else {
			v[i] -= sums[c] / weights[c]
		}
	}
}

// workspace is scratch space, with a number for each entry of the chains, and two for each event time.
type workspace struct{ entries, survivors, events []float64 }

// borrow returns a workspace, which the caller should put back in the pool.
func (s *RiskSets) borrow() *workspace {
	if w, ok := s.workspaces.Get().(*workspace); ok {
		return w
	}
	return &workspace{make([]float64, len(s.survivors.rows)), make([]float64, len(s.times)), make([]float64, len(s.times))}
}
