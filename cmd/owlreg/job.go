package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"owlreg/internal/cv"
	"owlreg/internal/dataio"
	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/format"
	"owlreg/internal/dataio/sums"
	"owlreg/internal/estimator"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/modelfile"
	"owlreg/internal/penalty"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/usage"
)

// jobKind says how a command that fits models differs from the others.
type jobKind struct {
	name string
	// followsGrid is set if it fits at several strengths, which leaves none to be estimated.
	followsGrid bool
	// compares is set if it takes lists of the model's parameters, and keeps only the best fit.
	compares bool
	// dividesRows is set if it holds rows out, or takes them to be independent, whatever the strength.
	dividesRows bool
	// tests is set if it gives standard errors to a fit with no penalty.
	tests bool
}

// job is what fit, path, cv and export share: their flags, estimator and output files.
type job struct {
	*app
	kind jobKind
	modelFlags
	outputs
	// options are as they were given. resolved also has the layout that load detected.
	options, resolved dataio.Options
	all               bool
	// validation is the path of cv's held-out rows, or empty.
	validation string

	// checked is set by check, and estimator by load.
	checked       *estimator.Checked
	estimator     *estimator.Estimator
	began, loaded time.Time
}

func (j *job) addFlags(flags *pflag.FlagSet) {
	closeSection(flags, "")
	addTrainingDataFlags(flags, &j.options)
	closeSection(flags, "Data")
	j.add(flags, j.kind.compares)
	flags.BoolVar(&j.all, "all", false, "list the zero coefficients too")
	j.addTraceAndPlotFlags(flags)
	j.config.Seed = flags.Uint64("seed", 1, "`seed` of the random folds, and of a random orbit")
	closeSection(flags, "")
	if j.kind.followsGrid {
		j.addGrid(flags)
	}
}

// check completes the Config, and finds the faults of a command's flags that need no data to be seen.
func (j *job) check(ctx context.Context) (err error) {
	if err := j.completeLoss(); err != nil {
		return err
	}
	if err := j.complete(ctx, j.app); err != nil {
		return err
	}
	j.checked, err = j.config.Check()
	switch {
	case err != nil:
		return err
	case !j.kind.compares && (len(j.checked.Candidates) > 1 || len(j.config.Relax) > 1):
		return usage.Errorf("%s takes one value for each parameter of the model: use cv to compare several", j.kind.name)
	case j.kind.followsGrid && j.config.EstimateAlpha:
		return usage.Errorf("--alpha estimate gives one alpha: use it with fit")
	case j.options.RowGroup != "" && !j.dividesRows() && j.validation == "":
		return usage.Errorf("--group-column has no meaning here: %s uses folds only to choose the strength, if none is given", j.kind.name)
	case (j.options.Time != "" || j.config.MaxTerms != 0 || j.config.Nested == estimator.Nest) && !j.kind.followsGrid && !j.config.ChoosesByCV():
		return usage.Errorf("--time-column, --nested and --max-terms have no meaning here: %s uses them only to choose the strength, if none is given", j.kind.name)
	case j.options.Time != "" && (j.options.Fold != "" || j.options.RowGroup != "" || j.config.Repeats != 0):
		return usage.Errorf("--time-column sets the folds, so --repeats, --group-column and --fold-column have no meaning")
	}
	return j.checkBaselineFlag(j.options.Event != "")
}

// dividesRows reports whether the work depends on which rows belong together.
func (j *job) dividesRows() bool {
	return j.validation == "" && (j.kind.dividesRows || j.testsTerms() || !j.kind.followsGrid && j.config.ChoosesByCV())
}

// testsTerms reports whether the job gives its terms standard errors: whether nothing but the data holds them back.
func (j *job) testsTerms() bool {
	settings := j.checked.Candidates[0]
	return j.kind.tests && settings.Mode == penalty.Tikhonov && slices.Equal(j.config.Strengths, []float64{0}) && !settings.Constraints.Given()
}

// completeLoss makes the loss Cox if there is a column of events, and refuses the flags that do not go with that.
func (j *job) completeLoss() error {
	hasEvent := j.options.Event != ""
	if err := cmp.Or(model.CheckEventLoss(loss.Named(j.config.Loss), hasEvent), j.options.CheckTimes()); err != nil {
		return err
	}
	if hasEvent {
		j.config.Loss = loss.Cox.Name
	} else if j.config.Ties != "" {
		return usage.Errorf("--ties is for Cox regression: name the column of events with --event")
	}
	return nil
}

