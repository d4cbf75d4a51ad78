package survival

import (
	"errors"
	"math"
	"sort"

	"owlreg/internal/kernel"
)

// Baseline is the cumulative hazard, in one stratum, of a row whose linear predictor is 0. Its JSON form is
// part of the model file.
type Baseline struct {
	// Times has the event times in rising order, and LogHazards the logarithm of the cumulative hazard from each one on.
	Times      []float64 `json:"times"`
	LogHazards []float64 `json:"log_cumulative_hazards"`
	// End is the last time at which any row was at risk.
	End float64 `json:"end"`
	// Interpolated says that the Times are not those of events, and that the hazard rises evenly between them, from 0 at Begin.
	Interpolated bool    `json:"interpolated,omitempty"`
	Begin        float64 `json:"begin,omitempty"`
}

// Baselines estimates the baseline of each of so many strata, given the rows' linear predictors. The estimate
// is Breslow's or, under Efron's rule, the one that counts tied events as that rule does. Nil weights are all 1.
func Baselines(t *Times, weights []float64, ties Ties, eta []float64, strata int) []Baseline {
	s := NewRiskSets(t, weights, ties)
	baselines := make([]Baseline, strata)
	for k := range baselines {
		baselines[k] = Baseline{Times: []float64{}, LogHazards: []float64{}}
	}
	for i, stop := range t.Stop {
		if b := &baselines[t.Stratum(i)]; s.weights[i] > 0 {
			b.End = max(b.End, stop)
		}
	}
	p := NewPartial(s)
	p.MoveTo(eta)
	// The whole risk set's hazard is that of the events that are left, times 1 + the odds.
	logTotals := make([]float64, len(p.logOdds))
	kernel.LogisticLosses(logTotals, p.zeros, p.logOdds)
	for m, at := range s.terms.time {
		e := s.times[at]
		baselines[e.stratum].add(e.time, math.Log(s.terms.weight[m]/p.eventSum[at])-p.eventTop[at]-s.terms.logLeft[m]-logTotals[m])
	}
	return baselines
}

// add raises the cumulative hazard by e^logStep, at a time that is no earlier than the last.
func (b *Baseline) add(time, logStep float64) {
	last := len(b.Times) - 1
	if last >= 0 {
		logStep = max(logStep, b.LogHazards[last]) + math.Log1p(math.Exp(-math.Abs(logStep-b.LogHazards[last])))
	}
	if last >= 0 && b.Times[last] == time {
		b.LogHazards[last] = logStep
		return
	}
	b.Times, b.LogHazards = append(b.Times, time), append(b.LogHazards, logStep)
}

// Survival returns the probability that a row with some linear predictor has no event up to and at a time. It reports
// false if no row was followed for so long.
func (b *Baseline) Survival(time, eta float64) (float64, bool) {
	return math.Exp(-math.Exp(b.logHazard(time) + eta)), time <= b.End
}

// logHazard is the logarithm of the cumulative hazard at a time.
func (b *Baseline) logHazard(time float64) float64 {
	next := sort.Search(len(b.Times), func(k int) bool { return b.Times[k] > time })
	from, reached := b.Begin, math.Inf(-1)
	if next > 0 {
		from, reached = b.Times[next-1], b.LogHazards[next-1]
	}
	if !b.Interpolated || next == len(b.Times) || time <= from {
		return reached
	}
	share := (time - from) / (b.Times[next] - from)
	return b.LogHazards[next] + math.Log(share+(1-share)*math.Exp(reached-b.LogHazards[next]))
}

// Validate checks a baseline from a model file.
func (b *Baseline) Validate() error {
	if b.Times == nil || len(b.Times) != len(b.LogHazards) {
		return errors.New("it lacks its times, or a hazard for each")
	}
	for k, time := range b.Times {
		if b.Begin < 0 || time < b.Begin || time > b.End || k > 0 && (time <= b.Times[k-1] || b.LogHazards[k] < b.LogHazards[k-1]) {
			return errors.New("its times and hazards do not rise, from 0 to its end")
		}
	}
	return nil
}
