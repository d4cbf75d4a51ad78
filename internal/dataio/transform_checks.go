package dataio

import (
	"slices"

	"owlreg/internal/dataio/cell"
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
func (f *file) warnOfShallowSamples(t Transform, sizes sampleSizes, line func(row int) int) {
	totals := sizes.totals
	if len(totals) == 0 || f.warnedOfCounts {
		return
	}
	const allPerCent = 101
	switch empty := slices.Index(totals, 0); {
	case sizes.fractions && slices.Max(totals) <= allPerCent:
		f.in.Warnf(0, "no sample sums to over %.3g, so the values seem to be shares; --transform %s adds 1/2 to each, and needs the counts themselves", slices.Max(totals), t)
	case empty >= 0:
		f.in.Warnf(line(empty), "the sample has no counts, so --transform %s makes it unlike any other; it is best left out", t)
	default:
		return
	}
	f.warnedOfCounts = true
}
