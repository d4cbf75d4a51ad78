package estimator

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"owlreg/internal/cv"
	"owlreg/internal/dataset"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/resample"
	"owlreg/internal/score"
	"owlreg/internal/shard"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// HeldOut says which rows cross-validation scores on. The zero value holds out each value of
// the data's fold column in turn, or the later times of its time column, or else the Config's random folds.
type HeldOut struct {
	// Validation, if not nil, has other rows to use in place of folds.
	Validation iter.Seq2[dataset.Batch, error]
	// Strata, if not nil, has a class for each row, to spread evenly over random folds. By default
	// those are the response's classes, if the loss or the metric classifies, or else its events, if it has any.
	Strata []int
	// Part is the shard whose memory Work checks. Pass it to Work.Score too. Estimator.Score is
	// never for one shard.
	Part shard.Part
	// Shares, if not nil, has the scores that shards have made. The validation rows are then not read.
	Shares []cv.Share
}

// CrossValidate scores every candidate along the grid, and refits the one that the Config's
// rule chooses on all the rows.
func (e *Estimator) CrossValidate(ctx context.Context, held HeldOut) (*model.Fit, *cv.Result, error) {
	result, err := e.Score(ctx, held)
	if err != nil {
		return nil, nil, err
	}
	fit, err := e.Refit(ctx, result)
	return fit, result, err
}

// Score is CrossValidate without the refit.
func (e *Estimator) Score(ctx context.Context, held HeldOut) (*cv.Result, error) {
	work, err := e.Work(ctx, held)
	if err != nil {
		return nil, err
	}
	result, err := work.Finish(ctx, held.Shares)
	if err == nil && result.NotNested != nil {
		if e.Config.Nested == Nest {
			return nil, fmt.Errorf("--nested yes: %w", result.NotNested)
		}
		e.log.Note(fmt.Sprintf("there is no nested score, so the best mean is optimistic: %v", result.NotNested))
	}
	return result, err
}

// Refit fits, on all the rows, the setting that the Config's rule chooses from some scores.
func (e *Estimator) Refit(ctx context.Context, result *cv.Result) (*model.Fit, error) {
	fitter, err := e.Fitter(ctx, result)
	if err != nil {
		return nil, err
	}
	chosen := result.Chosen(e.Config.Rule)
	return fitter.FitOnPath(ctx, model.Grid{Values: result.Strengths(chosen), MaxTerms: e.Config.MaxTerms}, chosen.Strength)
}

// OutOfFold passes to each the out-of-fold predictions of every repeat, at the setting that the
// Config's rule chooses. The result must be that of the last call of Score or CrossValidate,
// which must have had folds, and rows that were kept.
func (e *Estimator) OutOfFold(ctx context.Context, result *cv.Result, each func(cv.OutOfFold) error) error {
	return e.work.Predict(ctx, result.Chosen(e.Config.Rule), each)
}

// Work lays out a cross-validation, for a caller that divides it into shards.
func (e *Estimator) Work(ctx context.Context, held HeldOut) (*cv.Work, error) {
	plan := cv.Plan{
		Candidates: e.Candidates, Blends: e.Config.Relax, Grid: e.Config.grid(), Metric: e.metric(), FoldTolerance: e.Config.FoldTolerance,
		Rule: e.Config.Rule, Threads: e.Threads, Step: e.Step,
	}
	deal := e.deal(held)
	extent := cv.Extent{Part: held.Part, Memory: e.Data.Memory}
	if held.Shares != nil {
		extent = cv.Extent{} // The scores exist by now, so only the machine's own memory is a reason to refuse them.
	}
	switch {
	case held.Validation != nil:
	case e.Data.Fold != nil:
		extent.Folds, extent.Repeats = resample.Distinct(e.Data.Fold), 1
	default:
		extent.Folds, extent.Repeats = min(deal.Count, deal.Units()), deal.Repeats // More are refused when they are dealt.
	}
	var err error
	plan.Nested, err = e.nests(extent.Folds)
	err = cmp.Or(err, plan.Metric.Check(e.Data.Loss, e.Data.Classes), plan.CheckMemory(e.Data, extent))
	switch {
	case err != nil:
	case held.Validation != nil && held.Shares != nil:
		plan.Validation = []dataset.Batch{}
	case held.Validation != nil:
		err = plan.Validate(ctx, e.Data, e.log, held.Validation)
	case e.Data.Fold != nil:
		plan.Folds, err = resample.FromColumn(e.Data.Fold)
	case e.Data.Time != nil:
		plan.Folds, err = resample.Forward(e.Data.Time, e.Config.Folds)
	default:
		e.warnOfRareClass(deal)
		e.adviseOnTimes(deal)
		plan.Folds, err = deal.Folds()
	}
	if err != nil {
		return nil, err
	}
	work, err := cv.Begin(ctx, e.Data, plan)
	if err == nil {
		e.work, e.whole = work, work.Whole()
	}
	return work, err
}

