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

// Transform transforms the counts in a frame of training data that has been filtered.
func (f *Frame) Transform() {
	f.transform(func(row int) int { return int(f.kept[row]) })
}

// transform transforms the frame's counts. fileRow gives a row's number in the file, or table.None if it does not count.
func (f *Frame) transform(fileRow func(row int) int) {
	t := f.opts.Transform
	if t == "" || f.Rows == 0 || f.tally.counts != nil {
		return
	}
	counts, positions := f.counts()
	if !f.hasCounts && f.opts.Model == nil {
		f.tellOfCounts(len(counts))
	}
	sizes := measure(t, counts, f.Rows)
	f.hasCounts = true
	f.warnOfShallowSamples(sizes, fileRow)
	transform(t, counts, sizes.shifts, f.opts.Threads)
	for k, j := range positions {
		if j < 0 {
			f.Indexed[^j] = counts[k]
		} else if c := f.byPosition[j]; c.isSparse && counts[k].Dense() {
			c.Values, c.index, c.isSparse = counts[k].Values, nil, false
		}
	}
}

// tellOfCounts points out the flags that change what --transform takes for counts, which are so many.
func (f *Frame) tellOfCounts(count int) {
	t, s := f.opts.Transform, f.Table.Source
	if t.UsesWholeSample() && f.Plan.ListsFeatures() {
		s.Notef(0, "--transform %s takes a sample to be just the %s that --features chooses", t, wording.Count(count, "count"))
	}
	if k := slices.IndexFunc(f.Columns, func(c *Column) bool { return c.isCount() && c.Unpenalized && c.Claimed }); k >= 0 {
		name := f.Columns[k].Name
		s.Warnf(0, "the unpenalised column %s is transformed as a count; if it is none, add --covariates %s", wording.Quote(name), wording.Argument(name))
	}
}

// warnOfShallowSamples points out, once for a file, the samples whose values the half that a transform adds would
// swamp: those with no counts, and shares in place of counts.
func (f *Frame) warnOfShallowSamples(sizes sampleSizes, fileRow func(row int) int) {
	const allPerCent = 101
	t, totals := f.opts.Transform, sizes.totals
	if len(totals) > 0 && !f.warnedOfCounts && sizes.fractions && slices.Max(totals) <= allPerCent {
		f.warnedOfCounts = true
		f.Table.Source.Warnf(0, "no sample sums to over %.3g, so the values seem to be shares; --transform %s adds 1/2 to each, and needs the counts themselves", slices.Max(totals), t)
	}
	for row, total := range totals {
		if total == 0 && !f.warnedOfCounts && fileRow(row) != table.None {
			f.warnedOfCounts = true
			f.Table.Warnf(fileRow(row), table.WholeRow, "the sample has no counts, so --transform %s makes it unlike any other; it is best left out", t)
		}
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
