package main

import (
	"context"
	"fmt"
	"math"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"owlreg/internal/cv"
	"owlreg/internal/dataio"
	"owlreg/internal/estimator"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/score"
	"owlreg/internal/shard"
	"owlreg/internal/usage"
)

var cvKind = jobKind{name: "cv", followsGrid: true, compares: true}

// cvJob is a run of cv, or of one shard of it, or the merging of its shards.
type cvJob struct {
	job
	part shard.Part
}

func newCVCommand(app *app) *cobra.Command {
	j := &cvJob{job: job{app: app, kind: cvKind}}
	command := &cobra.Command{
		Use:   "cv DATA",
		Short: "Choose parameters by cross-validation, then refit on all rows",
		Long: `Score a grid of strengths, and of the penalty's parameters, on held-out rows.
Print the grid, and refit the chosen setting on all rows.`,
		Example: `  owlreg cv data.csv -y outcome -o model.json --plot cv.svg
  owlreg cv data.csv -y outcome --q 0.05,0.1,0.2 --relax 0,0.5,1 --rule 1se
  owlreg cv data.csv -y diagnosis --metric auc --group-column patient --repeats 5
  owlreg cv train.svm --penalty k-support --k 1,5,20 --validation test.svm
  owlreg cv data.csv -y outcome --repeats 20 --shard 3/8 > shard-3.json`,
		Args: namedArgs("DATA"),
		RunE: func(command *cobra.Command, args []string) error {
			if !j.part.Whole() {
				return j.runShard(command.Context(), command.Flags(), args[0])
			}
			return j.run(command.Context(), args[0])
		},
	}
	j.addFlags(command.Flags())
	return command
}

func (j *cvJob) addFlags(flags *pflag.FlagSet) {
	j.job.addFlags(flags)
	flags.Var(parsed(&j.config.Folds, wholeNumber(2, math.MaxInt32)), "folds", "deal the rows into `n` random folds (default: 10)")
	flags.Var(parsed(&j.config.Repeats, wholeNumber(1, 10_000)), "repeats", "deal them `n` times (default: 1)")
	flags.StringVar(&j.options.RowGroup, "group-column", "", "keep the rows that share a value of this `column` in one fold")
	flags.StringVar(&j.options.Fold, "fold-column", "", "make a fold of each value of this `column`")
	flags.StringVar(&j.validation, "validation", "", "score on the rows of this `file`, not on folds")
	flags.Var(choice(&j.config.Metric, score.Metrics...), "metric", "the score's `name`: "+usage.Or(score.Metrics)+" (default: mse for the squared loss, else deviance)")
	addRuleFlag(flags, &j.config.Rule)
	closeSection(flags, "Held-out rows")
	flags.Var(parsed(&j.part, shard.ParsePart), "shard", "do only part `I/N` of the work, and print a file for merge")
	j.addModelFlag(flags)
}

func addRuleFlag(flags *pflag.FlagSet, rule *cv.Rule) {
	flags.Var(choice(rule, cv.Best, cv.OneSE), "rule",
		"`best|1se`: refit the best setting, or the most regularised within one standard error of it (default: best)")
}

func (j *cvJob) run(ctx context.Context, path string) error {
	if err := j.check(ctx, path); err != nil {
		return err
	}
	defer j.discard()
	if err := j.load(ctx, path); err != nil {
		return err
	}
	j.log.begin("cross-validating")
	return j.conclude(ctx, j.heldOut(ctx))
}

// check adds to the job's check the flags that say which rows to hold out.
func (j *cvJob) check(ctx context.Context, path string) error {
	if err := j.job.check(ctx); err != nil {
		return err
	}
	dealt := j.config.Folds != 0 || j.config.Repeats != 0 || j.options.RowGroup != ""
	switch {
	case j.validation != "" && (dealt || j.options.Fold != ""):
		return usage.Errorf("--validation replaces the folds, so --folds, --repeats, --group-column and --fold-column have no meaning")
	case j.options.Fold != "" && dealt:
		return usage.Errorf("--fold-column sets the folds, so --folds, --repeats and --group-column have no meaning")
	case j.validation == "-" && path == "-":
		return usage.Errorf("DATA and --validation cannot both come from standard input")
	case j.validation != "" && j.options.Response != "":
		return usage.Errorf("--validation needs a file that holds its own response, so it does not go with --response")
	}
	return nil
}

func (j *cvJob) load(ctx context.Context, path string) error {
	streaming := j.config.Streaming(j.options, j.validation == "")
	streaming.Digest = !j.part.Whole()
	return j.job.load(ctx, path, streaming)
}

func (j *cvJob) heldOut(ctx context.Context) estimator.HeldOut {
	held := estimator.HeldOut{Part: j.part}
	if j.validation != "" {
		held.Validation = dataio.Batches(ctx, j.source(j.validation), j.options, j.estimator.Data.Schema, true, j.log)
	}
	return held
}

// conclude cross-validates, and writes the results.
func (j *cvJob) conclude(ctx context.Context, held estimator.HeldOut) error {
	fit, result, err := j.estimator.CrossValidate(ctx, held)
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
	return j.printer().CV(result, j.config.Rule, fit, c)
}
