package model

import (
	"context"
	"fmt"
	"slices"

	"owlreg/internal/dataio"
)

// Linear is the model of a File that was read.
func (f *File) Linear() *Linear { return &f.linear }

// Predict reads new data, and passes each batch of rows to each with its
// predictions. Those of the batch's incomplete rows mean nothing.
func (f *File) Predict(ctx context.Context, src dataio.Source, opts dataio.Options, withResponse bool, log dataio.Logger,
	each func(dataio.Batch, *Predictions) error) error {
	var predictions Predictions
	rows := 0
	for batch, err := range dataio.Batches(ctx, src, opts, f.Input, withResponse, log) {
		if err != nil {
			return err
		}
		f.linear.Predict(&predictions, batch.X, batch.Offset)
		if batch.Intact != nil {
			if err := batch.Intact(); err != nil {
				return err
			}
		}
		var i int
		if withResponse && f.Hazard != nil { // Its scores need only the logarithms of the hazards.
			i = slices.IndexFunc(predictions.Eta[0], isNotFinite)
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
