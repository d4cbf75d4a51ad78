package model

import (
	"context"
	"fmt"
	"math"

	"owlreg/internal/dataio"
)

// Predict reads new data, and passes each batch of rows to each with its
// predictions. Those of the batch's incomplete rows mean nothing.
func (f *File) Predict(ctx context.Context, src dataio.Source, opts dataio.Options, withResponse bool, log dataio.Logger,
	each func(batch dataio.Batch, predictions []float64) error) error {
	terms := make([]Term, len(f.Terms))
	for k, term := range f.Terms {
		terms[k] = Term{Feature: k, Coefficient: term.Coefficient}
	}
	rows := 0
	return dataio.Apply(ctx, src, opts, f.Input, withResponse, log, func(batch dataio.Batch) error {
		predictions := make([]float64, batch.X.Rows)
		predict(predictions, batch.X, *f.Intercept, terms)
		for i, value := range predictions {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return fmt.Errorf("%s: the prediction for row %d overflows: check that row's values", src.Path, rows+i+1)
			}
		}
		rows += len(predictions)
		return each(batch, predictions)
	})
}
