package selection

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/model"
	"owlreg/internal/selection/knockoff"
	"owlreg/internal/wording"
)

// knockoffs judges the sets against their twins.
func (s *Selector) knockoffs(ctx context.Context) (*Result, error) {
	p, err := s.pair(ctx)
	if err != nil {
		return nil, err
	}
	fit, err := p.fit(ctx)
	if err != nil {
		return nil, err
	}
	terms, err := p.sharpen(ctx, fit)
	if err != nil {
		return nil, err
	}
	return p.judge(terms, fit.Strength), nil
}

// pair makes the twins, for a fixed design if it can.
func (s *Selector) pair(ctx context.Context) (*pairs, error) {
	obstacle, shares := s.obstacleToFixed(), s.columns.RowShares()
	s.warnOfExtremeRow(shares)
	if obstacle == "" {
		s.Begin("making knockoffs")
		fixed, err := knockoff.NewFixed(ctx, s.columns, s.sets, s.data.LessOffset(), s.Study.Seed)
		if err != nil {
			return nil, err
		}
		if obstacle = cmp.Or(doubtOfTwins(fixed), doubtOfNoise(fixed.Residual, shares)); obstacle == "" {
			if s.data.X == s.Estimator.Data.X { // Whitened or refilled rows rest on estimates.
				s.Study.Guarantee = Exact
			}
			return s.fixedPairs(fixed)
		}
	}
	s.Log.Note("the guarantee is approximate, since an exact one " + obstacle)
	return s.drawnPairs(ctx)
}

// obstacleToFixed says what a fixed design needs that the data lacks, or returns "".
func (s *Selector) obstacleToFixed() string {
	data, count := s.data, len(s.tested)
	switch needed := knockoff.RowsForFixed(count); {
	case !data.Loss.Quadratic || data.Classes != nil || data.Predictors() > 1:
		return "needs one continuous response, and the squared loss"
	case s.columns.Freedom() < needed:
		return fmt.Sprintf("needs %d rows for %s", needed+len(s.columns.Used())-s.columns.Freedom(), wording.Count(count, "feature"))
	case count > knockoff.MostFixed:
		return fmt.Sprintf("takes at most %d features", knockoff.MostFixed)
	case data.Weights != nil:
		return "needs rows of equal weight"
	}
	return ""
}

// fixedPairs takes the twins of a fixed design. Its few rows are weighted and scaled to have the sums of the data's.
func (s *Selector) fixedPairs(fixed *knockoff.Fixed) (*pairs, error) {
	count := float64(len(s.tested))
	weight := float64(s.Study.Rows) / (2 * count)
	rows := dataset.Rows{Response: dataset.Response{Y: fixed.Response}, Weights: slices.Repeat([]float64{weight}, len(fixed.Response))}
	kernel.Scale(rows.Y, 1/math.Sqrt(weight))
	scaled := func(vectors [][]float64) (columns []design.Column) {
		for c, values := range vectors {
			kernel.Scale(values, s.columns.Share(c)*math.Sqrt(2*count))
			columns = append(columns, design.Column{Values: values})
		}
		return columns
	}
	config := s.Estimator.Config
	config.Scale, config.NoIntercept = design.Unscaled, true
	p, err := s.newPairs(config, rows, scaled(fixed.Features), scaled(fixed.Twins), nil)
	if err != nil {
		return nil, err
	}
	p.choose = func(ctx context.Context, strengths []float64) (int, error) {
		return p.byMallows(ctx, strengths, fixed.Sigma)
	}
	return p, nil
}

// folds is how many the cross-validation of a strength has. The power hardly depends on the exact strength.
const folds = 5

// drawnPairs draws twins from a model of the features.
func (s *Selector) drawnPairs(ctx context.Context) (*pairs, error) {
	data := s.data
	if err := s.checkMemory(s.drawnBytes(), s.adviceOnTwins()); err != nil {
		return nil, err
	}
	neighbours, err := s.findNeighbours(ctx)
	if err != nil {
		return nil, err
	}
	drawn, err := knockoff.Model{
		Columns: s.columns, Sets: s.sets, Neighbours: neighbours, Find: s.finder(s.tested), Seed: s.Study.Seed, Begin: s.Begin, Step: s.Estimator.Step,
	}.Draw(ctx)
	if err != nil {
		return nil, err
	}
	if drawn.Factors > 0 {
		s.noteFactors(drawn.Factors)
	}
	features, twins := make([]design.Column, len(s.tested)), make([]design.Column, len(s.tested))
	for c, j := range s.tested {
		features[c], twins[c] = design.ColumnOf(data.X, j), design.Column{Values: drawn.Differences[c]}
		features[c].AddTo(twins[c].Values, 1)
	}
	config := s.Estimator.Config
	config.Folds = folds
	p, err := s.newPairs(config, *s.rowsWith(nil), features, twins, data.Unpenalized)
	if err != nil {
		return nil, err
	}
	p.choose = func(ctx context.Context, strengths []float64) (int, error) {
		_, best, err := s.crossValidate(ctx, p.estimator, strengths, "choosing the strength")
		return best, err
	}
	return p, nil
}

// judge ranks the sets by the penalised terms of a fit at some strength, and selects among them.
func (p *pairs) judge(terms []model.Term, alpha float64) *Result {
	result := &Result{Study: p.Study, Alpha: alpha, Genome: p.genome, Unconverged: p.unconverged}
	coefficients := make([]float64, p.data.FeatureCount())
	for _, term := range terms {
		if column, twin := p.locate(term); !twin {
			coefficients[p.tested[column]] += p.Study.contribution(term)
		}
	}
	statistics := p.statistics(terms)
	for g, q := range knockoff.QValues(statistics) {
		if statistics[g] == 0 {
			continue
		}
		set := Set{Members: p.members(p.sets[g]), Statistic: statistics[g], QValue: q, Selected: q <= p.Options.FDR}
		set.Scores = model.Gather(coefficients, set.Features)
		if set.Statistic > 0 {
			result.Ranking = append(result.Ranking, set)
		} else {
			result.Losses = append(result.Losses, set)
		}
	}
	slices.SortStableFunc(result.Losses, func(a, b Set) int { return cmp.Compare(a.Statistic, b.Statistic) })
	slices.SortStableFunc(result.Ranking, func(a, b Set) int { return cmp.Compare(b.Statistic, a.Statistic) })
	return result
}
