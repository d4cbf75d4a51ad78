package check

import (
	"owlreg/internal/dataio/fault"
	"owlreg/internal/wording"
)

// Counts describes the samples of a transform that uses all their counts.
type Counts struct {
	// LargestTotal is the greatest sum of a sample's counts, and HasFractions says that some count is not whole.
	LargestTotal float64
	HasFractions bool
}

// shares refuses shares or percentages in place of counts. The half that a transform adds would swamp them.
func shares(d *Data) error {
	const allPerCent = 101
	if !d.Counts.HasFractions || d.Counts.LargestTotal > allPerCent {
		return nil
	}
	return d.Source.Errorf(0, "no sample sums to over %.3g, so the values seem to be shares; --transform %s adds 1/2 to each, "+
		"so give it the counts themselves, or the shares times each sample's depth", d.Counts.LargestTotal, d.Transform)
}

// unpenalizedCount refuses to transform as a count a column that is kept out of the penalty by name, as an age would be.
func unpenalizedCount(d *Data) error {
	var names []string
	for c := range d.features {
		if d.isCount(c) && c.Unpenalized && c.Claimed && !d.Source.Info.Transposed {
			names = append(names, c.Name)
		}
	}
	if names == nil {
		return nil
	}
	flag := fault.Names("--covariates", names...)
	return fault.Mendable(d.Source.Errorf(0, "--transform %s would take the unpenalised %s for counts; leave that as it is with --covariates %s",
		d.Transform, wording.ListQuoted(names), wording.Argument(flag.Value)), flag)
}
