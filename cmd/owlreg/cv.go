package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"owlreg/internal/cv"
	"owlreg/internal/dataio"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/study"
	"owlreg/internal/dataio/sums"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/score"
	"owlreg/internal/shard"
	"owlreg/internal/usage"
)

var cvKind = jobKind{name: "cv", followsGrid: true, compares: true, dividesRows: true}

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
Refit the chosen setting on all rows, and print its score and its largest terms.
Without --steps, --min-ratio or a list of strengths, the scores decide where the grid ends.`,
		Example: `  owlreg cv data.csv -y outcome -o model.json --plot cv.svg
  owlreg cv data.csv -y outcome --q 0.05,0.1,0.2 --relax 0,0.5,1 --rule 1se
  owlreg cv data.csv -y diagnosis --metric auc --group-column patient --repeats 5
  owlreg cv sales.csv -y units --time-column date
  owlreg cv data.csv -y diagnosis --predictions out-of-fold.csv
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
	rewordFlags(flags, map[string]string{
		"all":       "print the whole grid and every term, the zero coefficients too",
		"steps":     "solve at `n` strengths (default: until the scores have turned)",
		"min-ratio": "`ratio` of the last alpha to the first (default: where the scores have turned; with --steps, as for path)",
	})
	flags.Var(parsed(&j.config.Folds, wholeNumber(2, math.MaxInt32)), "folds", "deal the rows into `n` random folds (default: 10)")
	flags.Var(parsed(&j.config.Repeats, wholeNumber(1, 10_000)), "repeats", "deal them `n` times (default: 1)")
	addGroupFlag(flags, &j.options, "stay in one fold")
	flags.StringVar(&j.options.Fold, "fold-column", "", "make a fold of each value of this `column`")
	addTimeFlag(flags, &j.options)
	flags.StringVar(&j.validation, "validation", "", "score on the rows of this `file`, not on folds")
	flags.Var(choice(&j.config.Metric, score.Metrics...), "metric", "the score's `name`: "+usage.Or(score.Metrics)+" (default: mse for the squared loss, else deviance)")
	addRuleFlag(flags, &j.config.Rule, "best")
	addNestedFlag(flags, &j.config.Nested)
	closeSection(flags, "Held-out rows")
	flags.Var(parsed(&j.part, shard.ParsePart), "shard", "do only part `I/N` of the work, and print a file for merge")
	j.addModelFlag(flags)
	j.addPredictionsFlag(flags)
}

func addNestedFlag(flags *pflag.FlagSet, nested *estimator.Nesting) {
	*nested = estimator.NestIfSmall
	flags.Var(choiceOr(nested, map[string]estimator.Nesting{"auto": estimator.NestIfSmall, "true": estimator.Nest, "false": estimator.DoNotNest}, estimator.Nest, estimator.DoNotNest),
		"nested", "also score the choice itself, by repeating it without each fold: `yes|no` (default: yes for at most 300 rows and 20 folds)")
}

func addTimeFlag(flags *pflag.FlagSet, opts *dataio.Options) {
	flags.StringVar(&opts.Time, "time-column", "", "predict each fold from earlier rows alone, by this `column` of numbers or dates")
}

func addRuleFlag(flags *pflag.FlagSet, rule *cv.Rule, byDefault string) {
	flags.Var(choice(rule, cv.Best, cv.OneSE), "rule",
		"refit the best setting, or the most regularised within one standard error of it: `best|1se` (default: "+byDefault+")")
}

func (j *cvJob) run(ctx context.Context, path string) error {
	if err := j.check(ctx, path); err != nil {
		return err
	}
	defer j.discard()
	streaming := j.streaming()
	if j.wantsPredictions() {
		streaming.Obstacle = cmp.Or(streaming.Obstacle, "--predictions needs each held-out row; leave it out")
	}
	j.options.KeepLabels = j.wantsPredictions()
	if err := j.load(ctx, path, streaming); err != nil {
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
	case j.validation != "" && (dealt || j.options.Fold != "" || j.options.Time != "" || j.config.Nested == estimator.Nest):
		return usage.Errorf("--validation replaces the folds, so --folds, --repeats, --group-column, --fold-column, --time-column and --nested have no meaning")
	case j.options.Fold != "" && dealt:
		return usage.Errorf("--fold-column sets the folds, so --folds, --repeats and --group-column have no meaning")
	case j.validation == "-" && path == "-":
		return usage.Errorf("DATA and --validation cannot both come from standard input")
	case j.sharesSheet() && j.options.Join == study.JoinByPosition:
		return usage.Errorf("with --validation the sample sheet describes two files, so only labels can pair its rows: leave out --join position")
	case j.sharesSheet() && slices.ContainsFunc(j.options.SampleSheets, isStream):
		return usage.Errorf("with --validation the sample sheet is read twice, so --response must be a plain file")
	}
	return j.checkPredictions()
}

func (j *cvJob) checkPredictions() error {
	if j.wantsPredictions() && j.validation != "" {
		return usage.Errorf("--predictions needs folds, and --validation replaces them: save the model with -o, and run `owlreg predict` on the validation file")
	}
	return nil
}

// streaming says what the scores need of rows that are too many to keep.
func (j *cvJob) streaming() *sums.Streaming {
	streaming := j.config.Streaming(j.options, j.validation == "")
	streaming.Digest = !j.part.Whole()
	return streaming
}

func (j *cvJob) heldOut(ctx context.Context) estimator.HeldOut {
	held := estimator.HeldOut{Part: j.part}
	if j.validation != "" {
		options := j.options
		options.Keep = "" // It chooses among the rows of DATA.
		held.Validation = dataio.Batches(ctx, j.source(j.validation), options, j.validationSchema(), roles.WithResponse, j.log)
	}
	return held
}

// validationSchema is the data's schema, with what the checks of new data need.
func (j *cvJob) validationSchema() dataset.Schema {
	schema := j.estimator.Data.Schema
	schema.Features = slices.Clone(schema.Features)
	j.estimator.Data.MeasureSpread(&schema, design.Indices(len(schema.Features)))
	return schema
}

// conclude cross-validates, and writes the results.
func (j *cvJob) conclude(ctx context.Context, held estimator.HeldOut) error {
	fit, result, err := j.estimator.CrossValidate(ctx, held)
	if err != nil {
		return err
	}
	if j.wantsPredictions() {
		if err := j.writePredictions(ctx, result); err != nil {
			return err
		}
	}
	c, err := j.finish(ctx, func() plot.Figure { return report.CVFigure(result) }, fit)
	if err != nil {
		return err
	}
	if j.format == report.CSV {
		j.log.Note(fmt.Sprintf("chose %s by %s, with %s",
			report.Describe(fit.Settings, fit.Strength), result.Plan.Metric, report.Count(len(fit.Terms), "term")))
	}
	c.Scores = result
	return j.printer().CV(fit, c)
}

// writePredictions fills the file of out-of-fold predictions, and warns if a fit behind them did not converge.
func (j *cvJob) writePredictions(ctx context.Context, result *cv.Result) error {
	j.log.begin("predicting")
	folds := result.Plan.Folds
	out := report.NewOutOfFold(j.predictionsFile, j.estimator.Data, len(folds.Repeats))
	var missed []*model.Fit
	err := j.estimator.OutOfFold(ctx, result, func(repeat cv.OutOfFold) error {
		missed = append(missed, repeat.Unconverged...)
		return out.Add(repeat)
	})
	if err == nil {
		j.warnUnconverged(fmt.Sprintf("%d of the %d fits behind --predictions did not converge", len(missed), folds.Splits()), missed)
	}
	return err
}
