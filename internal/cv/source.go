package cv

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/score"
	"owlreg/internal/survival"
)

// source prepares the splits of a data set.
type source struct {
	Plan
	data  *model.Data
	prep  design.Preparation
	whole *model.Problem
	// foldSums, if not nil, sums up each fold of each repeat, so that no split need
	// read the rows again.
	foldSums [][]*design.Moments
	// missing lists the features whose missing cells each split must fill, when it is made from foldSums.
	missing []design.StandIn
	// riskSets has those of all the rows, if the folds are scored by the deviance of the Cox loss.
	riskSets *survival.RiskSets
	// pooled says that the metric is taken over all the folds together.
	pooled bool
}

// scorer scores a fit on a split's held-out rows.
type scorer func(*model.Fit) (score.Score, error)

func newSource(ctx context.Context, data *model.Data, plan Plan) (s *source, err error) {
	s = &source{Plan: plan, data: data, prep: plan.Candidates[0].Preparation}
	if data.Sums != nil && s.Validation == nil {
		if !s.Metric.FromSums() {
			return nil, fmt.Errorf("the rows were streamed, and the %s needs them", s.Metric)
		}
		s.foldSums, s.missing = mergeByFold(s.Folds, data.Sums), data.Sums.StandIns
	}
	if data.Loss.Response == loss.Time && s.Validation == nil && s.Metric == score.Deviance {
		s.riskSets = survival.NewRiskSets(data.Times, data.Weights, data.Loss.Ties)
	}
	s.pooled = s.mustPool()
	if s.pooled {
		if err := s.checkPool(); err != nil {
			return nil, err
		}
	}
	if data.Sums != nil || !s.suitsFoldSums() {
		if err := data.CheckRoom(2); err != nil { // the whole, and a split
			return nil, err
		}
		s.whole, err = model.Prepare(ctx, data, nil, s.prep, plan.Threads)
		return s, err
	}
	for _, part := range s.Folds.Repeats {
		parts, err := design.PartMoments(ctx, data.X, data.LessOffset(), data.Weights, part, s.Folds.Count, plan.Threads)
		if err != nil {
			return nil, err
		}
		s.foldSums = append(s.foldSums, parts)
	}
	s.whole, err = model.FromMoments(data, design.Merge(s.foldSums[0]...), nil, s.prep, plan.Threads)
	return s, err
}

// suitsFoldSums reports whether sums of products give all that the plan needs, and take less memory than half
// the matrix.
func (s *source) suitsFoldSums() bool {
	if s.Validation != nil || !s.data.Tall(s.prep) || !s.Metric.FromSums() {
		return false
	}
	p := s.data.FeatureCount()
	return !s.data.Filled() && s.Folds.Count <= 100 && s.splits()*p*p <= max(s.data.X.Entries(), 1<<23)
}

func (s *source) splits() int {
	if s.Validation != nil {
		return 1
	}
	return s.Folds.Splits()
}

// room is how many splits to work on at once. Together they should take no more
// than the matrix itself, a sixteenth of any mapped file and 100 MB, nor over half of the memory that it leaves.
// One that is made from foldSums is small.
func (s *source) room() int {
	matrix, each := s.data.MatrixBytes(), s.data.Workspace()
	spare := (s.data.Memory.Bytes() - matrix) / 2
	if s.foldSums != nil {
		each = design.GramBytes(s.data.FeatureCount() + len(s.missing))
	} else {
		spare = min(spare, matrix+s.data.MappedBytes()/16+100e6)
	}
	return int(max(min(spare/each, float64(s.splits())), 1))
}

// collect frees the memory of finished splits, if they are large, so that the next reuses it.
func (s *source) collect() {
	if s.foldSums == nil && s.data.Workspace() > 32<<20 {
		runtime.GC()
	}
}

