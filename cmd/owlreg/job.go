package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"owlreg/internal/dataio"
	"owlreg/internal/estimator"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/usage"
)

// job is what fit, path, cv and export share: their flags, estimator and output files.
type job struct {
	*app
	modelFlags
	outputs
	options dataio.Options
	all     bool
	// validation is the path of cv's held-out rows, or empty.
	validation string

	// checked is set by check, and estimator by load.
	checked       *estimator.Checked
	estimator     *estimator.Estimator
	began, loaded time.Time
}

func (j *job) addFlags(flags *pflag.FlagSet, gridOfParameters bool) {
	closeSection(flags, "")
	addTrainingDataFlags(flags, &j.options)
	closeSection(flags, "Data")
	j.add(flags, gridOfParameters)
	flags.BoolVar(&j.all, "all", false, "list the zero coefficients too")
	j.addTraceAndPlotFlags(flags)
	j.config.Seed = flags.Uint64("seed", 1, "`seed` of the random folds, and of a random orbit")
	closeSection(flags, "")
}

// check completes the Config, and finds the faults of a command's flags that need no data to be seen.
func (j *job) check(ctx context.Context, command string) (err error) {
	if err := j.complete(ctx, j.app); err != nil {
		return err
	}
	j.checked, err = j.config.Check()
	switch {
	case err != nil:
		return err
	case command != "cv" && (len(j.checked.Candidates) > 1 || len(j.config.Relax) > 1):
		return usage.Errorf("%s takes one value for each parameter of the model: use cv to compare several", command)
	case (command == "path" || command == "cv") && j.config.EstimateAlpha:
		return usage.Errorf("--alpha estimate gives one alpha: use it with fit")
	}
	return nil
}

// load opens the outputs, reads the data and makes the estimator. Streaming says what the work
// needs of rows that are too many to keep. Follow it with discard.
func (j *job) load(ctx context.Context, path string, streaming *dataio.Streaming) error {
	if err := j.claimStdin(path, j.validation, j.options.Response); err != nil {
		return err
	}
	if err := j.open(append(j.inputs(), path)); err != nil {
		return err
	}
	j.log.begin("reading")
	j.began, j.options.Threads, j.options.Stream = time.Now(), j.threads, streaming
	set, err := dataio.Load(ctx, j.source(path), j.options, j.log)
	if err != nil {
		return err
	}
	j.loaded = time.Now()
	j.log.begin("fitting")
	data, err := model.NewData(set, loss.Named(j.config.Loss), j.log)
	if err != nil {
		return err
	}
	if j.estimator, err = estimator.New(j.checked, data, j.log); err != nil {
		return err
	}
	j.estimator.Threads, j.estimator.Step = j.threads, j.log.step
	return nil
}

// inputs lists the files that the flags name, which no output may replace.
func (j *job) inputs() []string {
	return slices.Concat(j.options.Files(), j.filesRead, []string{j.validation})
}

// beginFinal comes before the fits that are printed. It says what the user should know about
// the columns, and starts the trace. strengthColumn is as for report.NewTrace.
func (j *job) beginFinal(ctx context.Context, strengthColumn string) error {
	problem, err := j.estimator.Problem(ctx)
	if err != nil {
		return err
	}
	j.noteZero(problem.Constant(j.estimator.Candidates[0].Penalty), "constant column")
	j.noteZero(problem.Redundant(), "redundant unpenalised column")
	if rows, weight := problem.Size(); j.config.Penalty.Sequence == penalty.Gaussian && weight < float64(rows)/2 {
		j.log.Warn(fmt.Sprintf("the row weights are frequencies, so --sequence gaussian takes their sum, %.6g, for the number of rows; scale them to sum to %d if they are shares", weight, rows))
	}
	if j.traceFile.File != nil {
		j.trace = report.NewTrace(j.traceFile, strengthColumn)
		j.estimator.Trace = j.trace.Add
	}
	return nil
}

func (j *job) noteZero(features []int, kind string) {
	const shown = 5
	var names []string
	for _, feature := range features[:min(len(features), shown)] {
		names = append(names, fmt.Sprintf("%q", j.estimator.Data.Schema.Name(feature)))
	}
	if len(features) > shown {
		names = append(names, "...")
	}
	if len(features) > 0 {
		j.log.Note(fmt.Sprintf("coefficient 0 for %s: %s", report.Count(len(features), kind), strings.Join(names, ", ")))
	}
}

// finish warns of doubtful fits, writes the output files, with the first fit as
// the model, and returns what a report needs.
func (j *job) finish(ctx context.Context, figure func() plot.Figure, fits ...*model.Fit) (report.Context, error) {
	c := report.Context{Schema: j.estimator.Data.Schema, All: j.all, Seconds: report.Seconds{
		Read: j.loaded.Sub(j.began).Seconds(), Solve: time.Since(j.loaded).Seconds(),
	}}
	j.warnOfFits(fits)
	return c, j.write(ctx, figure, func() *model.File { return model.NewFile(fits[0], j.estimator.Data, j.options.RowWeights) })
}
