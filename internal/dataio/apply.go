package dataio

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
	"owlreg/internal/genotype"
	"owlreg/internal/survival"
	"owlreg/internal/usage"
)

// Batch holds consecutive rows of new data. The receiver may keep it.
type Batch struct {
	// X has a column for each of the schema's features.
	X design.Storage
	// Intact is nil unless X is mapped from a file. It is then as Dataset.Intact.
	Intact func() error
	// Y is the response or its index in the schema's Classes, if it was asked for.
	Y []float64
	// Responses is nil unless several were asked for. Y is then the first.
	Responses [][]float64
	// Offset is nil unless the schema has one. Weights is nil unless the response
	// was asked for and the options name a column of weights.
	Offset, Weights []float64
	// Times is nil unless the response is a time to an event. Its stops are Y. If only Options.WithStrata
	// asked for it, it has nothing but the strata.
	Times *survival.Times
	// Labels has the row labels, if the file has any, and LabelName their header.
	// LabelsLast says that results show them in their last column, and not their first.
	Labels     []string
	LabelName  string
	LabelsLast bool
	// Incomplete is nil, or true of the rows that cannot be used: those that
	// lack the response or, under MissingDrop, a feature or any other column that is read.
	// Missing cells are 0.
	Incomplete []bool
}

// IsUsable reports whether a row is complete.
func (b *Batch) IsUsable(row int) bool { return b.Incomplete == nil || !b.Incomplete[row] }

// Stratum returns a row's place among the strata of the schema's Censoring, or 0 if they were not read.
func (b *Batch) Stratum(row int) int32 {
	if b.Times == nil {
		return 0
	}
	return b.Times.Stratum(row)
}

func (b *Batch) markIncomplete(row, rows int) {
	if b.Incomplete == nil {
		b.Incomplete = make([]bool, rows)
	}
	b.Incomplete[row] = true
}

// applier applies a schema to a file of new data, and yields the rows in batches.
type applier struct {
	*file
	schema       Schema
	opts         Options
	withResponse bool
	yield        func(Batch, error) bool

	// classes maps the key of each class to its place. It is nil for a numeric response.
	classes map[string]int
	// sheets are read before the data. lent binds the columns that the model takes from them, and joined are the
	// sheets that have those.
	sheets, joined sampleSheets
	lent           []*binding
	// labels are the columns that may be row labels. shown is the one that results show, or nil.
	labels []*labelColumn
	shown  *labelColumn
	// labelsLast is Batch.LabelsLast.
	labelsLast bool
	// hasZeros and hasCases say that a response of cases and controls has had a 0, and a 2.
	hasZeros, hasCases bool
	// variants is nil unless the model has some.
	variants *genotype.Storage
	// rows counts the rows delivered so far.
	rows int
	// hasWeight says that a usable row had a weight, and hasPositiveWeight that one was above 0.
	hasWeight, hasPositiveWeight bool
}

// errStopped ends a scan when the loop over Batches has been left.
var errStopped = errors.New("no more batches are wanted")

// Batches reads new data as the schema's training data was read, and yields all its
// rows in order. An error ends the sequence. Rows are streamed, so batches may come
// before an error that lies further on.
//
// Only the columns that the schema uses must be in the file. The options that concern
// only training are ignored, as is RowWeights unless withResponse is set.
func Batches(ctx context.Context, src Source, opts Options, schema Schema, withResponse bool, log Logger) iter.Seq2[Batch, error] {
	return func(yield func(Batch, error) bool) {
		a := &applier{schema: schema, opts: opts, withResponse: withResponse, yield: yield}
		if err := a.run(ctx, src, log); err != nil && !errors.Is(err, errStopped) {
			yield(Batch{}, err)
		}
	}
}

