package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"owlreg/internal/cv"
	"owlreg/internal/dataio"
)

func newScoreCommand(app *app) *cobra.Command {
	var options dataio.Options
	command := &cobra.Command{
		Use:   "score MODEL DATA",
		Short: "Measure a model's errors on labelled data",
		Long: `Print the mean squared error, its root, the mean absolute error and R² of a
model's predictions. Rows with no response are left out.`,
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
	file, err := app.readModel(ctx, modelPath, dataPath)
	if err != nil {
		return err
	}
	options.Threads = app.threads
	app.log.begin("scoring")
	var errors cv.Errors
	err = file.Predict(ctx, app.source(dataPath), options, true, app.log, func(batch dataio.Batch, predictions []float64) error {
		for i, prediction := range predictions {
			if batch.Incomplete == nil || !batch.Incomplete[i] {
				errors.Add(batch.Y[i], prediction)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if errors.Rows == 0 {
		return fmt.Errorf("%s: no row has the response and all the model's features", dataPath)
	}
	return app.printer().Score(&errors)
}
