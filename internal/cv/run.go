package cv

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"owlreg/internal/dataio"
	"owlreg/internal/design"
	"owlreg/internal/model"
)

// Plan says what to cross-validate.
type Plan struct {
	// Candidates differ only in their penalty's parameters. Each gets a path.
	Candidates []model.Settings
	Grid       model.Grid
	Folds      Folds
	Threads    int
	// Step is called, from any goroutine, after each of the total fits.
	Step func(total int)
}

// Result is the outcome of cross-validation.
type Result struct {
	// Rows has each candidate's path in turn.
	Rows []Row
	// Best and OneSE index Rows.
	Best, OneSE int
	Folds       int
	// Whole is all the rows, for the refit.
	Whole *model.Problem
}

// Row is the score of one setting.
type Row struct {
	Candidate int
	Settings  model.Settings
	Strength  float64
	Mean, SE  float64
	// NonZeros is the mean over the folds.
	NonZeros float64
	// Unconverged is one of the folds' fits that missed the tolerance, or nil.
	Unconverged *model.Fit
}

// outcome is the result of one fit to one fold.
type outcome struct {
	score       float64
	nonZeros    int
	unconverged *model.Fit
}

// Run cross-validates. Every statistic of the data comes from a fold's training
// rows, but for the grid of strengths, which the folds share.
func Run(ctx context.Context, data *dataio.Dataset, plan Plan) (*Result, error) {
	source, err := newSource(ctx, data, plan)
	if err != nil {
		return nil, err
	}
	result := &Result{Folds: plan.Folds.Count, Whole: source.whole}
	grids := make([][]float64, len(plan.Candidates))
	for c, settings := range plan.Candidates {
		if grids[c], err = source.whole.Fitter(settings).Strengths(ctx, plan.Grid); err != nil {
			return nil, err
		}
		for _, strength := range grids[c] {
			result.Rows = append(result.Rows, Row{Candidate: c, Settings: settings, Strength: strength})
		}
	}

	outcomes := make([][]outcome, plan.Folds.Count) // by fold, then by row
	workers := min(plan.Threads, plan.Folds.Count*len(grids), source.room())
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for k := range outcomes {
		outcomes[k] = make([]outcome, len(result.Rows))
		rest := outcomes[k]
		for c, grid := range grids {
			mine := rest[:len(grid)]
			rest = rest[len(grid):]
			group.Go(func() error {
				problem, score, err := source.fold(ctx, k, plan.Threads/workers)
				if err != nil {
					return err
				}
				return problem.Fitter(plan.Candidates[c]).Path(ctx, grid, func(i int, fit *model.Fit) bool {
					if mine[i] = (outcome{score: score(fit), nonZeros: len(fit.Terms)}); !fit.Converged() {
						mine[i].unconverged = fit
					}
					plan.Step(len(outcomes) * len(result.Rows))
					return true
				})
			})
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return result, result.summarize(outcomes, plan.Folds)
}

// source prepares the folds of a data set.
type source struct {
	data  *dataio.Dataset
	folds Folds
	prep  design.Preparation
	whole *model.Problem
	// parts, if not nil, sums up each fold, so that no fold need read the rows again.
	parts []*design.Moments
}

func newSource(ctx context.Context, data *dataio.Dataset, plan Plan) (s *source, err error) {
	s = &source{data: data, folds: plan.Folds, prep: plan.Candidates[0].Preparation}
	p := len(data.X.Columns)
	train, _ := s.folds.split(0)
	if design.Tall(data.X, s.prep) && data.Imputed(train) == data.X &&
		s.folds.Count <= 100 && s.folds.Count*p*p <= max(data.X.Entries(), 1<<23) {
		if s.parts, err = design.PartMoments(ctx, data.X, data.Y, s.folds.Part, s.folds.Count, plan.Threads); err != nil {
			return nil, err
		}
		s.whole, err = model.FromMoments(design.Merge(s.parts...), data.Schema, s.prep)
		return s, err
	}
	s.whole, err = model.Prepare(ctx, data, nil, s.prep, plan.Threads)
	return s, err
}

// room is how many folds to work on at once. Each takes up to a third of the
// matrix's memory, unless it is made from parts.
func (s *source) room() int {
	if s.parts != nil {
		return s.folds.Count
	}
	return 3 + (100<<20)/(3*s.data.X.Entries()+1)
}

// fold returns a fold's training problem, and a function that scores a fit on
// its held-out rows.
func (s *source) fold(ctx context.Context, k, threads int) (*model.Problem, func(*model.Fit) float64, error) {
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	if s.parts != nil {
		others := slices.Delete(slices.Clone(s.parts), k, k+1)
		problem, err := model.FromMoments(design.Merge(others...), s.data.Schema, s.prep)
		coefficients := make([]float64, len(s.data.X.Columns))
		return problem, func(fit *model.Fit) float64 {
			clear(coefficients)
			for _, term := range fit.Terms {
				coefficients[term.Feature] = term.Coefficient
			}
			return s.parts[k].MeanSquaredError(fit.Intercept, coefficients)
		}, err
	}
	train, test := s.folds.split(k)
	problem, err := model.Prepare(ctx, s.data, train, s.prep, threads)
	x, predictions := s.data.Imputed(train), make([]float64, len(train))
	return problem, func(fit *model.Fit) float64 {
		fit.Predict(predictions, x)
		var errors Errors
		for _, i := range test {
			errors.Add(s.data.Y[i], predictions[i])
		}
		return errors.MSE()
	}, err
}
