package dataio

import (
	"context"
	"errors"
	"iter"
)

// Batches is temporary.
func Batches(ctx context.Context, src Source, opts Options, schema Schema, withResponse bool, log Logger) iter.Seq2[Batch, error] {
	return func(yield func(Batch, error) bool) {
		stop := errors.New("stop")
		err := Apply(ctx, src, opts, schema, withResponse, log, func(b Batch) error {
			if !yield(b, nil) {
				return stop
			}
			return nil
		})
		if err != nil && !errors.Is(err, stop) {
			yield(Batch{}, err)
		}
	}
}

// Silent is a Logger that drops every message.
type Silent struct{}

// Note does nothing.
func (Silent) Note(string) {}

// Warn does nothing.
func (Silent) Warn(string) {}
