package survival

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/kernel"
)

// Partial is Cox's partial likelihood ℓ at some linear predictors. Its loss is ℓ_sat − ℓ, where ℓ_sat is the
// sum of the most that each event time's factor can be. A Partial belongs to one goroutine.
//
// Each term of the loss is a multinomial one: the Kullback–Leibler divergence from the events' shares of
// their weight to the rows' shares of the hazard. It splits in two. One part is a logistic loss, on the
// odds that the hazard falls on a survivor. The other is the unevenness among tied events.
type Partial struct {
	hazards
	// curvature shares the hazards, and is nil until it is first asked for. prepared says that the rest of it
	// is that of the last Differentiate.
	curvature *Curvature
	prepared  bool
	// exposure has the weight of events that each row is expected to have at the times that it survives.
	exposure []float64
	// eta has the predictors of the last MoveTo, and is nil before the first.
	eta []float64
	// At each event time, the events' Σ w·e^η is eventSum·e^eventTop.
	eventTop, eventSum []float64
	// logOdds has, for each term, the logarithm of the survivors' hazard over that of the events.
	logOdds []float64
	loss    float64

	// Scratch space, with a number for each term. zeros stays zero.
	zeros, first, second []float64
}

// hazards says how the hazard is divided among the rows at each event time.
type hazards struct {
	sets      *RiskSets
	survivors shares
	// eventShare has each event's share of the hazard of its time's events.
	eventShare []float64
	expected   expectation
}

// expectation says how the weight of each time's events is expected to fall on the survivors and on the events
// themselves, and has the variance of either part.
type expectation struct{ survivors, events, variance []float64 }

func newExpectation(times int) expectation {
	return expectation{make([]float64, times), make([]float64, times), make([]float64, times)}
}

func (h *hazards) clone() *hazards {
	expected := expectation{slices.Clone(h.expected.survivors), slices.Clone(h.expected.events), slices.Clone(h.expected.variance)}
	return &hazards{h.sets, h.survivors.clone(), slices.Clone(h.eventShare), expected}
}

// NewPartial returns the partial likelihood of some risk sets. Call MoveTo before any other method.
func NewPartial(s *RiskSets) *Partial {
	times, terms := len(s.times), len(s.terms.time)
	p := &Partial{
		hazards:  hazards{sets: s, survivors: newShares(&s.survivors), eventShare: slices.Repeat([]float64{1}, len(s.events))},
		eventTop: make([]float64, times), eventSum: make([]float64, times),
		logOdds: make([]float64, terms), zeros: make([]float64, terms), first: make([]float64, terms), second: make([]float64, terms),
	}
	for at, e := range s.times {
		p.eventSum[at] = e.weight // It stays so unless the events are tied.
	}
	return p
}

// IsAt reports whether these are the predictors of the last MoveTo.
func (p *Partial) IsAt(eta []float64) bool { return p.eta != nil && slices.Equal(p.eta, eta) }

// MoveTo sets the linear predictors.
func (p *Partial) MoveTo(eta []float64) {
	s, w := p.sets, p.sets.borrow()
	defer s.workspaces.Put(w)
	p.eta = append(p.eta[:0], eta...)
	level, logRatio := w.events, w.survivors
	p.survivors.set(eta, level, logRatio, w.entries)
	p.weighEvents()
	for at, sum := range p.eventSum {
		logRatio[at] /= sum
	}
	kernel.Log(logRatio, logRatio)
	for m, at := range s.terms.time {
		// A time with no survivor has the log-odds −Inf.
		p.logOdds[m] = level[at] - p.eventTop[at] + (logRatio[at] - s.terms.logLeft[m])
	}
	kernel.LogisticLosses(p.first, p.zeros, p.logOdds)
	p.loss = kernel.Dot(s.terms.weight, p.first)
	for _, at := range s.tied {
		p.loss += s.times[at].weight * p.unevenness(at)
	}
}

// weighEvents sets the sum over the events of each time, and each event's share of that.
func (p *Partial) weighEvents() {
	s := p.sets
	for at, row := range s.firstEvents {
		p.eventTop[at] = p.eta[row]
	}
	for _, at := range s.tied {
		e := s.times[at]
		rows, shares, top, sum := s.events[e.from:e.to], p.eventShare[e.from:e.to], p.eventTop[at], 0.0
		for _, row := range rows {
			top = max(top, p.eta[row])
		}
		for k, row := range rows {
			shares[k] = p.eta[row] - top
		}
		kernel.Exp(shares, shares)
		for k, row := range rows {
			shares[k] *= s.weights[row]
			sum += shares[k]
		}
		kernel.Scale(shares, 1/sum)
		p.eventTop[at], p.eventSum[at] = top, sum
	}
}

// Loss returns ℓ_sat − ℓ, which is half the deviance, and is never negative.
func (p *Partial) Loss() float64 { return p.loss }

// RowLosses divides the Loss among the rows, so that it is their weighted sum. The events of one time
// have equal losses, and a censored row has none.
func (p *Partial) RowLosses() []float64 {
	s := p.sets
	kernel.LogisticLosses(p.first, p.zeros, p.logOdds)
	byTime, byRow := make([]float64, len(s.times)), make([]float64, len(s.weights))
	for m, at := range s.terms.time {
		byTime[at] += s.terms.weight[m] / s.times[at].weight * p.first[m]
	}
	for _, at := range s.tied {
		byTime[at] += p.unevenness(at)
	}
	for at, e := range s.times {
		for _, row := range s.events[e.from:e.to] {
			byRow[row] = byTime[at]
		}
	}
	return byRow
}

