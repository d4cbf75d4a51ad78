package survival

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
)

// shares gives each row its share w·e^η/Σ w·e^η among the rows of each time of some chains. Every running
// sum is in units of the e^η of one of its larger rows, so that none overflows or vanishes, however far apart
// the predictors are.
type shares struct {
	*chains
	// stretches divides the entries into runs of one unit, and own has each entry's w·e^η in its unit.
	stretches []stretch
	own       []float64
	// part turns the running sum at each link into a share of its time's sum.
	part []float64
}

// stretch is the entries of a chain from one up to another. carry turns the running sum before them into their
// unit. It is 0 at the beginning of a chain.
type stretch struct {
	from, to int32
	carry    float64
}

// headroom is the most by which a predictor may exceed the logarithm of its unit. It makes the stretches few.
const headroom = 4

func newShares(c *chains) shares {
	return shares{chains: c, own: make([]float64, len(c.rows)), part: make([]float64, len(c.links))}
}

func (s *shares) clone() shares {
	return shares{s.chains, slices.Clone(s.stretches), slices.Clone(s.own), slices.Clone(s.part)}
}

// set computes the shares at some predictors. It sets level and sum so that Σ w·e^η is sum·e^level at each time.
// It overwrites scratch, which has a number for each entry.
func (s *shares) set(eta, level, sum, scratch []float64) {
	s.chooseUnits(eta, scratch)
	fill(level, math.Inf(-1))
	for _, l := range s.links {
		if scratch[l.entry] > level[l.time] {
			level[l.time] = scratch[l.entry]
		}
	}
	part := s.part[:len(s.links)]
	for k, l := range s.links {
		part[k] = scratch[l.entry] - level[l.time]
	}
	kernel.Exp(part, part)
	kernel.Exp(s.own, s.own)
	kernel.Standardize(s.own, s.own, 0, 1, s.weights)

	running := 0.0
	for _, run := range s.stretches {
		running *= run.carry
		sums := scratch[run.from:run.to]
		for k, own := range s.own[run.from:run.to] {
			running += own
			sums[k] = running
		}
	}
	s.gather(sum, scratch)
	for k, l := range s.links {
		part[k] /= sum[l.time]
	}
}

// chooseUnits sets the stretches. It sets levels to the logarithm of each entry's unit, and own to its
// predictor less that.
func (s *shares) chooseUnits(eta, levels []float64) {
	rows, own, levels := s.rows, s.own[:len(s.rows)], levels[:len(s.rows)]
	s.stretches = s.stretches[:0]
	k := int32(0)
	for _, end := range s.ends {
		for level, first := 0.0, k; k < end; {
			run, before := stretch{from: k}, level
			level = eta[rows[k]]
			if k > first {
				run.carry = math.Exp(before - level)
			}
			for ; k < end; k++ {
				above := eta[rows[k]] - level
				if above > headroom {
					break
				}
				own[k], levels[k] = above, level
			}
			run.to = k
			s.stretches = append(s.stretches, run)
		}
	}
}

// gather sets dst to each time's total of the running sums that it reads.
func (s *shares) gather(dst, running []float64) {
	clear(dst)
	part := s.part[:len(s.links)]
	for k, l := range s.links {
		dst[l.time] += part[k] * running[l.entry]
	}
}

// average sets dst to the mean of v under the shares of each time, or to 0 if it has no rows. It overwrites
// scratch, which has a number for each entry.
func (s *shares) average(dst, v, scratch []float64) {
	running := 0.0
	for _, run := range s.stretches {
		running *= run.carry
		own, sums := s.own[run.from:run.to], scratch[run.from:run.to]
		for k, row := range s.rows[run.from:run.to] {
			running += own[k] * v[row]
			sums[k] = running
		}
	}
	s.gather(dst, scratch)
}

// join adds an amount for each time to the entries that the time reads, as a multiple of their running sums.
func (s *shares) join(joining, amounts []float64) {
	part := s.part[:len(s.links)]
	for k, l := range s.links {
		joining[l.entry] += part[k] * amounts[l.time]
	}
}

// divide shares out what has joined each entry among the rows of its running sum, and adds that to dst. After
// join it is the transpose of average.
func (s *shares) divide(dst, joining []float64) {
	running := 0.0
	for at := len(s.stretches) - 1; at >= 0; at-- {
		run := s.stretches[at]
		rows, own, amounts := s.rows[run.from:run.to], s.own[run.from:run.to], joining[run.from:run.to]
		for k := len(rows) - 1; k >= 0; k-- {
			running += amounts[k]
			dst[rows[k]] += own[k] * running
		}
		running *= run.carry
	}
}
