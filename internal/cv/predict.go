package cv

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/model"
	"owlreg/internal/resample"
)

// OutOfFold holds the predictions of one repeat. Each row's comes from the fit that held that row out.
type OutOfFold struct {
	// Repeat counts from 0, and Folds gives each row its fold, also from 0.
	Repeat int
	Folds  []int32
	// Predictions has all the rows, in order. Its model has only the loss and the classes.
	Predictions *model.Predictions
	// Unconverged lists the folds' fits that missed the tolerance.
	Unconverged []*model.Fit
}

// Predict passes to each the out-of-fold predictions of every repeat in turn, at one row of the
// Work's Result. It follows each split's path again as far as that row, so its fits are the very
// ones that were scored. It needs folds, and rows that were kept.
func (w *Work) Predict(ctx context.Context, chosen Row, each func(OutOfFold) error) error {
	plan, data := w.source.Plan, w.source.data
	if plan.Validation != nil || data.Rows == nil {
		return errors.New("out-of-fold predictions need folds, and rows that were not streamed")
	}
	candidate := chosen.Path / len(w.blends)
	grid := w.grids[candidate]
	place := chosen.Path%len(w.blends)*len(grid) + slices.Index(grid, chosen.Strength)
	steps := 1
	for _, strength := range grid {
		if chosen.Settings.Mode.Stronger(strength, chosen.Strength) {
			steps++
		}
	}
	step := func() { plan.Step(steps * plan.Folds.Splits()) }

	for repeat, folds := range plan.Folds.Repeats {
		all := &model.Predictions{Linear: new(data.Blank()), Rows: len(folds)}
		for range data.Predictors() {
			all.Eta = append(all.Eta, make([]float64, all.Rows))
		}
		missed, err := resample.Run(ctx, design.Indices(plan.Folds.Count), plan.Threads, w.source.room(), func(ctx context.Context, fold, threads int) (*model.Fit, error) {
			split := repeat*plan.Folds.Count + fold
			w.source.collect()
			problem, x, err := w.source.training(ctx, split, threads)
			var fit *model.Fit
			if err == nil {
				fit, err = w.fitAt(ctx, candidate, problem, place, step)
			}
			if err != nil {
				return nil, fmt.Errorf("with fold %d held out: %w", fold+1, err)
			}
			w.source.predictHeldOut(all, fit, x, split)
			if fit.Converged() {
				return nil, nil
			}
			return fit, nil
		})
		if err != nil {
			return err
		}
		if all.Overflow() >= 0 {
			return errors.New("the prediction for a held-out row overflowed: look for extreme values with `owlreg inspect`")
		}
		missed = slices.DeleteFunc(missed, func(fit *model.Fit) bool { return fit == nil })
		if err := each(OutOfFold{Repeat: repeat, Folds: folds, Predictions: all, Unconverged: missed}); err != nil {
			return err
		}
	}
	return nil
}

var errReached = errors.New("the path has reached the fit that was wanted")

// fitAt follows a candidate's path as far as one place among a Unit's Outcomes, and returns the fit there.
func (w *Work) fitAt(ctx context.Context, candidate int, problem *model.Problem, place int, step func()) (found *model.Fit, err error) {
	err = w.fitPath(ctx, candidate, problem, step, func(at int, _, blended *model.Fit) error {
		if at != place {
			return nil
		}
		found = blended
		return errReached
	})
	if errors.Is(err, errReached) {
		return found, nil
	}
	return nil, err
}

// predictHeldOut sets the elements of all that belong to a split's held-out rows. No two folds
// share one, so they may run at once.
func (s *source) predictHeldOut(all *model.Predictions, fit *model.Fit, x design.Storage, split int) {
	var own model.Predictions
	fit.Predict(&own, x, s.data.Offset)
	_, heldOut := s.Folds.Split(split)
	for k, eta := range own.Eta {
		for _, i := range heldOut {
			all.Eta[k][i] = eta[i]
		}
	}
}
