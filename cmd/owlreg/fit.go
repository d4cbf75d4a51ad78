package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"owlreg/internal/cv"
	"owlreg/internal/inference"
	"owlreg/internal/model"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/usage"
)

func newFitCommand(app *app) *cobra.Command {
	j := &job{app: app, kind: jobKind{name: "fit", tests: true}}
	command := &cobra.Command{
		Use:   "fit DATA",
		Short: "Fit one model",
		Long: `Fit one model, and print its coefficients in the data's own units.
With no --alpha, --radius or --max-rmse, the strength is chosen by 10-fold cross-validation.
An orbit then has radius 1. At --alpha 0 each term has a standard error, an interval and a p-value.`,
		Example: `  owlreg fit data.csv -y outcome
  owlreg fit data.csv -y outcome --penalty oscar --lambda2 0.5 --alpha 2 -o model.json
  owlreg fit data.csv -y outcome --alpha estimate --q 0.05 --plot clusters.svg
  owlreg fit claims.csv -y count --loss poisson --offset log_years --unpenalized age
  owlreg fit trial.csv -y years --event status --strata centre --unpenalized age
  owlreg fit counts.tsv --response samples.csv -y outcome --transform clr
  owlreg fit data.csv -y outcome --feature-groups groups.csv --penalty-factors age=0.5
  owlreg fit data.svm.gz --penalty k-support --k 20 --radius 3 --format json
  owlreg fit data.csv -y outcome --max-rmse 0.5 --lower 0
  owlreg fit data.csv -y outcome --penalty orbit --orbit permutation --orbit-seed 3,1,0,-2
  cat data.csv | owlreg fit - -y outcome --alpha 1 --solver sparsa --trace trace.csv`,
		Args: namedArgs("DATA"),
		RunE: func(command *cobra.Command, args []string) error { return runFit(command.Context(), j, args[0]) },
	}
	j.addFlags(command.Flags())
	addGroupFlag(command.Flags(), &j.options, "stay in one fold, and share their errors at --alpha 0")
	addTimeFlag(command.Flags(), &j.options)
	addNestedFlag(command.Flags(), &j.config.Nested)
	closeSection(command.Flags(), "Held-out rows")
	j.addMaxTerms(command.Flags())
	closeSection(command.Flags(), "Grid")
	j.addModelFlag(command.Flags())
	return command
}

func runFit(ctx context.Context, j *job, path string) error {
	if err := j.check(ctx); err != nil {
		return err
	}
	if len(j.config.Strengths) > 1 {
		return usage.Errorf("fit takes one --%s: use path or cv for a list", j.config.Mode.Strength())
	}
	defer j.discard()
	if err := j.load(ctx, path, j.config.Streaming(j.options, j.config.ChoosesByCV())); err != nil {
		return err
	}
	fit, scores, err := j.fitOne(ctx)
	if err != nil {
		return err
	}
	estimates, err := j.estimates(ctx, fit)
	if err != nil {
		return err
	}
	c, err := j.finish(ctx, func() plot.Figure { return report.FitFigure(fit, j.estimator.Data) }, fit)
	if err != nil {
		return err
	}
	c.Scores, c.Estimates = scores, estimates
	return j.printer().Fit(fit, c)
}

// estimates returns the standard errors of a fit with no penalty, or nil. A penalised fit has none, since they would be wrong.
func (j *job) estimates(ctx context.Context, fit *model.Fit) (*inference.Table, error) {
	if !j.testsTerms() {
		return nil, nil
	}
	fit.CentreClasses()
	table, err := inference.Of(ctx, fit, j.estimator.Data, j.threads)
	switch {
	case errors.Is(err, inference.ErrUnavailable):
		j.log.Note(err.Error())
		return nil, nil
	case err == nil && table.Robust != "":
		j.log.Note(table.Robust + ", so the standard errors are robust (sandwich) ones")
	}
	return table, err
}

// fitOne fits one model, and says how its strength was chosen if none was given. The scores are nil unless they chose it.
func (j *job) fitOne(ctx context.Context) (*model.Fit, *cv.Result, error) {
	if j.config.ChoosesByCV() {
		j.log.begin("cross-validating")
	}
	fit, scores, err := j.estimator.Fit(ctx)
	switch {
	case err != nil:
		return nil, nil, err
	case scores != nil:
		j.log.Note(fmt.Sprintf("no strength was given, so %d-fold cross-validation chose %s",
			scores.Plan.Folds.Count, report.Describe(fit.Settings, fit.Strength)))
	case fit.Estimate != nil:
		j.noteEstimate(*fit.Estimate)
	}
	return fit, scores, nil
}

func (j *job) noteEstimate(estimate model.Estimate) {
	source := "least squares on all features"
	if estimate.Rounds > 0 {
		source = "least squares on the selected features, after " + report.Count(estimate.Rounds, "round")
	}
	j.log.Note(fmt.Sprintf("alpha is %.6g, for a noise level of %.6g from %s", estimate.Alpha, estimate.Sigma, source))
	if estimate.RankAssumed {
		j.log.Warn("the features are too many to find their rank, so each counts as a parameter; if some are collinear, the noise level is too high")
	}
	if estimate.Cycle > 0 {
		j.log.Warn(fmt.Sprintf("the selection does not settle, but cycles through %d sets; alpha is the largest of the cycle", estimate.Cycle))
	}
}
