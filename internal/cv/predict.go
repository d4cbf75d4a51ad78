package cv

import (
	"context"
	"errors"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/model"
	"owlreg/internal/resample"
)

// OutOfFold holds the predictions of one repeat. Each row's comes from the fit that held that row out.
type OutOfFold struct {
	// Repeat counts from 0, and Folds gives each row its fold, also from 0. A row of the resample.Past has no prediction.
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
	step := func() { plan.Step((chosen.step + 1) * plan.Folds.Splits()) }
	for repeat, folds := range plan.Folds.Repeats {
		all := &model.Predictions{Linear: new(data.Blank()), Rows: len(folds)}
		for range data.Predictors() {
			all.Eta = append(all.Eta, make([]float64, all.Rows))
		}
		missed, err := resample.Run(ctx, design.Indices(plan.Folds.Count), plan.Threads, w.source.room(), func(ctx context.Context, fold, threads int) (*model.Fit, error) {
			split := split{repeat, []int{fold}}
			fit, err := w.predictFold(ctx, all, split, chosen, threads, step)
			if err != nil {
				return nil, split.explain(err)
			}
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

// predictFold follows a split's path as far as a row, and returns the fit there. It sets the elements of all that belong
// to the held-out rows. No two folds share one, so they may run at once.
func (w *Work) predictFold(ctx context.Context, all *model.Predictions, of split, at Row, threads int, step func()) (*model.Fit, error) {
	w.source.collect()
	training, err := w.source.train(ctx, of, threads)
	if err != nil {
		return nil, err
	}
	var blends []*model.Fit
	fitter := w.fitter(at.candidate, training)
	for k := range at.step + 1 {
		if _, blends, err = w.fitStep(ctx, fitter, at.candidate, k); err != nil {
			return nil, err
		}
		step()
	}
	var own model.Predictions
	blends[at.blend].Predict(&own, training.x, w.source.data.Offset)
	for _, i := range w.source.Folds.Rows(of.repeat, of.folds[0]) {
		for k, eta := range own.Eta {
			all.Eta[k][i] = eta[i]
		}
	}
	return blends[at.blend], nil
}
