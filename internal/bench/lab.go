package bench

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"owlreg/internal/algos"
	"owlreg/internal/cv"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report"
	"owlreg/internal/score"
	"owlreg/internal/wording"
)

// lab fits the models of one unit, and counts those that fall short.
type lab struct {
	data    *model.Data // nil unless the experiment Needs some
	threads int
	tally
	// step counts one of the unit's ticks, of which counted have been.
	step    func()
	counted int
	// err is the first failure of measure. It fails the unit.
	err error
}

// ticks is the steps of progress in each unit.
const ticks = 100

// advance tells what share of the unit is done. Only a long one need call it.
func (l *lab) advance(share float64) {
	for ; float64(l.counted) < share*ticks; l.counted++ {
		l.step()
	}
}

// tally counts fits. All the folds of one setting count as one.
type tally struct {
	Total int `json:"total"`
	// Spent fits ended at a budget. Missed ones fell short for any other reason.
	Spent  int `json:"spent,omitempty"`
	Missed int `json:"missed,omitempty"`
	// Worst describes the missed fit with the widest Gap.
	Gap   float64 `json:"gap,omitempty"`
	Worst string  `json:"worst,omitempty"`
}

func (t *tally) add(other tally) {
	t.Total, t.Spent, t.Missed = t.Total+other.Total, t.Spent+other.Spent, t.Missed+other.Missed
	if other.Gap > t.Gap {
		t.Gap, t.Worst = other.Gap, other.Worst
	}
}

// count adds a fit, which may be nil if it converged.
func (t *tally) count(fit *model.Fit) {
	one := tally{Total: 1}
	switch {
	case fit == nil || fit.Converged():
	case fit.Stop == algos.IterationLimit && fit.Settings.Limits.MaxIterations < estimator.DefaultIterations:
		one.Spent = 1
	default:
		cause := "rounding error allows no less"
		if fit.Stop == algos.IterationLimit {
			cause = "it ran out of iterations"
		}
		one.Missed, one.Gap = 1, fit.Gap.Value
		one.Worst = fmt.Sprintf("%s has a gap of %.2g, above %g, as %s",
			report.Describe(fit.Settings, fit.Strength), one.Gap, fit.Settings.Limits.Tolerance, cause)
	}
	t.add(one)
}

// The experiments' Configs start from these, which have the papers' summed loss.
var (
	// asGiven leaves the columns alone, and fits no intercept.
	asGiven = estimator.Config{LossScale: model.Sum, Scale: design.Unscaled, NoIntercept: true}
	// centred fits an intercept, and scales nothing.
	centred = estimator.Config{LossScale: model.Sum, Scale: design.Unscaled}
)

// with returns a Config with a penalty and the strengths to try, in the penalty's first mode.
func with(c estimator.Config, spec penalty.Spec, strengths ...float64) estimator.Config {
	c.Penalty, c.Strengths = spec, strengths
	return c
}

// newEstimator returns one that has the unit's threads.
func (l *lab) newEstimator(config estimator.Config, data *model.Data) (*estimator.Estimator, error) {
	checked, err := config.Check()
	if err != nil {
		return nil, err
	}
	e, err := estimator.New(checked, data, wording.Silent{})
	if err == nil {
		e.Threads = l.threads
	}
	return e, err
}

// prepare readies some rows, as given, for several Fitters to share.
func (l *lab) prepare(ctx context.Context, data *model.Data) (*model.Problem, error) {
	return model.Prepare(ctx, data, nil, asGiven.Settings().Preparation, l.threads)
}

// fitter returns a Fitter of all the rows.
func (l *lab) fitter(ctx context.Context, config estimator.Config, data *model.Data) (*model.Fitter, error) {
	e, err := l.newEstimator(config, data)
	if err != nil {
		return nil, err
	}
	return e.Fitter(ctx, nil)
}

// fit solves and counts.
func (l *lab) fit(ctx context.Context, fitter *model.Fitter, strength float64) (*model.Fit, error) {
	fit, err := fitter.Fit(ctx, strength)
	if err == nil {
		l.count(fit)
	}
	return fit, err
}

