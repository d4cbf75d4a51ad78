package main

import (
	"math"
	"slices"

	"owlreg/internal/oracle"
)

// drawTimes turns the responses, which are logarithms of hazards, into times that may be tied, censored, in
// strata or of late entry. The first row is an event that the second outlives, unless there is no noise.
func (c *trial) drawTimes(noisy bool) {
	s := oracle.Survival{Efron: c.oneIn(2)}
	coarse, late, strata := c.oneIn(2), c.oneIn(3), pick(c.rng, 1, 1, 2, 3)
	for i, x := range c.Y {
		stop, start, stratum := math.Exp(-min(max(x, -50), 50)/2), 0.0, c.rng.IntN(strata)
		if coarse {
			stop = math.Ceil(2 * stop)
		}
		if late && i > 1 {
			start = stop * pick(c.rng, 0, 0.5, 0.9)
		}
		if i < 2 {
			stratum = 0
		}
		s.Start, s.Stop = append(s.Start, start), append(s.Stop, stop)
		s.Event, s.Strata = append(s.Event, i < 2 || !c.oneIn(3)), append(s.Strata, stratum)
	}
	if noisy {
		s.Stop[1] = s.Stop[0] + 1
	}
	if strata > 1 && c.has("constant within strata", 4) {
		column := c.X[c.rng.IntN(len(c.X))]
		for i, stratum := range s.Strata {
			column[i] = float64(stratum)
		}
	}
	c.Y, c.Survival = s.Stop, s
	c.flag("--event", "event")
	for k, given := range []bool{late, strata > 1} {
		if name := []string{"start", "strata"}[k]; given {
			c.flag("--"+name, name)
		} else {
			c.flag("--drop", name)
		}
	}
	if s.Efron {
		c.flag("--ties", "efron")
	}
}

// timeCells returns the event, the start and the stratum of a row.
func (c *trial) timeCells(row int) []float64 {
	cells := []float64{0, c.Survival.Start[row], float64(c.Survival.Strata[row])}
	if c.Survival.Event[row] {
		cells[0] = 1
	}
	return cells
}

// isOrdered reports whether some predictors give a row a share of some risk set that is below a limit.
func (c *trial) isOrdered(eta []float64, limit float64) bool {
	return slices.ContainsFunc(c.Survival.Factors(c.Weights, eta), func(f oracle.Factor) bool {
		for j, share := range f.Fitted {
			if c.Survival.AtRisk(j, f.Row) && c.Weights[j] > 0 && share < limit {
				return true
			}
		}
		return false
	})
}

// drawProportions turns the responses, which are log-odds, into shares of a few trials. Three differ, so that
// they are no classes.
func (c *trial) drawProportions(noisy bool) {
	trials := pick(c.rng, 2.0, 10, 1000)
	for i, x := range c.Y {
		c.Y[i] = 1 / (1 + math.Exp(-x))
		if noisy {
			c.Y[i] = math.Round(trials*c.Y[i]) / trials
		}
	}
	if len(slices.Compact(slices.Sorted(slices.Values(c.Y)))) < 3 {
		copy(c.Y, []float64{0, 0.5, 1})
	}
}
