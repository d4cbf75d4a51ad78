package selection

import (
	"context"
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/model"
)

// These settle how a fit is sharpened. They were chosen for their power on simulated and on real designs.
const (
	sharpenings = 2
	// halvingSize is the size of a coefficient whose penalty is halved, in medians of the first fit's coefficients.
	halvingSize = 4
	// tightening multiplies the strength, to make up for the penalties that are lightened.
	tightening = 1.4
)

// sharpen refits with a lighter penalty on the features and twins that have large coefficients, and returns the
// penalised terms of the last fit, on the scale of the first.
//
// A fit that predicts best still shrinks the strong effects, and what it leaves of them hides the weak ones as
// noise would. Reweighting, as in the adaptive lasso, removes most of that. It treats a twin as it does a feature,
// so it does not affect the false discovery rate.
func (p *pairs) sharpen(ctx context.Context, first *model.Fit) ([]model.Term, error) {
	terms, data := p.penalizedTerms(first), p.estimator.Data
	if len(terms) == 0 {
		return nil, nil
	}
	sizes := slices.DeleteFunc(magnitudes(terms, data.FeatureCount()), func(size float64) bool { return size == 0 })
	slices.Sort(sizes)
	halving := halvingSize * sizes[len(sizes)/2]
	for range sharpenings {
		weights, settings := magnitudes(terms, data.FeatureCount()), p.estimator.Candidates[0]
		factors := make([]float64, len(weights))
		for j, size := range weights {
			weights[j] = max(halving/(halving+size), 0.01) // Lighter still would change nothing, and slow the solver.
			factors[j] = weights[j]
			if given := settings.Preparation.Grouping; given != nil {
				factors[j] *= given.PenaltyFactors[j]
			}
		}
		settings.Preparation.Grouping = &design.Grouping{PenaltyFactors: factors}
		problem, err := model.Prepare(ctx, data, nil, settings.Preparation, p.estimator.Threads)
		if err != nil {
			return nil, err
		}
		fit, err := problem.Fitter(settings).Fit(ctx, tightening*first.Strength)
		if err != nil {
			return nil, err
		}
		p.check(fit)
		terms = p.penalizedTerms(fit)
		for k := range terms {
			terms[k].Scaled /= weights[terms[k].Feature]
		}
	}
	return terms, nil
}

// magnitudes returns, for each of so many features, the sum of the magnitudes of its terms.
func magnitudes(terms []model.Term, features int) []float64 {
	sums := make([]float64, features)
	for _, term := range terms {
		sums[term.Feature] += math.Abs(term.Scaled)
	}
	return sums
}
