package knockoff

import (
	"cmp"
	"math"
	"slices"
)

// QValues returns, for the statistic W of each set, the least false discovery rate at which the set is selected,
// or 1 if there is none. At a rate q, the selected sets are those with W ≥ t, for the least positive t at which
//
//	(1 + #{W ≤ −t}) / #{W ≥ t} ≤ q.
//
// So either no set is selected, or at least 1/q are.
func QValues(statistics []float64) []float64 {
	var order []int
	for g, w := range statistics {
		if w != 0 {
			order = append(order, g)
		}
	}
	size := func(place int) float64 { return math.Abs(statistics[order[place]]) }
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(statistics[b]), math.Abs(statistics[a])) })
	estimates, wins, losses := slices.Repeat([]float64{1}, len(order)), 0, 0
	for place, g := range order {
		if statistics[g] > 0 {
			wins++
		} else {
			losses++
		}
		if last := place+1 == len(order) || size(place+1) < size(place); last && wins > 0 {
			estimates[place] = float64(1+losses) / float64(wins)
		}
	}
	values, least := slices.Repeat([]float64{1}, len(statistics)), 1.0
	for place, g := range slices.Backward(order) {
		if least = min(least, estimates[place]); statistics[g] > 0 {
			values[g] = least
		}
	}
	return values
}
