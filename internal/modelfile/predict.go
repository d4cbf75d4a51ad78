package modelfile

import (
	"context"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataset"
	"owlreg/internal/model"
	"owlreg/internal/score"
	"owlreg/internal/wording"
)

// Linear is the model of a File that was read.
func (f *File) Linear() *model.Linear { return &f.linear }

// Contender returns a model of a File that was read, for scoring. It is nil if the Predictor is.
func (p *Predictor) Contender() *score.Contender {
	if p == nil {
		return nil
	}
	c := &score.Contender{Linear: &p.linear}
	if p.Hazard != nil {
		c.Baselines = p.Hazard.Baselines
	}
	return c
}

// Predict reads new data, and passes each batch of rows to each with its
// predictions. Those of the batch's incomplete rows mean nothing.
func (f *File) Predict(ctx context.Context, src dataio.Source, opts dataio.Options, need roles.Need, log wording.Logger,
	each func(dataset.Batch, *model.Predictions) error) error {
	var predictions model.Predictions
	rows := 0
	for batch, err := range dataio.Batches(ctx, src, opts, f.schema(), need, log) {
		if err != nil {
			return err
		}
		f.linear.Predict(&predictions, batch.X, batch.Offset)
		if err := batch.Intact(); err != nil {
			return err
		}
		var i int
		if need == roles.WithResponse && f.Hazard != nil { // Its scores need only the logarithms of the hazards.
			i = slices.IndexFunc(predictions.Eta[0], func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
		} else {
			i = predictions.Overflow()
		}
		if i >= 0 {
			return fmt.Errorf("%s: the prediction for row %d overflows: check that row's values", src.Path, rows+i+1)
		}
		rows += predictions.Rows
		if err := each(batch, &predictions); err != nil {
			return err
		}
	}
	return nil
}

// schema returns Input as today's version of the format would have it.
func (f *File) schema() dataset.Schema {
	s := f.Input
	if f.Version < 3 { // Such a file has only the name that it gave to a response with none.
		s.UnnamedResponse = s.SeparateResponse && s.Target == "y"
	}
	return s
}
