package dataio

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"owlreg/internal/dataio/encode"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// errStopped ends a scan when the loop over Batches has been left.
var errStopped = errors.New("no more batches are wanted")

// Batches reads new data as the schema's training data was read, and yields all its
// rows in order. An error ends the sequence. Rows are streamed, so batches may come
// before an error that lies further on.
//
// Only the columns that the schema uses must be in the file. The options that concern
// only training are ignored, as is RowWeights unless the response is needed.
func Batches(ctx context.Context, src Source, opts Options, schema dataset.Schema, need roles.Need, log wording.Logger) iter.Seq2[dataset.Batch, error] {
	return func(yield func(dataset.Batch, error) bool) {
		err := readNewData(ctx, src, opts, &schema, need, log, func(batch dataset.Batch) error {
			if !yield(batch, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(dataset.Batch{}, cmp.Or(ctx.Err(), fault.Gather(err)))
		}
	}
}

func readNewData(ctx context.Context, src Source, opts Options, schema *dataset.Schema, need roles.Need, log wording.Logger, each func(dataset.Batch) error) error {
	opts.Features, opts.Drop, opts.Categorical, opts.Unpenalized, opts.Covariates = nil, nil, nil, nil, nil
	opts.Fold, opts.Time, opts.RowGroup, opts.Transform, opts.MinMAF, opts.MaxMissing = "", "", "", "", 0, nil
	opts.Positive, opts.Accept = "", slices.Concat(opts.Accept, schema.Accepted)
	if err := checkForModel(opts, schema, need); err != nil {
		return err
	}
	opts.ExactLevels = schema.KeepsCase && opts.SampleSheets != nil
	t, file, err := openStudy(ctx, src, opts, opts.roles().ForModel(schema, need), schema, log)
	if err != nil {
		return err
	}
	defer file.Close()
	plan, err := roles.Bind(t, schema, opts.roles(), need)
	if err != nil {
		return err
	}
	frame := encode.NewFrame(t, plan, encode.Options{
		Model: schema, Missing: cmp.Or(opts.Missing, schema.Missing, dataset.MissingError), Transform: schema.Transform,
		EventValues: opts.EventValues, ExactLevels: schema.KeepsCase, Accepted: opts.Accept, Threads: 1,
		FillsVariants: opts.Missing == dataset.MissingMean,
	})
	if err := cmp.Or(frame.Faults()...); err != nil {
		return err
	}
	// The last batch waits for the checks, so that a small file which they refuse gives no results.
	var last *dataset.Batch
	err = t.Scan(table.Request{Modes: frame.Modes(), Keep: true}, func(b *table.Batch) error {
		if last != nil {
			if err := each(*last); err != nil {
				return err
			}
		}
		batch, err := frame.Batch(b)
		last = &batch
		return err
	})
	switch {
	case err != nil:
		return err
	case frame.Seen() == 0:
		return t.Source.Errorf(0, "the file has no rows of data")
	}
	if err := frame.FinishNewData(); err != nil {
		return err
	}
	return each(*last)
}

// checkForModel refuses the options that a model has no use for.
func checkForModel(o Options, schema *dataset.Schema, need roles.Need) error {
	switch c := schema.Censoring; {
	case c == nil && (o.Event != "" || o.EventValues != nil || o.Start != "" || o.Strata != ""):
		return usage.Errorf("--event, --event-value, --start and --strata have no meaning for this model, whose response is not a time to an event; leave them out")
	case o.Strata != "" && need != roles.WithResponse && c.Strata == "":
		return usage.Errorf("--strata has no meaning for this model, which was fitted without strata; leave it out")
	case o.Offset != "" && schema.Offset == "":
		return usage.Errorf("--offset has no meaning for this model, which was fitted without an offset; leave it out")
	case o.Missing == dataset.MissingMean && schema.Sparse && schema.Missing == "":
		return usage.Errorf("--missing mean needs the training means, which a model of sparse data does not keep; use --missing drop")
	}
	return nil
}
