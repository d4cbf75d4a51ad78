package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/format"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataset"
	"owlreg/internal/model"
	"owlreg/internal/modelfile"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/score"
	"owlreg/internal/usage"
)

// scoreJob is a run of score.
type scoreJob struct {
	*app
	outputs
	options dataio.Options
	times   []float64
}

func newScoreCommand(app *app) *cobra.Command {
	j := &scoreJob{app: app}
	command := &cobra.Command{
		Use:   "score MODEL DATA",
		Short: "Measure a model's errors on labelled data",
		Long: `Print a model's squared and absolute errors and its deviance, and for classes its
accuracy, AUC and calibration. A Cox model has its deviance, concordance and calibration.
Each has a 95% interval, and beside it the score of the empty model. Rows with no response are left out.`,
		Example: `  owlreg score model.json test.csv --plot score.svg
  owlreg score cox.json patients.csv --times 1,5
  owlreg score model.json test.svm --format json`,
		Args: namedArgs("MODEL", "DATA"),
		RunE: func(command *cobra.Command, args []string) error { return j.run(command.Context(), args[0], args[1]) },
	}
	addNewDataFlags(command.Flags(), &j.options, true)
	closeSection(command.Flags(), "Data")
	command.Flags().Var(listFlag[float64]{&j.times, parseTime}, "times", "for a Cox model, add the Brier score at each time of this `list`")
	j.addPlotFlag(command.Flags())
	return command
}

func (j *scoreJob) run(ctx context.Context, modelPath, dataPath string) error {
	file, err := j.readModelFor(ctx, modelPath, dataPath)
	if err != nil {
		return err
	}
	if err := checkSurvivalTimes(j.times, file); err != nil {
		return err
	}
	defer j.discard()
	if err := j.open(slices.Concat([]string{modelPath, dataPath, j.options.Keep}, format.Companions(dataPath), j.filesRead, j.options.SampleSheets)); err != nil {
		return err
	}
	evaluation, err := j.evaluate(ctx, file, dataPath)
	if err != nil {
		return err
	}
	figures := evaluation.Figures(j.times)
	if k := slices.IndexFunc(figures, func(f score.Figure) bool { return !f.IsFinite() }); k >= 0 {
		return fmt.Errorf("the %s overflows: look for extreme values with `owlreg inspect`", figures[k].Name)
	}
	figure := func() plot.Figure { return report.ScoreFigure(file.Linear(), file.Input.Target, &evaluation.Sample) }
	if err := j.write(ctx, figure, nil); err != nil {
		return err
	}
	return j.printer().Score(figures)
}

// evaluate scores all the rows, and refuses data that has none to score.
func (j *scoreJob) evaluate(ctx context.Context, file *modelfile.File, dataPath string) (*score.Evaluation, error) {
	j.options.Threads = j.threads
	j.log.begin("scoring")
	evaluation := score.NewEvaluation(*file.Contender(), file.Empty.Contender(), j.options.Memory)
	err := file.Predict(ctx, j.source(dataPath), j.options, roles.WithResponse, j.log, func(batch dataset.Batch, predictions *model.Predictions) error {
		if j.times != nil && batch.Times.Start != nil {
			return usage.Errorf("--times scores the survival from time 0, and these rows have start times: leave it out")
		}
		if err := evaluation.Add(batch, predictions); err != nil {
			return fmt.Errorf("%s: %w", dataPath, err)
		}
		return nil
	})
	tallies := evaluation.Tallies()
	switch {
	case err != nil:
		return nil, err
	case tallies[0].Rows == 0:
		return nil, fmt.Errorf("%s: no row has the response and all the model's features", dataPath)
	case file.Hazard != nil && tallies[0].Events() == 0:
		return nil, fmt.Errorf("%s: there are no events in the usable rows, so there is nothing to score", dataPath)
	}
	for _, tally := range tallies {
		if doubt := tally.Rounding(); doubt > 0 {
			j.log.Note(fmt.Sprintf("the predictions are too many to keep, so the %s ranks them rounded, and is within %.1e of the exact one", tally.Metric, doubt))
		}
	}
	return evaluation, nil
}
