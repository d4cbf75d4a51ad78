package dataio

import (
	"context"

	"owlreg/internal/outfile"
)

// Output is the former name of outfile.File.
type Output = outfile.File

// These are the former names of functions in package outfile.
var (
	NewOutput      = outfile.New
	CommitAll      = outfile.CommitAll
	AbandonOutputs = outfile.Abandon
	IsClosedPipe   = outfile.IsClosedPipe
)

// Apply calls each with every batch of Batches, and stops at the first error.
func Apply(ctx context.Context, src Source, opts Options, schema Schema, withResponse bool, log Logger, each func(Batch) error) error {
	for batch, err := range Batches(ctx, src, opts, schema, withResponse, log) {
		if err == nil {
			err = each(batch)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
