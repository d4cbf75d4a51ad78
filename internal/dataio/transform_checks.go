package dataio

import (
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
)

// tellOfCounts points out the flags that change what --transform takes for counts, given their positions.
func (l *loader) tellOfCounts(positions []int) {
	t := l.opts.Transform
	if t.usesWholeSample() && len(l.opts.Features) > 0 {
		l.in.Notef(0, "--transform %s takes a sample to be just the %s that --features chooses", t, cell.Count(len(positions), "count"))
	}
	if k := slices.IndexFunc(positions, func(j int) bool { return l.unpenalized[j] == byName }); k >= 0 {
		name := l.header.name(positions[k])
		l.in.Warnf(0, "the unpenalised column %s is transformed as a count; if it is none, add --covariates %s", cell.Quote(name), argument(name))
	}
}

// warnOfShallowSamples points out, once for a file, the samples whose values the half that a transform adds would
// swamp: those with no counts, and shares in place of counts. line gives the line of each of the rows.
func (f *file) warnOfShallowSamples(t Transform, counts []design.Column, rows int, line func(row int) int) {
	if !t.usesWholeSample() || f.warnedOfCounts || rows == 0 {
		return
	}
	totals, fractions := make([]float64, rows), false
	for _, c := range counts {
		for k, x := range c.Values {
			row := k
			if !c.Dense() {
				row = int(c.Index[k])
			}
			if x > 0 {
				totals[row], fractions = totals[row]+x, fractions || !isWhole(x)
			}
		}
	}
	const allPerCent = 101
	switch empty := slices.Index(totals, 0); {
	case fractions && slices.Max(totals) <= allPerCent:
		f.in.Warnf(0, "no sample sums to over %.3g, so the values seem to be shares; --transform %s adds 1/2 to each, and needs the counts themselves", slices.Max(totals), t)
	case empty >= 0:
		f.in.Warnf(line(empty), "the sample has no counts, so --transform %s makes it unlike any other; it is best left out", t)
	default:
		return
	}
	f.warnedOfCounts = true
}
