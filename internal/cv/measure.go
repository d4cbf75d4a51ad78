package cv

import (
	"sync"

	"owlreg/internal/dataset"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/score"
)

// measure is what a fit gives on one set of held-out rows.
type measure struct {
	score.Score
	// ranks takes the place of the Score, if the metric is pooled.
	ranks []float64
	err   error
}

// measurer measures a fit on each fold that its split holds out, or on the validation rows.
type measurer func(*model.Fit) []measure

func (s *source) measurer(t training) measurer {
	var predictions model.Predictions
	if s.Validation != nil {
		return func(fit *model.Fit) []measure {
			tally := score.Tally{Metric: s.Metric, Clip: true}
			err := addBatches(&tally, fit, s.Validation, &predictions)
			return []measure{{Score: tally.Score(), err: err}}
		}
	}
	var sides []func(*model.Fit) measure
	predict := func(fit *model.Fit) *model.Predictions {
		if predictions.Linear != &fit.Linear {
			fit.Predict(&predictions, t.x, s.data.Offset)
		}
		return &predictions
	}
	for _, fold := range t.folds {
		sides = append(sides, s.foldMeasurer(t, fold, predict))
	}
	return func(fit *model.Fit) (measures []measure) {
		for _, side := range sides {
			measures = append(measures, side(fit))
		}
		return measures
	}
}

// foldMeasurer measures fits on one fold. predict gives their predictions for all the rows.
func (s *source) foldMeasurer(t training, fold int, predict func(*model.Fit) *model.Predictions) func(*model.Fit) measure {
	heldOut := sync.OnceValue(func() []int { return s.Folds.Rows(t.repeat, fold) })
	fromRows := func(fit *model.Fit) measure {
		tally := score.Tally{Metric: s.Metric, Clip: true}
		err := tally.Add(predict(fit).Select(heldOut()), score.ObservedIn(s.data).Select(heldOut()))
		return measure{Score: tally.Score(), err: err}
	}
	switch {
	case t.sums != nil:
		held, coefficients := s.foldSums[t.repeat][fold].Filled(s.missing, t.sums), make([]float64, s.data.FeatureCount())
		return func(fit *model.Fit) measure {
			if held.Weight() == 0 {
				return measure{}
			}
			clear(coefficients)
			for _, term := range fit.Terms {
				coefficients[term.Feature] = term.Coefficient
			}
			mse := held.MeanSquaredError(fit.Intercepts[0], coefficients)
			if held.ErrorRounding(coefficients) <= 1e-9*mse || s.data.Sums != nil { // a streamed fit with large coefficients has failed its own check
				return measure{Score: score.Score{Value: mse, Weight: held.Weight()}}
			}
			return fromRows(fit)
		}
	case s.pooled:
		sample := s.Folds.Without(t.repeat, t.folds...)
		return func(fit *model.Fit) measure { return measure{ranks: centredRanks(predict(fit), sample, heldOut())} }
	case s.data.Loss.Response == loss.Time && s.Metric == score.Deviance:
		deviance := score.NewFoldDeviance(s.data, s.Folds.Without(t.repeat, t.folds...), heldOut())
		return func(fit *model.Fit) measure { return measure{Score: deviance.Score(predict(fit))} }
	}
	return fromRows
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