// load opens the outputs, reads the data and makes the estimator. Streaming says what the work
// needs of rows that are too many to keep. Follow it with discard.
func (j *job) load(ctx context.Context, path string, streaming *sums.Streaming) error {
	if err := j.claimStdin(append([]string{path, j.validation}, j.options.SampleSheets...)...); err != nil {
		return err
	}
	if err := j.open(slices.Concat(j.inputs(), []string{path}, format.Companions(path))); err != nil {
		return err
	}
	return j.read(ctx, path, streaming)
}

// sharesSheet reports whether the sample sheets describe the validation rows as well as the data.
func (j *job) sharesSheet() bool { return j.validation != "" && len(j.options.SampleSheets) > 0 }

// read is the part of load that follows the opening of the outputs.
func (j *job) read(ctx context.Context, path string, streaming *sums.Streaming) error {
	j.log.begin("reading")
	j.began, j.options.Threads, j.options.Stream = time.Now(), j.threads, streaming
	j.options.SharedSheet = j.sharesSheet()
	j.options.AllLevels = j.options.AllLevels || j.config.NoIntercept
	j.options.Fit = check.Fit{
		Loss: loss.Named(j.config.Loss), DividesRows: j.dividesRows(), HasNoPenalty: j.testsTerms(),
		IsRestricted: j.config.NoIntercept || j.checked.Candidates[0].Constraints.Given() || j.config.Penalty.Orbit != "",
	}
	j.options.NoCases = j.config.Loss == loss.Poisson.Name || j.config.Loss == loss.Multinomial.Name
	set, resolved, err := dataio.LoadAndResolve(ctx, j.source(path), j.options, j.log)
	if err != nil {
		return err
	}
	j.loaded, j.intact, j.resolved = time.Now(), set.Intact, resolved
	j.log.begin("fitting")
	data, err := model.NewData(set, loss.Named(j.config.Loss).WithTies(j.config.Ties), j.log)
	if err != nil {
		return err
	}
	if j.estimator, err = estimator.New(j.checked, data, j.log); err != nil {
		return err
	}
	j.estimator.Threads, j.estimator.Step, j.estimator.BeforeFinal = j.threads, j.log.step, j.beforeFinal
	if j.traceFile.File != nil {
		j.beginTrace()
	}
	return nil
}

// beginTrace has the final fits traced. If there are several, a column tells them apart.
func (j *job) beginTrace() {
	column := ""
	if j.kind.followsGrid && !j.kind.compares {
		column = j.config.Mode.Column()
	}
	j.trace = report.NewTrace(j.traceFile, column)
	j.estimator.Trace = j.trace.Add
}

// inputs lists the files that the flags name, which no output may replace.
func (j *job) inputs() []string {
	return slices.Concat(j.options.SampleSheets, []string{j.validation, j.options.Keep}, format.Companions(j.validation), j.filesRead)
}

// beforeFinal comes before the fits that are printed. It says what the user should know about
// the scores, if there are any, and about the columns.
func (j *job) beforeFinal(ctx context.Context, scores *cv.Result) error {
	if scores != nil {
		j.warnOfGrid(scores)
		j.log.begin("refitting")
	}
	problem, err := j.estimator.Problem(ctx)
	if err != nil {
		return err
	}
	j.noteZero(problem.Constant(j.estimator.Candidates[0].Penalty), "constant column")
	j.noteZero(problem.Redundant(), "redundant unpenalised column")
	j.noteCollinearGroups(problem)
	if rows, weight := problem.Size(); j.config.Penalty.Sequence == penalty.Gaussian && weight < float64(rows)/2 {
		j.log.Warn(fmt.Sprintf("the row weights are frequencies, so --sequence gaussian takes their sum, %.6g, for the number of rows; scale them to sum to %d if they are shares", weight, rows))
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
	if err := j.estimator.Data.Intact(); err != nil {
		return c, err
	}
	problem, err := j.estimator.Problem(ctx)
	if err != nil {
		return c, err
	}
	j.warnOfFits(fits)
	return c, j.write(ctx, figure, func() *modelfile.File {
		return modelfile.New(fits[0], problem.Empty(), j.estimator.Data, j.options.RowWeights, j.exactBaseline)
	})
}
