package main

import (
	"context"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"owlreg/internal/cv"
	"owlreg/internal/model"
	"owlreg/internal/report"
	"owlreg/internal/usage"
)

// cvFlags are the flags of cv alone.
type cvFlags struct {
	folds int // 0 if not given
	rule  cv.Rule
}

func newCVCommand(app *app) *cobra.Command {
	j, own := &job{app: app}, cvFlags{rule: cv.Best}
	command := &cobra.Command{
		Use:   "cv DATA",
		Short: "Choose parameters by cross-validation, then refit on all rows",
		Long: `Score a grid of strengths, and of the penalty's parameters, on held-out rows.
Print the grid, and refit the chosen setting on all rows.`,
		Example: `  owlreg cv data.csv -y outcome -o model.json
  owlreg cv data.csv -y outcome --q 0.05,0.1,0.2 --rule 1se
  owlreg cv data.csv -y outcome --penalty k-support --k 1,5,20 --fold-column site`,
		Args: namedArgs("DATA"),
		RunE: func(command *cobra.Command, args []string) error { return runCV(command.Context(), j, own, args[0]) },
	}
	flags := command.Flags()
	j.addFlags(flags, true)
	j.addGrid(flags)
	flags.Var(parsed(&own.folds, wholeNumber(2, math.MaxInt32)), "folds", "deal the rows into `n` random folds (default: 10)")
	flags.StringVar(&j.options.Fold, "fold-column", "", "make a fold of each value of this `column`")
	flags.Var(choice(&own.rule, cv.Best, cv.OneSE), "rule",
		"`best|1se`: refit the best setting, or the most regularised within one standard error of it (default: best)")
	j.addModelFlag(flags)
	return command
}

func runCV(ctx context.Context, j *job, own cvFlags, path string) error {
	if err := j.check(""); err != nil {
		return err
	}
	if own.folds != 0 && j.options.Fold != "" {
		return usage.Errorf("--fold-column sets the folds, so --folds has no meaning: give one or the other")
	}
	defer j.discard()
	if err := j.load(ctx, path); err != nil {
		return err
	}
	result, fit, err := j.crossValidate(ctx, own)
	if err != nil {
		return err
	}
	c, err := j.finish(fit)
	if err != nil {
		return err
	}
	if j.format == report.CSV {
		j.log.Note(fmt.Sprintf("chose %s, with %s", report.Describe(fit.Settings, fit.Strength), report.Count(len(fit.Terms), "term")))
	}
	return j.printer().CV(result, own.rule, fit, c)
}

// crossValidate scores the candidates, and refits the chosen one on all rows.
func (j *job) crossValidate(ctx context.Context, own cvFlags) (*cv.Result, *model.Fit, error) {
	folds, err := j.folds(own)
	if err != nil {
		return nil, nil, err
	}
	j.log.begin("cross-validating")
	result, err := cv.Run(ctx, j.data, cv.Plan{Candidates: j.candidates, Grid: j.grid, Folds: folds, Threads: j.threads, Step: j.log.step})
	if err != nil {
		return nil, nil, err
	}
	j.warnOfGrid(result)
	j.log.begin("refitting")
	chosen := result.Chosen(own.rule)
	fit, err := j.fitter(result.Whole, chosen.Settings, "").Fit(ctx, chosen.Strength)
	return result, fit, err
}

func (j *job) folds(own cvFlags) (cv.Folds, error) {
	rows := j.data.X.Rows
	switch {
	case j.data.Fold != nil:
		return cv.FromColumn(j.data.Fold)
	case own.folds != 0:
		return cv.Random(rows, own.folds, j.seed)
	}
	return cv.Random(rows, max(min(rows, 10), 2), j.seed)
}

func (j *job) warnOfGrid(result *cv.Result) {
	var missed []*model.Fit
	for _, row := range result.Rows {
		if row.Unconverged != nil {
			missed = append(missed, row.Unconverged)
		}
	}
	j.warnUnconverged(fmt.Sprintf("some fold did not converge at %d of %d settings", len(missed), len(result.Rows)), missed)

	name := j.settings.Mode.Strength()
	switch strongest, weakest := result.Edges(); {
	case strongest == weakest:
	case j.grid.Values != nil:
		j.log.Warn(fmt.Sprintf("the best %s is at the edge of the list: a better one may lie beyond it", name))
	case weakest:
		j.log.Warn(fmt.Sprintf("the best %s is the last of the grid: a better one may be found by cv with a lower --min-ratio", name))
	default:
		j.log.Warn(fmt.Sprintf("the best %s is the first of the grid: the features do not improve predictions", name))
	}
}