func (a *applier) run(ctx context.Context, src Source, log Logger) (err error) {
	opts, schema := &a.opts, a.schema
	opts.Features, opts.Drop, opts.Categorical, opts.Unpenalized, opts.Fold, opts.RowGroup = nil, nil, nil, nil, "", ""
	opts.Covariates = nil
	if !a.withResponse {
		opts.RowWeights = ""
	}
	if err := cmp.Or(opts.check(src), a.checkTimeFlags()); err != nil {
		return err
	}
	if opts.Offset != "" && schema.Offset == "" {
		return usage.Errorf("--offset has no meaning for this model, which was fitted without an offset; leave it out")
	}
	if opts.Missing == MissingMean && schema.Sparse && schema.Missing == "" {
		return usage.Errorf("--missing mean needs the training means, which a model of sparse data does not keep; use --missing drop")
	}
	if schema.Classes != nil {
		if a.classes, err = schema.levelIndex(schema.Classes); err != nil {
			return err
		}
	}
	if a.file, err = openFile(ctx, src, *opts, a.expectation(), log); err != nil {
		return err
	}
	defer a.close()
	if err := a.readSheets(ctx, src.Stdin); err != nil {
		return err
	}
	if err := a.start(ctx, *opts, a.expectation()); err != nil {
		return err
	}
	if a.format.kind == indexedFile {
		err = a.applyIndexed()
	} else {
		err = a.applyColumns()
	}
	switch {
	case err != nil:
		return err
	case a.rows == 0:
		return a.in.Errorf(0, "the file has no rows of data")
	}
	if err = cmp.Or(a.joined.finish(), a.checkCases()); err == nil && a.hasWeight && !a.hasPositiveWeight {
		return a.allWeightsZero(opts.RowWeights)
	}
	return err
}

func (a *applier) expectation() expectation {
	expect := expectation{layout: a.schema.Layout, schema: &a.schema, sheets: a.sheets, na: a.knownNA()}
	if a.schema.Layout != Named {
		// Names such as 7 could be in a row of data by chance.
		expect.names = []string{a.targetName()}
		return expect
	}
	for _, feature := range a.schema.Features {
		expect.names = append(expect.names, feature.Column)
	}
	if len(expect.names) == 0 || a.needsTarget() {
		expect.names = append(expect.names, a.targetName())
	}
	times := a.timeColumns()
	for _, name := range []string{a.offsetName(), a.opts.RowWeights, a.opts.ID, times.Event, times.Start, times.Strata} {
		if name != "" {
			expect.names = append(expect.names, name)
		}
	}
	return expect
}

// knownNA returns the training run's spellings of a missing value, unless others are given.
func (a *applier) knownNA() []string {
	if len(a.opts.NA) > 0 {
		return nil
	}
	return a.schema.NA
}

func (a *applier) policy() MissingPolicy {
	return cmp.Or(a.opts.Missing, a.schema.Missing, MissingError)
}

// offsetName is empty if the model has no offset.
func (a *applier) offsetName() string { return cmp.Or(a.opts.Offset, a.schema.Offset) }

func (a *applier) targetName() string { return cmp.Or(a.opts.Target, a.schema.Target) }

// needsTarget reports whether the response must be found in the data file.
func (a *applier) needsTarget() bool { return a.withResponse && a.sheets.withTarget() == nil }

func (a *applier) unknownClass(name string) string {
	if a.schema.Classes == nil {
		return cell.Quote(name) + " is not a number, as the model's response is; check that this is the right column"
	}
	message := cell.Quote(name) + " is not one of the model's classes (" + cell.ListQuoted(a.schema.Classes) + "); "
	if guess := didYouMean(name, a.schema.Classes); guess != "" {
		return message + guess + " Correct it in the file, or treat it as missing with --na"
	}
	return message + "correct it, or treat it as missing with --na"
}

// present returns a copy of a response with 0 for each missing value, whose row it marks as incomplete.
func (b *Batch) present(y []float64) []float64 {
	values := make([]float64, len(y))
	for i, value := range y {
		if isPresent(value) {
			values[i] = value
		} else {
			b.markIncomplete(i, len(y))
		}
	}
	return values
}

// deliver completes a batch with its features, and yields it.
func (a *applier) deliver(batch Batch, rows int, columns []design.Column) error {
	if rows == 0 {
		return nil
	}
	a.rows += rows
	for i, weight := range batch.Weights {
		if batch.IsUsable(i) {
			a.hasWeight, a.hasPositiveWeight = true, a.hasPositiveWeight || weight > 0
		}
	}
	if a.variants == nil {
		batch.X = design.NewMatrix(rows, columns)
	} else {
		batch.X, batch.Intact = a.variants.After(columns[:a.schema.firstVariant()]), a.fileSet.intact
	}
	if !a.yield(batch, nil) {
		return errStopped
	}
	return nil
}
