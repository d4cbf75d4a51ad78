package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"owlreg/internal/dataio"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/shard"
	"owlreg/internal/usage"
)

// job is what fit, path and cv share: their flags, data and output files.
type job struct {
	*app
	modelFlags
	outputs
	command string // its name
	options dataio.Options
	all     bool
	seed    uint64
	folding foldFlags
	part    shard.Part // of a cv
	// crossValidates is set, before the data is read, if it will be split.
	crossValidates bool

	candidates    []model.Settings
	data          *model.Data
	began, loaded time.Time
}

func (j *job) addFlags(flags *pflag.FlagSet, gridOfParameters bool) {
	closeSection(flags, "")
	addTrainingDataFlags(flags, &j.options)
	closeSection(flags, "Data")
	j.add(flags, gridOfParameters)
	flags.BoolVar(&j.all, "all", false, "list the zero coefficients too")
	j.addTraceAndPlotFlags(flags)
	flags.Uint64Var(&j.seed, "seed", 1, "`seed` of the random folds, and of a random orbit")
	closeSection(flags, "")
}

// check finds the faults of a command's flags that need no data to be seen.
func (j *job) check(ctx context.Context, command string) (err error) {
	j.command, j.spec.RandomSeed = command, j.seed
	if j.candidates, err = j.modelFlags.candidates(ctx, j.app); err != nil {
		return err
	}
	switch {
	case command != "cv" && (len(j.candidates) > 1 || len(j.relax) > 1):
		return usage.Errorf("%s takes one value for each parameter of the model: use cv to compare several", command)
	case (command == "path" || command == "cv") && j.estimate:
		return usage.Errorf("--alpha estimate gives one alpha: use it with fit")
	}
	return j.checkLoss(cmp.Or(j.loss, loss.Squared))
}

func (j *job) checkLoss(name loss.Name) error {
	if j.estimate && (j.spec.Name != "slope" || name != loss.Squared || j.constraints.Given()) {
		return usage.Errorf("--alpha estimate is for --penalty slope with the squared loss and no constraints: otherwise choose alpha with cv")
	}
	return j.settings.CheckLoss(name)
}

// load opens the outputs and reads the data. Follow it with discard.
func (j *job) load(ctx context.Context, path string) error {
	if err := j.claimStdin(path, j.folding.validation, j.options.Response); err != nil {
		return err
	}
	if err := j.open(append(j.inputs(), path)); err != nil {
		return err
	}
	if err := j.read(ctx, path); err != nil {
		return err
	}
	constraints, err := j.constraints.Resolve(j.data.Schema, j.data.Unpenalized)
	if err = cmp.Or(err, j.checkLoss(j.data.Loss)); err != nil {
		return err
	}
	for c := range j.candidates {
		j.candidates[c].Constraints = constraints
		if j.candidates[c].Penalty, err = j.candidates[c].Penalty.Resolve(j.data.Penalized()); err != nil {
			return err
		}
	}
	return j.data.CheckConstraints(constraints)
}

// inputs lists the files that the flags name, which no output may replace.
func (j *job) inputs() []string {
	return slices.Concat(j.options.Files(), j.filesRead, []string{j.folding.validation})
}

// soleFitter returns the Fitter of all the rows, for a command with one candidate.
func (j *job) soleFitter(ctx context.Context, strengthColumn string) (*model.Fitter, error) {
	problem, err := model.Prepare(ctx, j.data, nil, j.settings.Preparation, j.threads)
	if err != nil {
		return nil, err
	}
	settings := j.candidates[0]
	if j.relax != nil {
		settings.Relax = j.relax[0]
	}
	return j.fitter(problem, settings, strengthColumn), nil
}

// fitter returns the Fitter of the final results, which is the one that is traced.
// strengthColumn is as for report.NewTrace.
func (j *job) fitter(problem *model.Problem, settings model.Settings, strengthColumn string) *model.Fitter {
	j.noteZero(problem.Constant(settings.Penalty), "constant column")
	j.noteZero(problem.Redundant(), "redundant unpenalised column")
	if rows, weight := problem.Size(); settings.Penalty.Sequence == penalty.Gaussian && weight < float64(rows)/2 {
		j.log.Warn(fmt.Sprintf("the row weights are frequencies, so --sequence gaussian takes their sum, %.6g, for the number of rows; scale them to sum to %d if they are shares", weight, rows))
	}
	fitter := problem.Fitter(settings)
	if j.traceFile.Output != nil {
		j.trace = report.NewTrace(j.traceFile, strengthColumn)
		fitter.Trace = j.trace.Add
	}
	return fitter
}

func (j *job) noteZero(features []int, kind string) {
	const shown = 5
	var names []string
	for _, feature := range features[:min(len(features), shown)] {
		names = append(names, fmt.Sprintf("%q", j.data.Schema.Name(feature)))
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
	c := report.Context{Schema: j.data.Schema, All: j.all, Seconds: report.Seconds{
		Read: j.loaded.Sub(j.began).Seconds(), Solve: time.Since(j.loaded).Seconds(),
	}}
	j.warnOfFits(fits)
	return c, j.write(ctx, figure, func() *model.File { return model.NewFile(fits[0], j.data, j.options.RowWeights) })
}
