package survival

import (
	"cmp"
	"math"
	"slices"
)

// Times says when each row was followed, and how that ended.
type Times struct {
	// Start is nil if every row is at risk from the beginning. Otherwise each start is below its stop.
	Start, Stop []float64
	// Event is true of the rows whose stop is an event, and false of those that are censored there.
	Event []bool
	// Strata has each row's stratum, counted from 0. It is nil if there is only one.
	Strata []int32

	// sorted is nil until Sort.
	sorted []exit
}

// Select returns the times of the listed rows.
func (t *Times) Select(rows []int) *Times {
	return &Times{Start: gather(t.Start, rows), Stop: gather(t.Stop, rows), Event: gather(t.Event, rows), Strata: gather(t.Strata, rows)}
}

func gather[T float64 | bool | int32](values []T, rows []int) []T {
	if values == nil {
		return nil
	}
	out := make([]T, len(rows))
	for k, i := range rows {
		out[k] = values[i]
	}
	return out
}

// Append adds the rows of other, which must have starts and strata if the earlier rows do.
func (t *Times) Append(other *Times) {
	t.Start, t.Stop = append(t.Start, other.Start...), append(t.Stop, other.Stop...)
	t.Event, t.Strata = append(t.Event, other.Event...), append(t.Strata, other.Strata...)
	t.sorted = nil
}

// TieRounded makes equal the times that differ only by rounding, as do differences of two ages. Like R's coxph it takes
// the square root of the machine's precision for the bound: here as a share of the time, or of the range
// of the times if that is less. Whole numbers stay apart. It replaces the slices
// that it changes, and reports whether there were any.
func (t *Times) TieRounded() bool {
	const tolerance = 1.5e-8
	all := slices.Concat(t.Start, t.Stop)
	slices.Sort(all)
	all = slices.Compact(all)
	tied := map[float64]float64{}
	for k, first := 1, 0; k < len(all); k++ {
		if gap := all[k] - all[first]; gap > tolerance*min(all[k], all[len(all)-1]-all[0]) || gap >= 1 {
			first = k
		} else {
			tied[all[k]] = all[first]
		}
	}
	if len(tied) == 0 {
		return false
	}
	rounded := func(time float64) float64 { return cmp.Or(tied[time], time) }
	t.Start, t.Stop, t.sorted = slices.Clone(t.Start), slices.Clone(t.Stop), nil
	for i, stop := range t.Stop {
		switch {
		case t.Start == nil:
			t.Stop[i] = rounded(stop)
		case rounded(t.Start[i]) < rounded(stop): // A row must stay at risk for some time.
			t.Start[i], t.Stop[i] = rounded(t.Start[i]), rounded(stop)
		}
	}
	return true
}

// Events counts the events in the rows of positive weight. Nil weights are all 1.
func (t *Times) Events(weights []float64) (count int) {
	for i, event := range t.Event {
		if event && (weights == nil || weights[i] > 0) {
			count++
		}
	}
	return count
}

// Stratum returns the stratum of a row.
func (t *Times) Stratum(row int) int32 {
	if t.Strata == nil {
		return 0
	}
	return t.Strata[row]
}

func (t *Times) start(row int32) float64 {
	if t.Start == nil {
		return math.Inf(-1)
	}
	return t.Start[row]
}

// exit is the end of a row's time at risk.
type exit struct {
	stop         float64
	row, stratum int32
}

// Sort remembers the order of the rows, so that the risk sets of each fold need not find it again. The rows
// must not change afterwards.
func (t *Times) Sort() { t.sorted = t.order() }

// order lists the rows by stratum and then by rising stop. At one stop the events come before the censored
// rows, which were still at risk when those events happened.
func (t *Times) order() []exit {
	if t.sorted != nil {
		return slices.Clone(t.sorted)
	}
	all := make([]exit, len(t.Stop))
	for i, stop := range t.Stop {
		all[i] = exit{stop, int32(i), t.Stratum(i)}
	}
	slices.SortFunc(all, func(a, b exit) int {
		switch {
		case a.stratum != b.stratum:
			return cmp.Compare(a.stratum, b.stratum)
		case a.stop < b.stop:
			return -1
		case a.stop > b.stop:
			return 1
		case t.Event[a.row] == t.Event[b.row]:
			return cmp.Compare(a.row, b.row)
		case t.Event[a.row]:
			return -1
		}
		return 1
	})
	return all
}

// exits lists the rows of positive weight in order, a stratum at a time.
func (t *Times) exits(weights []float64) (byStratum [][]exit) {
	all := slices.DeleteFunc(t.order(), func(e exit) bool { return weights[e.row] == 0 })
	for len(all) > 0 {
		size := 1
		for size < len(all) && all[size].stratum == all[0].stratum {
			size++
		}
		byStratum, all = append(byStratum, all[:size]), all[size:]
	}
	return byStratum
}