// split returns a split's training problem and its scorer.
func (s *source) split(ctx context.Context, index, threads int) (*model.Problem, scorer, error) {
	if s.foldSums != nil {
		return s.splitFromSums(index, threads)
	}
	var predictions model.Predictions
	if s.Validation != nil {
		problem, err := model.Prepare(ctx, s.data, nil, s.prep, threads)
		return problem, func(fit *model.Fit) (score.Score, error) {
			tally := score.Tally{Metric: s.Metric, Clip: true}
			err := addBatches(&tally, fit, s.Validation, &predictions)
			return tally.Score(), err
		}, err
	}
	_, test := s.Folds.Split(index)
	problem, x, err := s.training(ctx, index, threads)
	if s.riskSets != nil {
		deviance := score.NewFoldDeviance(s.data, s.riskSets, test)
		return problem, func(fit *model.Fit) (score.Score, error) {
			fit.Predict(&predictions, x, s.data.Offset)
			return deviance.Score(&predictions), nil
		}, err
	}
	return problem, func(fit *model.Fit) (score.Score, error) { return s.scoreRows(fit, x, test, &predictions) }, err
}

// training returns the training problem of a split of rows that were kept. It also returns the
// features of all the rows, with their missing cells filled from the training rows.
func (s *source) training(ctx context.Context, index, threads int) (*model.Problem, design.Storage, error) {
	if s.foldSums != nil { // Kept rows are summed up only if none has a missing cell.
		problem, _, err := s.splitFromSums(index, threads)
		return problem, s.data.X, err
	}
	train, _ := s.Folds.Split(index)
	x := s.data.ImputedFrom(train)
	problem, err := model.PrepareImputed(ctx, s.data, x, train, s.prep, threads)
	return problem, x, err
}

// scoreRows scores a fit on the listed rows of x.
func (s *source) scoreRows(fit *model.Fit, x design.Storage, rows []int, scratch *model.Predictions) (score.Score, error) {
	fit.Predict(scratch, x, s.data.Offset)
	tally := score.Tally{Metric: s.Metric, Clip: true}
	err := tally.Add(scratch.Select(rows), score.ObservedIn(s.data).Select(rows))
	return tally.Score(), err
}

// addBatches adds the complete rows of some batches to a tally, as a fit predicts them.
func addBatches(tally *score.Tally, fit *model.Fit, batches []dataset.Batch, scratch *model.Predictions) error {
	for _, batch := range batches {
		fit.Predict(scratch, batch.X, batch.Offset)
		if err := tally.AddBatch(batch, scratch); err != nil {
			return err
		}
		if err := batch.Intact(); err != nil {
			return err
		}
	}
	return nil
}

// splitFromSums is like split, for rows that are summed up by fold.
func (s *source) splitFromSums(index, threads int) (*model.Problem, scorer, error) {
	parts, fold := s.foldSums[index/s.Folds.Count], index%s.Folds.Count
	others := design.Merge(slices.Delete(slices.Clone(parts), fold, fold+1)...)
	train := func() []float64 {
		train, _ := s.Folds.Split(index)
		return train
	}
	problem, err := model.FromMoments(s.data, others.Filled(s.missing, others), train, s.prep, threads)
	held, coefficients := parts[fold].Filled(s.missing, others), make([]float64, s.data.FeatureCount())
	return problem, func(fit *model.Fit) (score.Score, error) {
		if held.Weight() == 0 {
			return score.Score{}, nil
		}
		clear(coefficients)
		for _, term := range fit.Terms {
			coefficients[term.Feature] = term.Coefficient
		}
		mse := held.MeanSquaredError(fit.Intercepts[0], coefficients)
		if held.ErrorRounding(coefficients) <= 1e-9*mse || s.data.Sums != nil { // a streamed fit with large coefficients has failed its own check
			return score.Score{Value: mse, Weight: held.Weight()}, nil
		}
		_, test := s.Folds.Split(index)
		return s.scoreRows(fit, s.data.X, test, new(model.Predictions))
	}, err
}
