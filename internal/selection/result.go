package selection

import (
	"cmp"
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/model"
	"owlreg/internal/selection/whiten"
)

// Guarantee says what the bound on false discoveries rests on.
type Guarantee string

// The guarantees.
const (
	// Exact holds for any features, if the response is linear in them with Gaussian noise of one variance.
	Exact Guarantee = "exact"
	// Approximate rests on a model of the effects, for knockoffs on an estimate of the features' distribution, and for
	// stability selection on features with no effect being equally likely to be picked.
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
	// Findings says what the rows were whitened for. NormalScores says that a skewed response gave way to those.
	Findings     whiten.Findings `json:"findings,omitzero"`
	NormalScores bool            `json:"normal_scores,omitempty"`
	// SetsPerFit is the most sets that a fit of stability selection may hold.
	SetsPerFit int `json:"sets_per_fit,omitempty"`
}

// Result is the outcome of a selection.
type Result struct {
	Study
	// Ranking has the sets for which there is any evidence, best first. Those that are selected come first.
	Ranking []Set

	// Profile has every feature that the posterior method tested, in the data's order.
	Profile []Chance
	// Sampling is nil for the other methods.
	Sampling *Sampling
	// Prediction is nil unless that method made no discovery.
	Prediction *Prediction

	// Alpha is the strength of the fit to the features and their twins, or of the posterior method's pilot.
	Alpha float64
	// Losses has the sets whose twins did better than they did, the worst first.
	Losses []Set
	// Genome is nil unless the features are variants.
	Genome []Chromosome

	// Unconverged has the fits that missed their tolerance. They may lack their coefficients.
	Unconverged []*model.Fit
}

// Converged reports whether every fit reached its tolerance, and any chains agree.
func (r *Result) Converged() bool {
	return len(r.Unconverged) == 0 && (r.Sampling == nil || r.Sampling.Agreed)
}

// Chance is a feature's probability of having an effect.
type Chance struct {
	// Feature is its index in the data.
	Feature     int
	Name        string
	Locus       Locus
	Probability float64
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
	// Scores has one for each feature, with the sign of its effect. For the posterior method it is the z-score. For knockoffs it
	// is the coefficient on the penalised scale, and for stability selection the mean of that over the fits. With several
	// linear predictors it is the sum of their magnitudes.
	Scores []float64
	// Probabilities and Effects are those of the posterior method, for each feature. An effect may be nil.
	Probabilities []float64
	Effects       []*Effect
	// Statistic and QValue are those of knockoffs and of the posterior method, for which the statistic is the probability that
	// the set holds an effect. Frequency is that of stability selection.
	Statistic, QValue, Frequency float64
	Selected                     bool
}

// Order returns the places of the features, the likeliest to have an effect first. Of equals the first comes first.
func (s Set) Order() []int {
	places := design.Indices(len(s.Features))
	slices.SortStableFunc(places, s.compare)
	return places
}

// Lead returns the first place of Order.
func (s Set) Lead() int { return slices.MinFunc(design.Indices(len(s.Features)), s.compare) }

func (s Set) compare(a, b int) int {
	if s.Probabilities != nil && s.Probabilities[a] != s.Probabilities[b] {
		return cmp.Compare(s.Probabilities[b], s.Probabilities[a])
	}
	return cmp.Compare(math.Abs(s.Scores[b]), math.Abs(s.Scores[a]))
}

// contribution is what a term adds to its feature's entry in Set.Scores.
func (s Study) contribution(term model.Term) float64 {
	if s.Signed {
		return term.Scaled
	}
	return math.Abs(term.Scaled)
}
