package cv

import (
	"context"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"

	"owlreg/internal/dataio"
	"owlreg/internal/model"
	"owlreg/internal/shard"
)

// Plan says what to cross-validate.
type Plan struct {
	// Candidates differ only in their penalty's parameters, and are not relaxed.
	Candidates []model.Settings
	// Blends, if not nil, are the values of Relax to try with each.
	Blends []float64
	Grid   model.Grid
	Metric Metric
	// Validation, if not nil, is held-out rows to use in place of Folds.
	Validation []dataio.Batch
	Folds      Folds
	Threads    int
	// Step is called, from any goroutine, after each of the total fits.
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
	// Separated lists the splits whose training rows the unpenalised columns separate.
	Separated []int
	// Whole is all the rows, for the refit.
	Whole *model.Problem
}

// Row is the score of one setting.
type Row struct {
	// Path numbers the settings, which its rows share.
	Path     int
	Settings model.Settings
	Strength float64
	Mean, SE float64
	// NonZeros is the mean over the splits.
	NonZeros float64
	// Unconverged says how one of the splits' fits missed the tolerance, or is nil. It
	// has no coefficients.
	Unconverged *model.Fit
}

// Run cross-validates. Every statistic of the data comes from a split's training
// rows, but for the grid of strengths, which the splits share.
func Run(ctx context.Context, data *model.Data, plan Plan) (*Result, error) {
	work, err := Begin(ctx, data, plan)
	if err != nil {
		return nil, err
	}
	share, err := work.Score(ctx, shard.Part{})
	if err != nil {
		return nil, err
	}
	return work.Finish([]Share{share})
}

// Work is a cross-validation whose grids are laid out. Its unit is one candidate's
// path on one split, because each fit of a path starts from the last.
type Work struct {
	source *source
	blends []float64
	grids  [][]float64 // by candidate
}

// Begin lays out the grids.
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

// Units is how many there are.
func (w *Work) Units() int { return len(w.grids) * w.source.splits() }

func (w *Work) unit(number int) (candidate, split int) {
	return number / w.source.splits(), number % w.source.splits()
}

// Score does the units that fall to a part.
func (w *Work) Score(ctx context.Context, part shard.Part) (Share, error) {
	share, plan, fits := Share{Grids: w.grids}, w.source.Plan, 0
	for number := range w.Units() {
		if c, _ := w.unit(number); part.Has(number) {
			share.Units = append(share.Units, Unit{Number: number, Outcomes: make([]Outcome, len(w.blends)*len(w.grids[c]))})
			fits += len(w.grids[c])
		}
	}
	workers := max(min(plan.Threads, len(share.Units), w.source.room()), 1)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for u := range share.Units {
		unit := &share.Units[u]
		group.Go(func() error {
			c, split := w.unit(unit.Number)
			if plan.ahead != nil {
				return plan.ahead.fill(unit.Outcomes, c)
			}
			if w.source.parts == nil && w.source.data.Workspace() > 32<<20 {
				runtime.GC() // so that this split reuses the memory of the last
			}
			problem, scoreOf, err := w.source.split(ctx, split, plan.Threads/workers)
			if err == nil {
				unit.Separated = problem.Separated()
				err = w.follow(ctx, c, problem, func() { plan.Step(fits) }, func(at int, fit, blended *model.Fit) error {
					score, err := scoreOf(blended)
					if err == nil {
						unit.Outcomes[at], err = newOutcome(score, fit, blended)
					}
					return err
				})
			}
			if err != nil && plan.Validation == nil {
				return fmt.Errorf("with fold %d held out: %w", split%plan.Folds.Count+1, err)
			}
			return err
		})
	}
	return share, group.Wait()
}

// follow fits a candidate's path, and calls step after each fit. It passes each blend of
// each fit to visit, with its place among a Unit's Outcomes.
func (w *Work) follow(ctx context.Context, candidate int, problem *model.Problem, step func(), visit func(at int, fit, blended *model.Fit) error) error {
	fitter, grid := problem.Fitter(w.source.Candidates[candidate]), w.grids[candidate]
	fitter.Lenient = true // what can be met depends on the rows
	return fitter.Path(ctx, grid, func(i int, fit *model.Fit) error {
		blends, err := fitter.Relax(ctx, fit, w.blends)
		for b := 0; b < len(blends) && err == nil; b++ {
			err = visit(b*len(grid)+i, fit, blends[b])
		}
		step()
		return err
	})
}
