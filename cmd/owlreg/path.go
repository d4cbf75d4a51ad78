package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"owlreg/internal/report"
	"owlreg/internal/report/plot"
)

func newPathCommand(app *app) *cobra.Command {
	j := &job{app: app, kind: jobKind{name: "path", followsGrid: true}}
	command := &cobra.Command{
		Use:   "path DATA",
		Short: "Fit models along a grid of strengths",
		Long: `Fit a model at each of a list of strengths, or along a grid that starts at the
empty model. Without --steps or a list, the path stops once the fit saturates.`,
		Example: `  owlreg path data.csv -y outcome --plot path.svg
  owlreg path data.csv -y outcome --alpha 1,0.5,0.1 --format json
  owlreg path data.svm.bz2 --steps 50 --min-ratio 0.1 > path.csv`,
		Args: namedArgs("DATA"),
		RunE: func(command *cobra.Command, args []string) error { return runPath(command.Context(), j, args[0]) },
	}
	j.addFlags(command.Flags())
	command.Flags().Lookup("seed").Usage = "`seed` of the random orbit that --continuation starts from"
	return command
}

func runPath(ctx context.Context, j *job, path string) error {
	if err := j.check(ctx); err != nil {
		return err
	}
	defer j.discard()
	if err := j.load(ctx, path, j.config.Streaming(j.options, false)); err != nil {
		return err
	}
	fitted, err := j.estimator.Path(ctx)
	if err != nil {
		return err
	}
	fits := fitted.Fits
	switch {
	case len(fits) == fitted.Planned:
	case fitted.MetMaxTerms:
		j.log.Note(fmt.Sprintf("the path ends after %s, since the next fit has over %s", report.Count(len(fits), "step"), report.Count(j.config.MaxTerms, "term")))
	case j.config.Penalty.Continuation:
		j.log.Note(fmt.Sprintf("the continuation ended at step %d, where a larger seed gains nothing", len(fits)))
	default:
		j.log.Note(fmt.Sprintf("the fit saturated at step %d; --steps %d solves every step", len(fits), fitted.Planned))
	}
	c, err := j.finish(ctx, func() plot.Figure { return report.PathFigure(fits, j.estimator.Data.Schema) }, fits...)
	if err != nil {
		return err
	}
	return j.printer().Path(fits, c)
}
