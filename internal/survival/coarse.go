package survival

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// leastEvents is the fewest events in a step of a coarse baseline. The exact one has a step for each event, which
// gives away that row's time and, by its height, that row's risk score.
const leastEvents = 5

// Coarsen replaces the exact baselines of some times with interpolated ones. Each step spans leastEvents or more,
// unless its stratum has fewer, and ends at a round number. Nil weights are all 1.
func Coarsen(baselines []Baseline, t *Times, weights []float64) {
	events, entries := make([][]int, len(baselines)), slices.Repeat([]float64{math.Inf(1)}, len(baselines))
	for k, b := range baselines {
		events[k] = make([]int, len(b.Times))
	}
	for i, stop := range t.Stop {
		if weights != nil && weights[i] == 0 {
			continue
		}
		k := t.Stratum(i)
		entries[k] = min(entries[k], max(t.start(int32(i)), 0))
		if at, found := slices.BinarySearch(baselines[k].Times, stop); found && t.Event[i] {
			events[k][at]++
		}
	}
	for k := range baselines {
		baselines[k] = baselines[k].coarse(events[k], entries[k])
	}
}

// coarse joins the steps of an exact baseline, given the events at each, and the first time at which a row was at risk.
func (b *Baseline) coarse(events []int, entry float64) Baseline {
	out := Baseline{Times: []float64{}, LogHazards: []float64{}, End: b.End, Interpolated: true}
	if len(b.Times) > 0 {
		out.Begin = roundest(entry, b.Times[0])
	}
	left, inStep := 0, 0
	for _, count := range events {
		left += count
	}
	for k, time := range b.Times {
		if left, inStep = left-events[k], inStep+events[k]; left > 0 && (inStep < leastEvents || left < leastEvents) {
			continue
		}
		next := b.End
		if k+1 < len(b.Times) {
			next = b.Times[k+1]
		}
		if events[k] < leastEvents { // A time that many share is no one's own.
			time = roundest(time, next)
		}
		out.Times, out.LogHazards, inStep = append(out.Times, time), append(out.LogHazards, b.LogHazards[k]), 0
	}
	return out
}

// roundest returns the least of the numbers with the fewest digits from low up to, but not including, high. If there is
// none it returns low.
func roundest(low, high float64) float64 {
	if low == 0 || low >= high {
		return low
	}
	top := int(math.Floor(math.Log10(high)))
	for power := top; power > top-15; power-- {
		// Parsing gives the float that is nearest to the decimal, which multiplying may not.
		x, err := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", math.Ceil(low/math.Pow10(power)*(1-1e-15)), power), 64)
		if err == nil && x >= low && x < high {
			return x
		}
	}
	return low
}
