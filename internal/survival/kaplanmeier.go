package survival

import (
	"cmp"
	"slices"
	"sort"
)

// Curve is a survival curve. It is 1 at first, and from each of its Times on it has that time's Value.
type Curve struct{ Times, Values []float64 }

// At returns the share that outlasts a time.
func (c Curve) At(time float64) float64 {
	return c.after(sort.Search(len(c.Times), func(k int) bool { return c.Times[k] > time }))
}

// Before returns the share that reaches a time.
func (c Curve) Before(time float64) float64 { return c.after(sort.SearchFloat64s(c.Times, time)) }

func (c Curve) after(steps int) float64 {
	if steps == 0 {
		return 1
	}
	return c.Values[steps-1]
}

// KaplanMeier estimates the curve of the events, and that of the censoring. It ignores the strata. Of an event and a
// censoring at one time, the event comes first.
func KaplanMeier(t *Times, weights []float64) (events, censoring Curve) {
	type change struct{ time, events, censored, entering float64 }
	var changes []change
	for i, stop := range t.Stop {
		if t.Event[i] {
			changes = append(changes, change{time: stop, events: weights[i]})
		} else {
			changes = append(changes, change{time: stop, censored: weights[i]})
		}
		if t.Start != nil {
			changes = append(changes, change{time: t.Start[i], entering: weights[i]})
		}
	}
	// Going back in time, the weight at risk is a sum that cancels nothing, unless rows enter late.
	slices.SortFunc(changes, func(a, b change) int { return cmp.Compare(b.time, a.time) })
	for atRisk := 0.0; len(changes) > 0; {
		now := change{time: changes[0].time}
		for ; len(changes) > 0 && changes[0].time == now.time; changes = changes[1:] {
			now.events, now.censored, atRisk = now.events+changes[0].events, now.censored+changes[0].censored, max(atRisk-changes[0].entering, 0)
		}
		atRisk = censoring.prepend(now.time, atRisk, now.censored)
		atRisk = events.prepend(now.time, atRisk, now.events)
	}
	events.multiply()
	censoring.multiply()
	return events, censoring
}

// prepend records the share that is left at a time, in a curve that is being built backwards. It returns the weight at risk.
func (c *Curve) prepend(time, staying, leaving float64) float64 {
	if leaving > 0 {
		c.Times, c.Values = append(c.Times, time), append(c.Values, staying/(staying+leaving))
	}
	return staying + leaving
}

func (c *Curve) multiply() {
	slices.Reverse(c.Times)
	slices.Reverse(c.Values)
	for k := 1; k < len(c.Values); k++ {
		c.Values[k] *= c.Values[k-1]
	}
}
