package dataio

import (
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
	"owlreg/internal/parallel"
)

// Transform is a function of a sample's counts. The zero Transform leaves them alone.
type Transform string

// The transforms, for a count x in a sample whose counts sum to N.
const (
	// Log1p is ln(1 + x).
	Log1p Transform = "log1p"
	// LogCPM is the log of counts per million, log₂((x + ½)/(N + 1)·10⁶).
	LogCPM Transform = "log-cpm"
	// CLR is the centred log ratio: ln(x + ½), less its mean over the sample's counts.
	CLR Transform = "clr"
)

// usesWholeSample reports whether each value depends on all the counts of its sample.
func (t Transform) usesWholeSample() bool { return t == LogCPM || t == CLR }

// maxCount keeps a sample's total finite.
const maxCount = 1e290

// countFault returns the first row of a column that holds no count, and why. It returns -1 if there is none.
func (t Transform) countFault(c design.Column) (row int, fault string) {
	row = slices.IndexFunc(c.Values, func(x float64) bool { return x < 0 || x > maxCount })
	if row < 0 {
		return row, ""
	}
	fault = fmt.Sprintf("%s is negative", cell.FormatNumber(c.Values[row]))
	if c.Values[row] > 0 {
		fault = fmt.Sprintf("%g is too large", c.Values[row])
	}
	if !c.Dense() {
		row = int(c.Index[row])
	}
	return row, fmt.Sprintf("%s, and --transform %s is for counts", fault, t)
}

// sampleSizes describes the counts in each of some rows.
type sampleSizes struct {
	// totals are their sums, and shifts what the transform subtracts from each ln(1 + 2x).
	totals, shifts []float64
	// fractions says that some count is not whole.
	fractions bool
}

// measure finds the sizes of the samples, given all the columns of counts. Missing counts are passed over. The
// result is empty if the transform does not use the whole sample.
func (t Transform) measure(counts []design.Column, rows int) (s sampleSizes) {
	if !t.usesWholeSample() {
		return s
	}
	s.totals, s.shifts = make([]float64, rows), make([]float64, rows)
	present := slices.Repeat([]float64{float64(len(counts))}, rows)
	for _, c := range counts {
		for k, x := range c.Values {
			row := k
			if !c.Dense() {
				row = int(c.Index[k])
			}
			switch {
			case math.IsNaN(x):
				present[row]--
			case x > 0:
				s.totals[row], s.fractions = s.totals[row]+x, s.fractions || !isWhole(x)
				if t == CLR {
					s.shifts[row] += math.Log1p(2 * x)
				}
			}
		}
	}
	for i, total := range s.totals {
		if t == LogCPM {
			s.shifts[i] = math.Log((total + 1) / 0.5e6)
		} else {
			s.shifts[i] /= max(present[i], 1)
		}
	}
	return s
}

// apply transforms columns of counts in place, given their shifts. Only Log1p leaves a sparse column sparse.
func (t Transform) apply(counts []design.Column, shifts []float64, threads int) {
	unit := 1.0
	if t == LogCPM {
		unit = math.Log2E
	}
	parallel.Ranges(threads, len(counts), 64, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			c := &counts[j]
			if t.usesWholeSample() && !c.Dense() {
				*c = design.Column{Values: c.AppendRows(nil, 0, len(shifts))}
			}
			for k, x := range c.Values {
				if t == Log1p {
					c.Values[k] = math.Log1p(x)
				} else {
					c.Values[k] = (math.Log1p(2*x) - shifts[k]) * unit
				}
			}
		}
	})
}

// isCount reports whether --transform acts on a column.
func (c *column) isCount() bool { return c.isNumericFeature() && !c.isCovariate() }

// transformCounts transforms the counts in the frame's rows.
func (l *loader) transformCounts() error {
	t := l.opts.Transform
	if t == "" || l.rows == 0 {
		return nil
	}
	var counts []design.Column
	var positions []int
	for _, c := range l.columns {
		if c.isCount() {
			counts, positions = append(counts, c.stored()), append(positions, c.position)
		}
	}
	for j, c := range l.sparse {
		if l.feature[j] && l.covariate[j] == notChosen {
			counts, positions = append(counts, c), append(positions, j)
		}
	}
	for k, c := range counts {
		if row, fault := t.countFault(c); row >= 0 {
			return l.cellError(l.lines.of(row), positions[k],
				"%s; leave the flag out if the values are logarithms already, or name the columns that are no counts with --covariates", fault)
		}
	}
	if t.usesWholeSample() && l.accumulator == nil {
		if err := l.plan.checkMemory(8 * float64(l.rows) * float64(len(counts))); err != nil {
			return l.in.Errorf(0, "--transform %s leaves no zeros, so %w", t, err)
		}
	}
	if l.released == 0 {
		l.tellOfCounts(positions)
	}
	sizes := t.measure(counts, l.rows)
	l.warnOfShallowSamples(t, sizes, l.lines.of)
	t.apply(counts, sizes.shifts, l.opts.Threads)
	if l.isSparse {
		for k, j := range positions {
			l.sparse[j] = counts[k]
		}
		return nil
	}
	for _, c := range l.columns {
		if c.isCount() {
			c.store(counts[0])
			counts = counts[1:]
		}
	}
	return nil
}
