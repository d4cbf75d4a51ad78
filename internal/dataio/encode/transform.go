package encode

import (
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/parallel"
	"owlreg/internal/wording"
)

// maxCount keeps a sample's total finite.
const maxCount = 1e290

// isCount reports whether a transform acts on a column.
func (c *Column) isCount() bool { return c.isNumericFeature() && !c.Covariate }

// counts returns the columns of counts, and the position in the table of each. Those of Indices come first, and have
// the complement of their index for a position.
func (f *Frame) counts() (counts []design.Column, positions []int) {
	if f.Table.Indices != nil && f.opts.Model == nil {
		first := f.Table.Indices.Span().First
		choices, _ := f.chooseIndices() // Its faults are reported with the features.
		for j, choice := range choices {
			if choice.IsFeature && !choice.Covariate {
				counts, positions = append(counts, f.Indexed[first+j]), append(positions, ^(first+j))
			}
		}
	}
	for _, c := range f.Columns {
		if c.isCount() {
			counts, positions = append(counts, c.stored()), append(positions, c.Position)
		}
	}
	return counts, positions
}

// checkCounts finds the first value that is no count, in the rows that keep marks.
func (f *Frame) checkCounts(keep []bool) {
	if f.opts.Transform == "" || f.tally.counts != nil {
		return
	}
	remedy := "; leave the flag out if the values are logarithms already, or name the columns that are no counts with --covariates"
	if f.opts.Model != nil {
		remedy = ", as the model's features are; give the counts themselves"
	}
	counts, positions := f.counts()
	for k, c := range counts {
		for row, x := range c.Values {
			if !c.Dense() {
				row = int(c.Index[row])
			}
			if !(x < 0 || x > maxCount) || !keep[row] {
				continue
			}
			fault, where := cell.FormatNumber(x)+" is negative", f.Table.Where(f.Earlier+row, max(positions[k], table.WholeRow))
			if x > 0 {
				fault = fmt.Sprintf("%g is too large", x)
			}
			if positions[k] < 0 {
				where += fmt.Sprintf(": index %d", ^positions[k])
			}
			f.tally.counts = fmt.Errorf("%s: %s, and --transform %s is for counts%s", where, fault, f.opts.Transform, remedy)
			return
		}
	}
}

// TransformedBytes is the memory that the frame's counts take once they are transformed, if that leaves no zeros.
func (f *Frame) TransformedBytes() float64 {
	if !f.opts.Transform.UsesWholeSample() {
		return 0
	}
	counts, _ := f.counts()
	return 8 * float64(f.Rows) * float64(len(counts))
}

// Transform transforms the counts in a frame that has been filtered.
func (f *Frame) Transform() {
	t := f.opts.Transform
	if t == "" || f.Rows == 0 || f.tally.counts != nil {
		return
	}
	counts, positions := f.counts()
	if !f.hasCounts && t.UsesWholeSample() && f.Plan.ListsFeatures() {
		f.Table.Source.Notef(0, "--transform %s takes a sample to be just the %s that --features chooses", t, wording.Count(len(counts), "count"))
	}
	sizes, all := measure(t, counts, f.Rows), &f.countSummary
	f.hasCounts, all.HasFractions = true, all.HasFractions || sizes.fractions
	all.LargestTotal = slices.Max(append(sizes.totals, all.LargestTotal))
	transform(t, counts, sizes.shifts, f.opts.Threads)
	for k, j := range positions {
		if j < 0 {
			f.Indexed[^j] = counts[k]
		} else if c := f.byPosition[j]; c.IsSparse && counts[k].Dense() {
			c.Values, c.index, c.IsSparse = counts[k].Values, nil, false
		}
	}
}

// leaveOutEmptySamples unmarks the samples that have no counts, if the transform divides by a sample's size.
func (f *Frame) leaveOutEmptySamples(keep []bool) {
	if !f.opts.Transform.UsesWholeSample() || f.opts.Accepted.Has(dataset.CheckNoCounts) {
		return
	}
	counts, _ := f.counts()
	empty := slices.Clone(keep)
	for k := 0; k < len(counts) && slices.Contains(empty, true); k++ {
		for row, x := range counts[k].Values {
			if !counts[k].Dense() {
				row = int(counts[k].Index[row])
			}
			empty[row] = empty[row] && (x == 0 || math.IsNaN(x))
		}
	}
	for row, isEmpty := range empty {
		if isEmpty && counts != nil {
			keep[row] = false
			f.tally.noCounts.add(f.Earlier + row)
		}
	}
}

// tellOfEmptySamples says which samples leaveOutEmptySamples found.
func (f *Frame) tellOfEmptySamples() {
	if empty := f.tally.noCounts; empty.count > 0 {
		f.Table.Source.Notef(0, "left out %s with no counts, which --transform %s cannot scale, first at %s; to keep such, use --accept no-counts",
			wording.Count(empty.count, "sample"), f.opts.Transform, f.Table.Where(empty.row, table.WholeRow))
	}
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
func measure(t dataset.Transform, counts []design.Column, rows int) (s sampleSizes) {
	if !t.UsesWholeSample() {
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
				s.totals[row], s.fractions = s.totals[row]+x, s.fractions || x != math.Trunc(x)
				if t == dataset.CLR {
					s.shifts[row] += math.Log1p(2 * x)
				}
			}
		}
	}
	for i, total := range s.totals {
		if t == dataset.LogCPM {
			s.shifts[i] = math.Log((total + 1) / 0.5e6)
		} else {
			s.shifts[i] /= max(present[i], 1)
		}
	}
	return s
}

// transform transforms columns of counts in place, given their shifts. Only Log1p leaves a sparse column sparse.
func transform(t dataset.Transform, counts []design.Column, shifts []float64, threads int) {
	unit := 1.0
	if t == dataset.LogCPM {
		unit = math.Log2E
	}
	parallel.Ranges(threads, len(counts), 64, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			c := &counts[j]
			if t.UsesWholeSample() && !c.Dense() {
				*c = design.Column{Values: c.AppendRows(nil, 0, len(shifts))}
			}
			for k, x := range c.Values {
				if t == dataset.Log1p {
					c.Values[k] = math.Log1p(x)
				} else {
					c.Values[k] = (math.Log1p(2*x) - shifts[k]) * unit
				}
			}
		}
	})
}
