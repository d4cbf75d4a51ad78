package dataio

import (
	"math"

	"owlreg/internal/dataio/cell"
)

// counter finds out whether a column counts the rows: 1, 2, 3, ... or 0, 1, 2, ...
type counter struct {
	first, next float64
	broken      bool
}

func (c *counter) add(values []float64) {
	for _, value := range values {
		if c.next == 0 && value == 1 {
			c.first, c.next = 1, 1
		}
		if c.broken = c.broken || value != c.next; c.broken {
			return
		}
		c.next++
	}
}

// counts reports whether the values so far count at least so many rows.
func (c *counter) counts(rows int) bool { return !c.broken && c.next-c.first >= float64(rows) }

func isWhole(value float64) bool { return value == math.Trunc(value) }

// warnOfCounter points out a feature that is only the row's number, unless a flag asks for it by name.
func (c *column) warnOfCounter() {
	const leastRows = 6 // Fewer could count by chance.
	if name := c.name(); c.counter.counts(leastRows) && !c.origin.claimed(c.position) {
		c.origin.in.Warnf(0, "column %s counts the rows, from %v to %v, and is a feature; if it is no measurement, use --id %s or --drop %[4]s",
			cell.Quote(name), c.counter.first, c.counter.next-1, argument(name))
	}
}