// unevenness returns log mean e^η − mean η over the events of a time, with their weights.
func (p *Partial) unevenness(at int32) float64 {
	s, e := p.sets, p.sets.times[at]
	rows, below, farthest := s.events[e.from:e.to], 0.0, 0.0
	for _, row := range rows {
		distance := p.eventTop[at] - p.eta[row]
		below, farthest = below+s.weights[row]/e.weight*distance, max(farthest, distance)
	}
	if farthest > 0.01 {
		return max(math.Log(p.eventSum[at]/e.weight)+below, 0)
	}
	// The two parts above would cancel, so the excess of each e^x over its tangent is summed.
	excess := 0.0
	for _, row := range rows {
		x := p.eta[row] - p.eventTop[at] + below
		excess += s.weights[row] / e.weight * (math.Expm1(x) - x)
	}
	return math.Log1p(excess)
}

// Differentiate sets each row's residual, the negative gradient of the Loss, which is the weight times the
// martingale residual.
func (p *Partial) Differentiate(residual []float64) {
	s, w := p.sets, p.sets.borrow()
	defer s.workspaces.Put(w)
	if p.exposure == nil {
		p.exposure, p.expected = make([]float64, len(s.weights)), newExpectation(len(s.times))
	}
	p.expect()
	clear(p.exposure)
	clear(w.entries)
	p.survivors.join(w.entries, p.expected.survivors)
	p.survivors.divide(p.exposure, w.entries)
	p.prepared = false
	copy(residual, p.exposure)
	kernel.Scale(residual, -1)
	for at, row := range s.firstEvents {
		residual[row] += p.expected.survivors[at] // For an event that is alone this is all, and it keeps its digits.
	}
	for _, at := range s.tied {
		e, onSurvivors := s.times[at], p.expected.survivors[at]
		residual[s.firstEvents[at]] = -p.exposure[s.firstEvents[at]]
		for k := e.from; k < e.to; k++ {
			row, share := s.events[k], p.eventShare[k]
			residual[row] += (s.weights[row] - share*e.weight) + share*onSurvivors
		}
	}
}

// Curvature returns the Hessian at the last Differentiate. It is valid until the next MoveTo.
func (p *Partial) Curvature() *Curvature {
	if p.curvature == nil {
		p.curvature = newCurvature(&p.hazards)
	}
	if !p.prepared {
		p.curvature.prepare()
		p.prepared = true
	}
	return p.curvature
}

// TraceBound returns a number that the trace of that Hessian does not exceed, and that vanishes with it as the
// events come to dominate their risk sets.
func (p *Partial) TraceBound() float64 {
	bound := floats.Sum(p.expected.survivors) + floats.Sum(p.expected.variance)
	for _, at := range p.sets.tied {
		bound += p.expected.events[at]
	}
	return bound
}

// expect sets the expectation of each event time from its terms.
func (p *Partial) expect() {
	terms, sum, onSurvivors, onEvents := p.sets.terms, p.expected, p.first, p.second
	kernel.Sigmoid(onSurvivors, onEvents, p.logOdds)
	if p.sets.oneTermEach() {
		kernel.Standardize(sum.survivors, onSurvivors, 0, 1, terms.weight)
		kernel.Standardize(sum.events, onEvents, 0, 1, terms.weight)
		kernel.Weigh(sum.variance, onSurvivors, onEvents, terms.weight)
		return
	}
	clear(sum.survivors)
	clear(sum.events)
	clear(sum.variance)
	for m, at := range terms.time {
		sum.survivors[at] += terms.weight[m] * onSurvivors[m]
		sum.events[at] += terms.weight[m] * onEvents[m]
		sum.variance[at] += terms.weight[m] * onSurvivors[m] * onEvents[m]
	}
}

// Influences returns each row's part of the likelihood's derivative along a move of the predictors: its weight times its
// score residual. It is for the predictors of the last Differentiate.
func (p *Partial) Influences(move []float64) []float64 {
	s, influences := p.sets, make([]float64, len(move))
	p.Curvature().Apply(influences, move)
	kernel.Scale(influences, -1)
	byTime := make([]float64, len(s.times))
	for m, mean := range p.meansOf(move) {
		at := s.terms.time[m]
		byTime[at] += s.terms.weight[m] / s.times[at].weight * mean
	}
	for at, e := range s.times {
		for _, row := range s.events[e.from:e.to] {
			influences[row] += s.weights[row] * (move[row] - byTime[at])
		}
	}
	return influences
}

// meansOf returns the mean of a vector over each term's risk set, under the shares of the hazard. The result is scratch space.
func (p *Partial) meansOf(v []float64) []float64 {
	s, means := p.sets, p.sets.borrow()
	defer s.workspaces.Put(means)
	p.survivors.average(means.survivors, v, means.entries)
	for at, e := range s.times {
		means.events[at] = 0
		for k := e.from; k < e.to; k++ {
			means.events[at] += p.eventShare[k] * v[s.events[k]]
		}
	}
	kernel.Sigmoid(p.first, p.second, p.logOdds)
	for m, at := range s.terms.time {
		p.first[m] = p.first[m]*means.survivors[at] + p.second[m]*means.events[at]
	}
	return p.first
}

// Depletion returns the largest part of any row's share of any risk set that a move of the predictors takes
// away, to first order.
func (p *Partial) Depletion(move []float64) (largest float64) {
	s, least := p.sets, p.sets.borrow()
	defer s.workspaces.Put(least)
	s.survivors.least(least.survivors, move, least.entries)
	for at, e := range s.times {
		for _, row := range s.events[e.from:e.to] {
			least.survivors[at] = min(least.survivors[at], move[row])
		}
	}
	for m, mean := range p.meansOf(move) {
		largest = max(largest, mean-least.survivors[s.terms.time[m]])
	}
	return largest
}