// nests decides whether so many folds are nested. By default they are for at most 300 rows, where the best mean of a
// grid is markedly optimistic, unless they are so many that the paths would grow over tenfold.
func (e *Estimator) nests(folds int) (bool, error) {
	if e.Config.Nested == Nest && folds < 3 {
		return false, usage.Errorf("--nested yes repeats the cross-validation without each fold, so it needs three folds or more")
	}
	return e.Config.Nested == Nest || e.Config.Nested == NestIfSmall && e.Data.RowCount() <= 300 && folds >= 3 && folds <= 20, nil
}

// warnOfRareClass names the rarest class, if the folds are stratified by class and some must lack it.
func (e *Estimator) warnOfRareClass(deal resample.Deal) {
	if deal.Strata == nil || !e.stratifies() {
		return
	}
	counts := make([]int, len(e.Data.Classes))
	for _, code := range e.Data.Codes() {
		counts[code]++
	}
	if least := slices.Min(counts); least < deal.Count && deal.Count < deal.Rows {
		e.log.Warn(fmt.Sprintf("the class %q has only %s for %d folds, so its scores are rough; a fold that holds out all of a class never predicts it",
			e.Data.Classes[slices.Index(counts, least)].Label, wording.Count(least, "row"), deal.Count))
	}
}

// adviseOnTimes says what is doubtful in dealing times to an event into random folds.
func (e *Estimator) adviseOnTimes(deal resample.Deal) {
	if e.Data.Loss.Response != loss.Time {
		return
	}
	if events := e.Data.Times.Events(e.Data.Weights); events < deal.Count && deal.Count < deal.Units() {
		e.log.Warn(fmt.Sprintf("the rows have only %s for %d folds, so some folds have no event, and the scores are rough", wording.Count(events, "event"), deal.Count))
	}
	if e.Data.Times.Start != nil && deal.RowGroups == nil {
		e.log.Note("the rows are dealt into folds one by one; if a subject has several intervals, keep them together with --group-column")
	}
}

// stratifies reports whether random folds are stratified by the response's classes.
func (e *Estimator) stratifies() bool {
	return e.Data.Rows != nil && e.Data.Classes != nil && (e.Data.Loss.Classifies() || e.metric().OfClasses())
}

func (e *Estimator) metric() score.Metric {
	return cmp.Or(e.Config.Metric, score.DefaultMetric(e.Data.Loss))
}

// deal returns how the rows are dealt, if the folds are random. By default there are fewer than
// ten folds only if the rows, or their groups, are too few.
func (e *Estimator) deal(held HeldOut) resample.Deal {
	deal := e.Config.deal()
	deal.Rows, deal.RowGroups, deal.Sums, deal.Strata = e.Data.RowCount(), e.Data.RowGroup, e.Data.Sums, held.Strata
	deal.Count = cmp.Or(e.Config.Folds, max(min(deal.Units(), deal.Count), 2))
	if deal.Strata == nil && e.stratifies() {
		deal.Strata = e.Data.Codes()
	}
	if deal.Strata == nil && e.Data.Loss.Response == loss.Time {
		deal.Strata = make([]int, deal.Rows)
		for i, event := range e.Data.Times.Event {
			if event && e.Data.Weight(i) > 0 {
				deal.Strata[i] = 1
			}
		}
	}
	return deal
}

// deal is the part of the deal that is known before the data is read.
func (c Config) deal() resample.Deal {
	return resample.Deal{Count: cmp.Or(c.Folds, 10), Repeats: max(c.Repeats, 1), Seed: *c.WithDefaults().Seed}
}
