package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataset"
	"owlreg/internal/model"
	"owlreg/internal/score"
)

func newScoreCommand(app *app) *cobra.Command {
	var options dataio.Options
	command := &cobra.Command{
		Use:   "score MODEL DATA",
		Short: "Measure a model's errors on labelled data",
		Long: `Print a model's squared and absolute errors and its deviance, and for classes its
accuracy and AUC. A Cox model has its deviance and its concordance.
Rows with no response are left out.`,
		Example: `  owlreg score model.json test.csv
  owlreg score model.json test.svm --format json`,
		Args: namedArgs("MODEL", "DATA"),
		RunE: func(command *cobra.Command, args []string) error {
			return runScore(command.Context(), app, options, args[0], args[1])
		},
	}
	addNewDataFlags(command.Flags(), &options, true)
	return command
}

func runScore(ctx context.Context, app *app, options dataio.Options, modelPath, dataPath string) error {
	file, err := app.readModelFor(ctx, modelPath, dataPath)
	if err != nil {
		return err
	}
	options.Threads = app.threads
	app.log.begin("scoring")
	linear := file.Linear()
	var tallies []*score.Tally
	for _, metric := range score.Metrics {
		if metric.Check(linear.Loss, linear.Classes) == nil {
			tallies = append(tallies, &score.Tally{Metric: metric, MostRanks: score.MostRanks(options.Memory)})
		}
	}
	err = file.Predict(ctx, app.source(dataPath), options, roles.WithResponse, app.log, func(batch dataset.Batch, predictions *model.Predictions) (err error) {
		tallies = slices.DeleteFunc(tallies, func(tally *score.Tally) bool {
			// A number that had just two values in training may have others here.
			fault := tally.AddBatch(batch, predictions)
			if fault != nil && !tally.Metric.OfClasses() {
				err = fmt.Errorf("%s: %w", dataPath, fault)
			}
			return fault != nil
		})
		if err == nil && file.Hazard != nil {
			if err := options.Memory.Check(float64(len(tallies)) * tallies[0].Bytes()); err != nil {
				return fmt.Errorf("%s: a Cox model is scored on all the rows at once: %w", dataPath, err)
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	if tallies[0].Rows == 0 {
		return fmt.Errorf("%s: no row has the response and all the model's features", dataPath)
	}
	if file.Hazard != nil && tallies[0].Events() == 0 {
		return fmt.Errorf("%s: there are no events in the usable rows, so there is nothing to score", dataPath)
	}
	for _, tally := range tallies {
		if doubt := tally.Rounding(); doubt > 0 {
			app.log.Note(fmt.Sprintf("the predictions are too many to keep, so the %s ranks them rounded, and is within %.1e of the exact one", tally.Metric, doubt))
		}
	}
	return app.printer().Score(linear, tallies)
}
