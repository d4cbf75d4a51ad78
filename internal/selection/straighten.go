package selection

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"owlreg/internal/kernel"
	"owlreg/internal/loss"
	"owlreg/internal/model"
)

// straightening takes the logistic curve out of a bounded response.
//
// Where effects are strong, the chances follow a curve that no linear function fits, and a feature with no effect can
// mend the shape of the line. Such a feature adds nothing to a logistic fit. If there is one, the response loses the
// part of that fit which is not linear in the other features, and so leaves it nothing to mend.
type straightening struct {
	// bends has what was taken from each working response, or is nil.
	bends [][]float64
	// variance is that of the noise and the bends together.
	variance float64
	// judged counts the likely blocks that have been looked at.
	judged int
}

// straighten brings the straightening up to date with the likely blocks.
func (s *sampler) straighten(ctx context.Context) error {
	const mostBlocks = 40 // The sum of more effects is about Gaussian, and a feature then cannot mend the line.
	if kindOf(s.data) != bounded || len(s.likely) == s.judged || len(s.likely) > mostBlocks {
		return nil
	}
	s.judged = len(s.likely)
	needed, fit, err := s.neededBlocks(ctx)
	if err != nil || len(needed) == len(s.likely) && s.bends == nil {
		return err
	}
	weighted := s.rows.Weighted(s.response.weights)
	unexplained := s.residualsOn(weighted, s.columnsOf(needed))
	bends, values := make([][]float64, len(s.response.values)), make([][]float64, len(s.response.values))
	s.variance = 0
	for k := range values {
		values[k], bends[k] = slices.Clone(s.response.values[k]), make([]float64, s.data.RowCount())
		if s.bends != nil {
			floats.Add(values[k], s.bends[k])
		}
		noise, bend := unexplained(values[k]), unexplained(s.expected(values[k], fit))
		s.variance += kernel.Dot(noise, noise) / float64(len(values)*weighted.Freedom)
		weighted.ApplyTransposed(bend)
		for _, i := range s.rows.Used {
			bends[k][i] = bend[i] / s.response.weights[i]
		}
		floats.Sub(values[k], bends[k])
	}
	s.response.values, s.bends = values, bends
	return nil
}

// neededBlocks drops, one at a time, the likely blocks that a likelihood ratio test at 1% finds needless in a logistic fit. It
// returns the others, with their fit.
func (s *sampler) neededBlocks(ctx context.Context) ([]int, *model.Predictions, error) {
	family := s.data.Loss
	if family.Quadratic {
		family = loss.Logistic
	}
	needed, doubted := slices.Clone(s.likely), slices.Clone(s.likely)
	for {
		fit, whole, err := s.refitWith(ctx, family, needed)
		if err != nil {
			return nil, nil, err
		}
		weakest, largest := -1, 0.01
		for _, block := range slices.Clone(doubted) {
			is := func(other int) bool { return other == block }
			_, without, err := s.refitWith(ctx, family, slices.DeleteFunc(slices.Clone(needed), is))
			if err != nil {
				return nil, nil, err
			}
			freedom := float64(len(s.blocks[block]) * len(s.response.values))
			switch p := (distuv.ChiSquared{K: freedom}).Survival(max(2*float64(len(s.rows.Used))*(without-whole), 0)); {
			case p > largest:
				weakest, largest = block, p
			case p <= 0.01:
				doubted = slices.DeleteFunc(doubted, is)
			}
		}
		if weakest < 0 {
			return needed, fit, nil
		}
		isWeakest := func(block int) bool { return block == weakest }
		needed, doubted = slices.DeleteFunc(needed, isWeakest), slices.DeleteFunc(doubted, isWeakest)
	}
}

// expected returns the mean of a working response in each row, under a logistic fit.
func (s *sampler) expected(values []float64, fit *model.Predictions) []float64 {
	means, chances := make([]float64, len(values)), fit.Means()
	if hasLink(s.data) {
		given, fitted, before := s.relativeWeights(), chances[len(chances)-1], s.null.Means()[len(chances)-1]
		for _, i := range s.rows.Used {
			means[i] = values[i] - s.first.residual[i] + (fitted[i]-before[i])*given[i]/s.first.weights[i]
		}
		return means
	}
	ofClass, codes := make([]float64, len(chances)), s.data.Codes()
	for _, i := range s.rows.Used {
		ofClass[codes[i]] = values[i]
	}
	kernel.Combine(means, chances, ofClass)
	return means
}
