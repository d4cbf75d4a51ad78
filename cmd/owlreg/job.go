package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"owlreg/internal/algos"
	"owlreg/internal/dataio"
	"owlreg/internal/model"
	"owlreg/internal/report"
	"owlreg/internal/usage"
)

// job is what fit, path and cv share: their flags, data and output files.
type job struct {
	*app
	modelFlags
	options              dataio.Options
	modelPath, tracePath string
	all                  bool
	seed                 uint64

	candidates           []model.Settings
	data                 *dataio.Dataset
	modelFile, traceFile *dataio.Output
	trace                *report.Trace
	began, loaded        time.Time
}

func (j *job) addFlags(flags *pflag.FlagSet, gridOfParameters bool) {
	addTrainingDataFlags(flags, &j.options)
	j.add(flags, gridOfParameters)
	flags.BoolVar(&j.all, "all", false, "list the zero coefficients too")
	flags.StringVar(&j.tracePath, "trace", "", "write a row for each iteration to this CSV `file`")
	flags.Uint64Var(&j.seed, "seed", 1, "`seed` of the random folds")
}

func (j *job) addModelFlag(flags *pflag.FlagSet) {
	flags.StringVarP(&j.modelPath, "model", "o", "", "save the model to this JSON `file`")
}

// check finds the faults of the flags. one names the command if it takes only one
// value of each parameter.
func (j *job) check(one string) (err error) {
	if j.candidates, err = j.modelFlags.candidates(); err == nil && one != "" && len(j.candidates) > 1 {
		return usage.Errorf("%s takes one value for each of the penalty's parameters: use cv to compare several", one)
	}
	return err
}

// load opens the outputs and reads the data. Follow it with discard.
func (j *job) load(ctx context.Context, path string) (err error) {
	if err := j.openOutputs(append(j.options.Files(), path, j.weightsFile)); err != nil {
		return err
	}
	j.log.begin("reading")
	j.began, j.options.Threads = time.Now(), j.threads
	if j.data, err = dataio.Load(ctx, j.source(path), j.options, j.log); err != nil {
		return err
	}
	j.loaded = time.Now()
	j.log.begin("fitting")
	if err := j.checkResponse(); err != nil {
		return err
	}
	for c := range j.candidates {
		settings := &j.candidates[c]
		settings.Loss = model.Squared
		if settings.Penalty, err = settings.Penalty.Resolve(j.data.Schema.Len()); err != nil {
			return err
		}
	}
	return nil
}

func (j *job) checkResponse() error {
	switch schema := j.data.Schema; {
	case schema.Classes == nil:
	case len(schema.Classes) != 2:
		return fmt.Errorf("the response %q is text with %s, and the squared loss needs numbers: choose another with --target",
			schema.Target, report.Count(len(schema.Classes), "value"))
	case j.settings.Loss == "":
		return usage.Errorf("the response %q is text: add --loss squared to fit its two values as 0 and 1", schema.Target)
	default:
		j.log.Note(fmt.Sprintf("the response is 0 for %q and 1 for %q", schema.Classes[0], schema.Classes[1]))
	}
	return nil
}

func (j *job) openOutputs(inputs []string) (err error) {
	taken := map[string]bool{}
	for _, output := range []struct {
		path string
		file **dataio.Output
	}{{j.modelPath, &j.modelFile}, {j.tracePath, &j.traceFile}} {
		if output.path == "" {
			continue
		}
		absolute, _ := filepath.Abs(output.path)
		if taken[absolute] {
			return usage.Errorf("%s is named for two outputs: give each its own file", output.path)
		}
		taken[absolute] = true
		if *output.file, err = dataio.NewOutput(output.path, inputs...); err != nil {
			return err
		}
	}
	return nil
}

func (j *job) discard() {
	j.modelFile.Discard()
	j.traceFile.Discard()
}

// prepare makes the problem of all the rows.
func (j *job) prepare(ctx context.Context) (*model.Problem, error) {
	return model.Prepare(ctx, j.data, nil, j.settings.Preparation, j.threads)
}

// fitter returns the Fitter of the final results, which is the one that is traced.
// strengthColumn is as for report.NewTrace.
func (j *job) fitter(problem *model.Problem, settings model.Settings, strengthColumn string) *model.Fitter {
	j.noteConstant(problem.Constant())
	fitter := problem.Fitter(settings)
	if j.traceFile != nil {
		j.trace = report.NewTrace(j.traceFile, strengthColumn)
		fitter.Trace = j.trace.Add
	}
	return fitter
}

func (j *job) noteConstant(features []int) {
	const shown = 5
	var names []string
	for _, feature := range features[:min(len(features), shown)] {
		names = append(names, fmt.Sprintf("%q", j.data.Schema.Name(feature)))
	}
	if len(features) > shown {
		names = append(names, "...")
	}
	if len(features) > 0 {
		j.log.Note(fmt.Sprintf("coefficient 0 for %s: %s", report.Count(len(features), "constant column"), strings.Join(names, ", ")))
	}
}

// finish warns of fits that missed the tolerance, writes the output files, with
// the first fit as the model, and returns what a report needs.
func (j *job) finish(fits ...*model.Fit) (report.Context, error) {
	c := report.Context{Schema: j.data.Schema, All: j.all, Seconds: report.Seconds{
		Read: j.loaded.Sub(j.began).Seconds(), Solve: time.Since(j.loaded).Seconds(),
	}}
	var missed []*model.Fit
	for _, fit := range fits {
		if !fit.Converged() {
			missed = append(missed, fit)
		}
	}
	if len(fits) == 1 {
		j.warnUnconverged("the fit did not converge", missed)
	} else {
		j.warnUnconverged(fmt.Sprintf("%d of %d steps did not converge", len(missed), len(fits)), missed)
	}
	if j.trace != nil {
		if err := j.trace.Close(); err != nil {
			return c, err
		}
		if err := j.traceFile.Commit(); err != nil {
			return c, err
		}
	}
	if j.modelFile == nil {
		return c, nil
	}
	if err := report.WriteJSON(j.modelFile, model.NewFile(fits[0], j.data.Schema)); err != nil {
		return c, err
	}
	return c, j.modelFile.Commit()
}

// warnUnconverged gives the cause and remedy for the worst of the missed fits, if any.
func (j *job) warnUnconverged(headline string, missed []*model.Fit) {
	if len(missed) == 0 {
		return
	}
	worst := missed[0]
	for _, fit := range missed {
		if fit.Gap.Value > worst.Gap.Value {
			worst = fit
		}
	}
	measure := "gap"
	if !worst.Gap.Certified {
		measure = "relative gradient"
	}
	remedy := map[algos.Stop]string{
		algos.IterationLimit: "raise --max-iter or --tol",
		algos.TimeLimit:      "raise --max-time or --tol",
		algos.Stalled:        "rounding error allows no less, so raise --tol or regularise more",
	}[worst.Stop]
	j.unconverged = true
	j.log.Warn(fmt.Sprintf("%s: at %s %.6g the %s is %.2g after %s, above the tolerance %g; %s",
		headline, worst.Settings.Mode.Strength(), worst.Strength, measure, worst.Gap.Value,
		report.Count(worst.Iterations, "iteration"), worst.Settings.Limits.Tolerance, remedy))
}