// path solves along a Config's grid, and counts.
func (l *lab) path(ctx context.Context, config estimator.Config, data *model.Data) ([]*model.Fit, error) {
	e, err := l.newEstimator(config, data)
	if err != nil {
		return nil, err
	}
	path, err := e.Path(ctx)
	for _, fit := range path.Fits {
		l.count(fit)
	}
	return path.Fits, err
}

// score scores a Config's grid on held-out rows, and counts. The Estimator can refit.
func (l *lab) score(ctx context.Context, config estimator.Config, data *model.Data, held estimator.HeldOut) (*estimator.Estimator, *cv.Result, error) {
	e, err := l.newEstimator(config.WithFixedGrid(), data)
	if err != nil {
		return nil, nil, err
	}
	result, err := e.Score(ctx, held)
	if err == nil {
		for _, row := range result.Rows {
			l.count(row.Unconverged)
		}
	}
	return e, result, err
}

// choice is the setting that did best on validation rows, with its scores.
type choice struct {
	Setting string `json:"setting"`
	// AtEdge says that its strength is the first or the last that was tried.
	AtEdge        bool    `json:"at_edge"`
	Converged     bool    `json:"converged"`
	NonZeros      int     `json:"nonzeros"`
	ValidationMSE float64 `json:"validation_mse"`
	TestMSE       float64 `json:"test_mse"`
}

func (l *lab) newChoice(s split, fit *model.Fit, validationMSE float64, atEdge bool) choice {
	return choice{report.Describe(fit.Settings, fit.Strength), atEdge, fit.Converged(), len(fit.Terms), validationMSE, l.measure(fit, s.test, score.MSE)}
}

// choose does cv --validation for each Config, and refits the best. Of equal scores it takes the first.
func (l *lab) choose(ctx context.Context, s split, configs ...estimator.Config) (*model.Fit, choice, error) {
	held := estimator.HeldOut{Validation: func(yield func(dataset.Batch, error) bool) { yield(batch(s.validation), nil) }}
	var winner *estimator.Estimator
	var best *cv.Result
	for _, config := range configs {
		e, result, err := l.score(ctx, config, s.train, held)
		if err != nil {
			return nil, choice{}, err
		}
		if best == nil || result.Chosen(cv.Best).Mean < best.Chosen(cv.Best).Mean {
			winner, best = e, result
		}
	}
	fit, err := winner.Refit(ctx, best)
	if err != nil {
		return nil, choice{}, err
	}
	l.count(fit)
	strongest, weakest := best.Edges()
	return fit, l.newChoice(s, fit, best.Chosen(cv.Best).Mean, strongest || weakest), nil
}

func batch(data *model.Data) dataset.Batch {
	return dataset.Batch{Rows: dataset.Rows{X: data.X, Response: dataset.Response{Y: data.Y}}}
}

// measure is a metric on some rows. Accuracy is in per cent.
func (l *lab) measure(fit *model.Fit, data *model.Data, metric score.Metric) float64 {
	var predictions model.Predictions
	fit.Predict(&predictions, data.X, nil)
	sum := score.Tally{Metric: metric}
	l.err = cmp.Or(l.err, sum.AddBatch(batch(data), &predictions))
	if metric == score.Accuracy {
		return 100 * sum.Score().Value
	}
	return sum.Score().Value
}

// coefficients has a fit's zeros too.
func coefficients(fit *model.Fit) []float64 {
	beta := make([]float64, fit.Features)
	for _, term := range fit.Terms {
		beta[term.Feature] = term.Coefficient
	}
	return beta
}

// decades is 10^from down to 10^to, with so many steps in each decade.
func decades(from, to, steps int) (values []float64) {
	for i := from * steps; i >= to*steps; i-- {
		if i%steps == 0 {
			values = append(values, math.Pow10(i/steps))
		} else {
			values = append(values, math.Pow(10, float64(i)/float64(steps)))
		}
	}
	return values
}
