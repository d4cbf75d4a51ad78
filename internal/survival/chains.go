package survival

import (
	"cmp"
	"math"
	"slices"
)

// span is a row, with the first and the last of the event times at which it counts.
type span struct{ row, first, last int32 }

// chains gives the sum over the rows that count at each event time, without ever subtracting. The usual
// running sum takes each row out again at its start, and loses every digit once a row of large hazard has gone.
//
// A chain is a list of rows, and the rows of a time are the beginnings of a few chains. Spans that all
// contain some time, the pivot, make two chains: one by falling last time for the times from the pivot on,
// and one by rising first time for those before it. The spans on either side are divided likewise, as in a
// centred interval tree. So a row is in at most two chains, and of T times each reads at most log₂ T + 1.
// If no row enters late, a stratum is one chain.
type chains struct {
	// rows has the entries of all the chains, and ends has the place where each chain ends.
	rows, ends []int32
	links      []link
	// weights has the weight of each entry's row.
	weights []float64
}

// link says that the rows of a time include those of a chain, as far as one entry.
type link struct{ time, entry int32 }

// add takes spans in falling order of their last times. It overwrites them.
func (c *chains) add(spans []span) {
	if len(spans) == 0 {
		return
	}
	latestFirst, earliestLast := spans[0].first, spans[len(spans)-1].last
	for _, at := range spans {
		latestFirst = max(latestFirst, at.first)
	}
	pivot := latestFirst
	if earliestLast < latestFirst {
		pivot = earliestLast + (latestFirst-earliestLast)/2
	}
	var before, after []span
	across := spans[:0]
	for _, at := range spans {
		switch {
		case at.last < pivot:
			before = append(before, at)
		case at.first > pivot:
			after = append(after, at)
		default:
			across = append(across, at)
		}
	}
	c.addChain(across, pivot-1, -1, func(at span) int32 { return at.last })
	across = slices.DeleteFunc(across, func(at span) bool { return at.first == pivot })
	slices.SortStableFunc(across, func(a, b span) int { return cmp.Compare(a.first, b.first) })
	c.addChain(across, pivot, 1, func(at span) int32 { return at.first })
	c.add(before)
	c.add(after)
}

// addChain adds spans that join the chain in turn, as the time goes by steps of 1 or −1 until it reaches end.
// joins returns the time at which a span joins.
func (c *chains) addChain(spans []span, end, step int32, joins func(span) int32) {
	if len(spans) == 0 {
		return
	}
	for time := joins(spans[0]); time != end; time += step {
		for ; len(spans) > 0 && joins(spans[0]) == time; spans = spans[1:] {
			c.rows = append(c.rows, spans[0].row)
		}
		c.links = append(c.links, link{time, int32(len(c.rows) - 1)})
	}
	c.ends = append(c.ends, int32(len(c.rows)))
}

// least sets dst to the least of v among the rows of each time, or to +Inf if it has none. It
// overwrites scratch, which has a number for each entry.
func (c *chains) least(dst, v, scratch []float64) {
	from := int32(0)
	for _, end := range c.ends {
		least := math.Inf(1)
		for k := from; k < end; k++ {
			least = min(least, v[c.rows[k]])
			scratch[k] = least
		}
		from = end
	}
	fill(dst, math.Inf(1))
	for _, l := range c.links {
		dst[l.time] = min(dst[l.time], scratch[l.entry])
	}
}

func fill(dst []float64, value float64) {
	for i := range dst {
		dst[i] = value
	}
}
