package selection

import (
	"cmp"
	"slices"

	"owlreg/internal/estimator"
	"owlreg/internal/usage"
)

// Method is a way to judge the sets.
type Method string

// The methods.
const (
	Posterior Method = "posterior"
	Knockoffs Method = "knockoffs"
	Stability Method = "stability"
)

// Options say how to select. A field that is zero takes its default. Errors name the fields by their flags.
type Options struct {
	Method Method `json:"method"`
	// FDR is the false discovery rate that the posterior method and knockoffs keep to.
	FDR float64 `json:"fdr,omitempty"`
	// ExpectedFalse is the expected number of false discoveries that stability selection keeps to.
	ExpectedFalse float64 `json:"expected_false,omitempty"`
	// Resolution is the |correlation| that the features of a set have: every two of them for the posterior method, and on
	// average for the others. At 1 no features join. It stays zero if feature groups give the sets.
	Resolution float64 `json:"resolution,omitempty"`
}

// DefaultPenalty is the one that select uses unless it is told otherwise. It finds more than SLOPE does, and sooner.
const DefaultPenalty = "lasso"

// These penalties can be used. The others need a parameter for each twin, set no coefficient to zero, or are not convex.
var (
	// sparsePenalties have paths that start from the empty model.
	sparsePenalties = []string{"slope", "lasso", "oscar", "elastic-net"}
	// evenPenalties treat all features alike, which is all that knockoffs and a pilot fit need.
	evenPenalties = append(slices.Clip(sparsePenalties), "k-support")
)

// Check fills in the defaults, or returns the first fault that the Options have with a Config, whatever the data.
func (o Options) Check(c estimator.Config) (Options, error) {
	c, o.Method = c.WithDefaults(), cmp.Or(o.Method, Posterior)
	stability, grouped, penalties := o.Method == Stability, c.Grouping.FeatureGroups != "", evenPenalties
	if stability {
		penalties = sparsePenalties
	}
	switch {
	case stability && o.FDR != 0:
		return o, usage.Errorf("--fdr has no meaning for --method stability, which bounds the number of false discoveries and not their share: use --expected-false")
	case !stability && o.ExpectedFalse != 0:
		return o, usage.Errorf("--expected-false belongs to --method stability: the other methods take --fdr")
	case grouped && o.Resolution != 0:
		return o, usage.Errorf("--feature-groups gives the sets, so --resolution has no meaning: give one or the other")
	case !slices.Contains(penalties, c.Penalty.Name):
		return o, usage.Errorf("--method %s cannot use --penalty %s: use %s", o.Method, c.Penalty.Name, usage.Or(penalties))
	case c.Penalty.L1Ratio != nil && *c.Penalty.L1Ratio == 0 || slices.Contains(c.Lists.L1Ratio, 0):
		return o, usage.Errorf("--l1-ratio 0 sets no coefficient to zero, so it selects nothing: raise it")
	case stability && (c.Strengths != nil || c.EstimateAlpha):
		return o, usage.Errorf("--alpha has no meaning for --method stability, where --expected-false decides the strength")
	case c.EstimateAlpha || len(c.Strengths) > 1 || slices.Contains(c.Strengths, 0):
		return o, usage.Errorf("select takes one positive number for --alpha: leave it out, and the strength is chosen from the data")
	}
	if stability {
		o.ExpectedFalse = cmp.Or(o.ExpectedFalse, 1)
	} else {
		o.FDR = cmp.Or(o.FDR, 0.1)
	}
	if !grouped {
		o.Resolution = cmp.Or(o.Resolution, 0.5)
	}
	return o, nil
}
