package estimator

import (
	"cmp"
	"context"
	"slices"

	"owlreg/internal/cv"
	"owlreg/internal/model"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// Estimator fits the models of one Config to one data set. It belongs to one goroutine.
type Estimator struct {
	// Config has its defaults filled in.
	Config Config
	Data   *model.Data
	// Candidates has the settings for each combination of the penalty's parameters.
	Candidates []model.Settings

	// Threads is how many the work may use. The results do not depend on it.
	Threads int
	// Step is called from any goroutine after each of the total fits of a grid.
	Step func(total int)
	// BeforeFinal is called before the fits that are returned. It is given the scores that chose
	// their setting, or nil if there was no cross-validation.
	BeforeFinal func(ctx context.Context, scores *cv.Result) error
	// Trace, if not nil, is given every iteration of the fits that are returned.
	Trace func(model.TraceRow)

	log   wording.Logger
	whole *model.Problem // all the rows, once they have been prepared
	work  *cv.Work       // the last cross-validation that was laid out
}

// New matches a checked Config to some data. The log is told what the Estimator finds doubtful in it.
func New(checked *Checked, data *model.Data, log wording.Logger) (*Estimator, error) {
	candidates := slices.Clone(checked.Candidates)
	data = data.Penalizing(checked.grouping.Penalized(data.Schema, data.Covariates))
	set, err := checked.grouping.Resolve(data.Schema, data.Unpenalized, log)
	if err != nil {
		return nil, err
	}
	if data, err = data.WithGrouping(set); err != nil {
		return nil, err
	}
	constraints, err := checked.constraints.Resolve(data.Schema, data.Unpenalized)
	if err := cmp.Or(err, checked.Config.checkLoss(data.Loss, candidates[0]), candidates[0].CheckBlocks(data)); err != nil {
		return nil, err
	}
	if checked.Config.EstimateAlpha && data.Schema.Responses != nil {
		return nil, usage.Errorf("--alpha estimate is for one response, with one level of noise: choose alpha with cv")
	}
	folded := set.Design()
	for c := range candidates {
		candidate := &candidates[c]
		candidate.Constraints, candidate.Grouping, candidate.Preparation.Grouping = constraints, set, folded
		if err := candidate.ResolvePenalty(data); err != nil {
			return nil, err
		}
	}
	return &Estimator{
		Config: checked.Config, Data: data, Candidates: candidates, Threads: 1, log: log,
		Step: func(int) {}, BeforeFinal: func(context.Context, *cv.Result) error { return nil },
	}, data.CheckConstraints(constraints)
}

// Problem returns all the rows, prepared for fitting.
func (e *Estimator) Problem(ctx context.Context) (_ *model.Problem, err error) {
	if e.whole == nil {
		e.whole, err = model.Prepare(ctx, e.Data, nil, e.Candidates[0].Preparation, e.Threads)
	}
	return e.whole, err
}

// Fitter returns a new Fitter of all the rows, for fits that the caller will keep. It has the
// setting that the Config's rule chooses from some scores or, if they are nil, the first
// candidate and the first blend.
func (e *Estimator) Fitter(ctx context.Context, scores *cv.Result) (*model.Fitter, error) {
	settings := e.Candidates[0]
	if scores != nil {
		settings = scores.Chosen(e.Config.Rule).Settings
	} else if e.Config.Relax != nil {
		settings.Relax = e.Config.Relax[0]
	}
	if err := e.BeforeFinal(ctx, scores); err != nil {
		return nil, err
	}
	problem, err := e.Problem(ctx)
	if err != nil {
		return nil, err
	}
	fitter := problem.Fitter(settings)
	fitter.Trace = e.Trace
	return fitter, nil
}

// Fit fits one model, at the Config's first strength or at one that it chooses. If it chose by
// cross-validation it also returns the scores, and otherwise nil.
func (e *Estimator) Fit(ctx context.Context) (*model.Fit, *cv.Result, error) {
	if e.Config.ChoosesByCV() {
		return e.CrossValidate(ctx, HeldOut{})
	}
	fitter, err := e.Fitter(ctx, nil)
	if err != nil {
		return nil, nil, err
	}
	strength := 1.0
	if e.Config.Strengths != nil {
		strength = e.Config.Strengths[0]
	}
	var estimate *model.Estimate
	if e.Config.EstimateAlpha {
		found, err := fitter.EstimateAlpha(ctx)
		if err != nil {
			return nil, nil, err
		}
		strength, estimate = found.Alpha, &found
	}
	fit, err := fitter.Fit(ctx, strength)
	if err == nil {
		fit.Estimate = estimate
	}
	return fit, nil, err
}

// Path fits along the Config's grid.
func (e *Estimator) Path(ctx context.Context) (model.Path, error) {
	fitter, err := e.Fitter(ctx, nil)
	if err != nil {
		return model.Path{}, err
	}
	return fitter.FitGrid(ctx, e.Config.grid(), e.Step)
}
