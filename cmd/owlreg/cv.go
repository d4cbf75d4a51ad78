package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"owlreg/internal/cv"
	"owlreg/internal/dataio"
	"owlreg/internal/model"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/usage"
)

// cvFlags are the flags of cv alone. Each is zero if it was not given.
type cvFlags struct {
	folds, repeats int
	validation     string
	metric         cv.Metric
	rule           cv.Rule
}

func newCVCommand(app *app) *cobra.Command {
	j, own := &job{app: app}, cvFlags{rule: cv.Best}
	command := &cobra.Command{
		Use:   "cv DATA",
		Short: "Choose parameters by cross-validation, then refit on all rows",
		Long: `Score a grid of strengths, and of the penalty's parameters, on held-out rows.
Print the grid, and refit the chosen setting on all rows.`,
		Example: `  owlreg cv data.csv -y outcome -o model.json --plot cv.svg
  owlreg cv data.csv -y outcome --q 0.05,0.1,0.2 --relax 0,0.5,1 --rule 1se
  owlreg cv data.csv -y diagnosis --metric auc --group-column patient --repeats 5
  owlreg cv train.svm --penalty k-support --k 1,5,20 --validation test.svm`,
		Args: namedArgs("DATA"),
		RunE: func(command *cobra.Command, args []string) error { return runCV(command.Context(), j, own, args[0]) },
	}
	flags := command.Flags()
	j.addFlags(flags, true)
	j.addGrid(flags)
	flags.Var(parsed(&own.folds, wholeNumber(2, math.MaxInt32)), "folds", "deal the rows into `n` random folds (default: 10)")
	flags.Var(parsed(&own.repeats, wholeNumber(1, 10_000)), "repeats", "deal them `n` times (default: 1)")
	flags.StringVar(&j.options.Group, "group-column", "", "keep the rows that share a value of this `column` in one fold")
	flags.StringVar(&j.options.Fold, "fold-column", "", "make a fold of each value of this `column`")
	flags.StringVar(&own.validation, "validation", "", "score on the rows of this `file`, not on folds")
	flags.Var(choice(&own.metric, cv.Metrics...), "metric", "the score's `name`: "+usage.Or(cv.Metrics)+" (default: mse for the squared loss, else deviance)")
	flags.Var(choice(&own.rule, cv.Best, cv.OneSE), "rule",
		"`best|1se`: refit the best setting, or the most regularised within one standard error of it (default: best)")
	j.addModelFlag(flags)
	return command
}

func (own cvFlags) check(options dataio.Options, path string) error {
	dealt := own.folds != 0 || own.repeats != 0 || options.Group != ""
	switch {
	case own.validation != "" && (dealt || options.Fold != ""):
		return usage.Errorf("--validation replaces the folds, so --folds, --repeats, --group-column and --fold-column have no meaning")
	case options.Fold != "" && dealt:
		return usage.Errorf("--fold-column sets the folds, so --folds, --repeats and --group-column have no meaning")
	case own.validation == "-" && path == "-":
		return usage.Errorf("DATA and --validation cannot both come from standard input")
	case own.validation != "" && options.Response != "":
		return usage.Errorf("--validation needs a file that holds its own response, so it does not go with --response")
	}
	return nil
}

func runCV(ctx context.Context, j *job, own cvFlags, path string) error {
	if err := cmp.Or(j.check("cv"), own.check(j.options, path)); err != nil {
		return err
	}
	defer j.discard()
	if err := j.load(ctx, path, own.validation); err != nil {
		return err
	}
	result, fit, err := j.crossValidate(ctx, own)
	if err != nil {
		return err
	}
	c, err := j.finish(ctx, func() plot.Figure { return report.CVFigure(result) }, fit)
	if err != nil {
		return err
	}
	if j.format == report.CSV {
		j.log.Note(fmt.Sprintf("chose %s by %s, with %s",
			report.Describe(fit.Settings, fit.Strength), result.Plan.Metric, report.Count(len(fit.Terms), "term")))
	}
	return j.printer().CV(result, own.rule, fit, c)
}

// crossValidate scores the candidates, and refits the chosen one on all rows.
func (j *job) crossValidate(ctx context.Context, own cvFlags) (*cv.Result, *model.Fit, error) {
	plan := cv.Plan{
		Candidates: j.candidates, Blends: j.relax, Grid: j.grid,
		Metric: cmp.Or(own.metric, cv.DefaultMetric(j.data.Loss)), Threads: j.threads, Step: j.log.step,
	}
	err := plan.Metric.Check(j.data.Classes)
	switch {
	case err != nil:
	case own.validation != "":
		plan.Validation, err = j.readValidation(ctx, own.validation)
	case j.data.Fold != nil:
		plan.Folds, err = cv.FromColumn(j.data.Fold)
	default:
		plan.Folds, err = j.deal(own, plan.Metric)
	}
	if err != nil {
		return nil, nil, err
	}
	j.log.begin("cross-validating")
	result, err := cv.Run(ctx, j.data, plan)
	if err != nil {
		return nil, nil, err
	}
	j.warnOfGrid(result)
	j.log.begin("refitting")
	chosen := result.Chosen(own.rule)
	fit, err := j.fitter(result.Whole, chosen.Settings, "").Fit(ctx, chosen.Strength)
	return result, fit, err
}

func (j *job) readValidation(ctx context.Context, path string) ([]dataio.Batch, error) {
	batches := []dataio.Batch{}
	err := dataio.Apply(ctx, j.source(path), j.options, j.data.Schema, true, j.log, func(batch dataio.Batch) error {
		batches = append(batches, batch)
		return nil
	})
	return batches, err
}

func (j *job) deal(own cvFlags, metric cv.Metric) (cv.Folds, error) {
	deal := cv.Deal{Rows: j.data.X.Rows, Repeats: max(own.repeats, 1), Seed: j.seed, Groups: j.data.Group}
	units := deal.Rows
	if deal.Groups != nil {
		units = cv.Distinct(deal.Groups)
	}
	deal.Count = cmp.Or(own.folds, max(min(units, 10), 2))
	if j.data.Loss.Classifies() || metric.OfClasses() {
		deal.Strata = j.data.Codes()
		j.warnOfRareClass(deal.Strata, deal.Count)
	}
	return deal.Folds()
}
