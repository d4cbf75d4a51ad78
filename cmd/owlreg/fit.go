package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"owlreg/internal/cv"
	"owlreg/internal/model"
	"owlreg/internal/report"
	"owlreg/internal/usage"
)

func newFitCommand(app *app) *cobra.Command {
	j := &job{app: app}
	command := &cobra.Command{
		Use:   "fit DATA",
		Short: "Fit one model",
		Long: `Fit one model, and print its coefficients in the data's own units.
With no --alpha or --radius, the strength is chosen by 10-fold cross-validation.`,
		Example: `  owlreg fit data.csv -y outcome
  owlreg fit data.csv -y outcome --penalty oscar --lambda2 0.5 --alpha 2 -o model.json
  owlreg fit data.svm.gz --penalty k-support --k 20 --radius 3 --format json
  cat data.csv | owlreg fit - -y outcome --alpha 1 --solver sparsa --trace trace.csv`,
		Args: namedArgs("DATA"),
		RunE: func(command *cobra.Command, args []string) error { return runFit(command.Context(), j, args[0]) },
	}
	j.addFlags(command.Flags(), false)
	j.addModelFlag(command.Flags())
	return command
}

func runFit(ctx context.Context, j *job, path string) error {
	if err := j.check("fit"); err != nil {
		return err
	}
	if len(j.grid.Values) > 1 {
		return usage.Errorf("fit takes one --%s: use path or cv for a list", j.settings.Mode.Strength())
	}
	defer j.discard()
	if err := j.load(ctx, path); err != nil {
		return err
	}
	fit, err := j.fitOne(ctx)
	if err != nil {
		return err
	}
	c, err := j.finish(fit)
	if err != nil {
		return err
	}
	return j.printer().Fit(fit, c)
}

func (j *job) fitOne(ctx context.Context) (*model.Fit, error) {
	if j.grid.Values == nil {
		result, fit, err := j.crossValidate(ctx, cvFlags{rule: cv.Best})
		if err == nil {
			j.log.Note(fmt.Sprintf("no strength was given, so %d-fold cross-validation chose %s",
				result.Folds, report.Describe(fit.Settings, fit.Strength)))
		}
		return fit, err
	}
	problem, err := j.prepare(ctx)
	if err != nil {
		return nil, err
	}
	return j.fitter(problem, j.candidates[0], "").Fit(ctx, j.grid.Values[0])
}
