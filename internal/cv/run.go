package cv

import (
	"context"
	"fmt"

	"owlreg/internal/dataset"
	"owlreg/internal/model"
	"owlreg/internal/resample"
	"owlreg/internal/score"
	"owlreg/internal/shard"
)

// Plan says what to cross-validate.
type Plan struct {
	// Candidates differ only in their penalty's parameters, and are not relaxed.
	Candidates []model.Settings
	// Blends, if not nil, are the values of Relax to try with each.
	Blends []float64
	Grid   model.Grid
	Metric score.Metric
	// Validation, if not nil, is held-out rows to use in place of Folds.
	Validation []dataset.Batch
	Folds      resample.Folds
	Threads    int
	// Step is called, from any goroutine, after each fit. It is given the total number of fits.
	Step func(total int)

	// ahead has the fits and their scores, if the validation rows were too many to keep.
	ahead *scoresAhead
}

// Result is the outcome of cross-validation.
type Result struct {
	Plan Plan
	// Rows has a path for each candidate and blend in turn.
	Rows []Row
	// Best and OneSE index Rows.
	Best, OneSE int
	// Unscored counts the splits on whose held-out rows the metric does not exist.
	Unscored int
	// Pooled says that no fold had a score of its own, so that all their predictions were scored together.
	Pooled bool
	// Separated lists the splits whose training rows the unpenalised columns separate.
	Separated []int
}

// Row is the score of one setting.
type Row struct {
	// Path is the number of the row's path. The rows of one path differ only in strength.
	Path     int
	Settings model.Settings
	Strength float64
	Mean, SE float64
	// NonZeros is the number of non-zero coefficients, as a mean over the splits.
	NonZeros float64
	// Unconverged says how one of the splits' fits missed the tolerance, or is nil. It
	// has no coefficients.
	Unconverged *model.Fit
}

// Work is a cross-validation whose grids are laid out. Its unit is one candidate's
// path on one split, because each fit of a path starts from the last. Every statistic of the
// data comes from a split's training rows, but for the grid of strengths, which the splits share.
type Work struct {
	source *source
	blends []float64
	grids  [][]float64 // by candidate
}

// Begin prepares all the rows, and finds the grid of strengths of each candidate.
func Begin(ctx context.Context, data *model.Data, plan Plan) (w *Work, err error) {
	w = &Work{blends: plan.Blends, grids: make([][]float64, len(plan.Candidates))}
	if w.blends == nil {
		w.blends = []float64{0}
	}
	if w.source, err = newSource(ctx, data, plan); err != nil {
		return nil, err
	}
	for c, settings := range plan.Candidates {
		if w.grids[c], err = w.source.whole.Fitter(settings).Strengths(ctx, plan.Grid); err != nil {
			return nil, err
		}
	}
	return w, nil
}

// Units counts the units of work.
func (w *Work) Units() int { return len(w.grids) * w.source.splits() }

// Score fits and scores the units of work that belong to one part. The zero Part has them all.
func (w *Work) Score(ctx context.Context, part shard.Part) (Share, error) {
	var mine []int
	plan, splits, fits := w.source.Plan, w.source.splits(), 0
	for number := range w.Units() {
		if part.Has(number) {
			mine, fits = append(mine, number), fits+len(w.grids[number/splits])
		}
	}
	units, err := resample.Run(ctx, mine, plan.Threads, w.source.room(), func(ctx context.Context, number, threads int) (Unit, error) {
		unit, err := w.scoreUnit(ctx, number, threads, func() { plan.Step(fits) })
		if err != nil && plan.Validation == nil {
			err = fmt.Errorf("with fold %d held out: %w", number%splits%plan.Folds.Count+1, err)
		}
		return unit, err
	})
	return Share{Grids: w.grids, Units: units}, err
}

// scoreUnit fits one candidate's path to one split, scores each fit, and then calls step.
func (w *Work) scoreUnit(ctx context.Context, number, threads int, step func()) (Unit, error) {
	candidate, split := number/w.source.splits(), number%w.source.splits()
	unit := Unit{Number: number, Outcomes: make([]Outcome, len(w.blends)*len(w.grids[candidate]))}
	if w.source.ahead != nil {
		return unit, w.source.ahead.fill(unit.Outcomes, candidate)
	}
	w.source.collect()
	if w.source.pooled {
		err := w.rankUnit(ctx, &unit, threads, step)
		return unit, err
	}
	problem, scoreOf, err := w.source.split(ctx, split, threads)
	if err != nil {
		return unit, err
	}
	unit.Separated = problem.Separated()
	return unit, w.fitPath(ctx, candidate, problem, step, func(at int, fit, blended *model.Fit) error {
		result, err := scoreOf(blended)
		if err == nil {
			unit.Outcomes[at], err = newOutcome(result, fit, blended)
		}
		return err
	})
}

// fitPath fits a candidate's path, and calls step after each fit. It passes each blend of
// each fit to visit, with its place among a Unit's Outcomes.
func (w *Work) fitPath(ctx context.Context, candidate int, problem *model.Problem, step func(), visit func(at int, fit, blended *model.Fit) error) error {
	fitter, grid := problem.Fitter(w.source.Candidates[candidate]), w.grids[candidate]
	fitter.Lenient = true // what can be met depends on the rows
	return fitter.FitEach(ctx, grid, func(i int, fit *model.Fit) error {
		blends, err := fitter.Relax(ctx, fit, w.blends)
		for b := 0; b < len(blends) && err == nil; b++ {
			err = visit(b*len(grid)+i, fit, blends[b])
		}
		step()
		return err
	})
}

// Whole returns all the rows, prepared, for the refit.
func (w *Work) Whole() *model.Problem { return w.source.whole }
