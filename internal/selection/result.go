package selection

import (
	"math"
	"slices"

	"owlreg/internal/model"
)

// Guarantee says what the bound on false discoveries rests on.
type Guarantee string

// The guarantees.
const (
	// Exact holds for any features, if the response is linear in them with Gaussian noise of one variance.
	Exact Guarantee = "exact"
	// Approximate rests on an estimate of the features' distribution or, for stability selection, on features
	// with no effect being equally likely to be picked.
	Approximate Guarantee = "approximate"
)

// Study describes what was searched, and how. Its JSON form is part of the shard file.
type Study struct {
	Options
	Guarantee Guarantee `json:"guarantee"`
	Loss      string    `json:"loss"`
	Penalty   string    `json:"penalty"`
	Seed      uint64    `json:"seed"`
	Rows      int       `json:"rows"`
	// Features counts those that were tested, and SetCount the sets that they form.
	Features int `json:"features"`
	SetCount int `json:"set_count"`
	// Unpenalized counts the features that were adjusted for.
	Unpenalized int `json:"unpenalized"`
	// Signed is set if there is one linear predictor, so that an effect has a sign.
	Signed bool `json:"signed"`
	// SetsPerFit is the most sets that a fit of stability selection may hold.
	SetsPerFit int `json:"sets_per_fit,omitempty"`
}

// Result is the outcome of a selection.
type Result struct {
	Study
	// Ranking has the sets for which there is any evidence, best first. Those that are selected come first.
	Ranking []Set

	// Alpha is the strength of the fit to the features and their twins.
	Alpha float64
	// Losses has the sets whose twins did better than they did, the worst first.
	Losses []Set
	// Genome is nil unless the features are variants.
	Genome []Chromosome

	// Unconverged has the fits that missed their tolerance. They may lack their coefficients.
	Unconverged []*model.Fit
}

// Discoveries returns the selected sets.
func (r *Result) Discoveries() []Set {
	if end := slices.IndexFunc(r.Ranking, func(s Set) bool { return !s.Selected }); end >= 0 {
		return r.Ranking[:end]
	}
	return r.Ranking
}

// Members names the features of a set. Its JSON form is part of the shard file.
type Members struct {
	// Group is the name of the feature group that gave the set, if one did.
	Group string `json:"group,omitempty"`
	// Features has their indices in the data, in rising order.
	Features []int    `json:"features"`
	Names    []string `json:"names"`
	// Loci is nil unless the data is genotypes.
	Loci []Locus `json:"loci,omitempty"`
}

// Set is a set of features, with the evidence for it.
type Set struct {
	Members
	// Coefficients has one for each feature, on the penalised scale. With several linear predictors it is the sum
	// of their magnitudes, and for stability selection the mean over the fits.
	Coefficients []float64
	// Statistic and QValue are those of knockoffs, and Frequency is that of stability selection.
	Statistic, QValue, Frequency float64
	Selected                     bool
}

// Lead returns the place of the feature with the largest coefficient. Of equals it takes the first.
func (s Set) Lead() (place int) {
	for k, coefficient := range s.Coefficients {
		if math.Abs(coefficient) > math.Abs(s.Coefficients[place]) {
			place = k
		}
	}
	return place
}

// contribution is what a term adds to its feature's entry in Set.Coefficients.
func (s Study) contribution(term model.Term) float64 {
	if s.Signed {
		return term.Scaled
	}
	return math.Abs(term.Scaled)
}
