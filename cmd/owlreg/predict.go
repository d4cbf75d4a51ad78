package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataset"
	"owlreg/internal/model"
	"owlreg/internal/modelfile"
	"owlreg/internal/usage"
)

func newPredictCommand(app *app) *cobra.Command {
	var options dataio.Options
	var times []float64
	command := &cobra.Command{
		Use:   "predict MODEL DATA",
		Short: "Predict each row of new data",
		Long: `Print one prediction for each row of DATA, after the row's label if it has one.
A classifier prints the likeliest class, and then each class's probability.
A Cox model prints the hazard relative to the training means, and the survival at any --times.
A model of genotypes adds the genetic score, which needs no covariates.
Columns are matched by name, and only those that the model uses must be there.`,
		Example: `  owlreg predict model.json new.csv
  owlreg predict cox.json patients.csv --times 1,5
  gunzip -c new.svm.gz | owlreg predict model.json - > predictions.csv`,
		Args: namedArgs("MODEL", "DATA"),
		RunE: func(command *cobra.Command, args []string) error {
			return runPredict(command.Context(), app, options, times, args[0], args[1])
		},
	}
	addNewDataFlags(command.Flags(), &options, false)
	closeSection(command.Flags(), "Data")
	command.Flags().Var(listFlag[float64]{&times, parseTime}, "times", "for a Cox model, add the probability of no event by each time of this `list`")
	return command
}

func runPredict(ctx context.Context, app *app, options dataio.Options, times []float64, modelPath, dataPath string) error {
	file, err := app.readModelFor(ctx, modelPath, dataPath)
	if err != nil {
		return err
	}
	if err := checkSurvivalTimes(times, file); err != nil {
		return err
	}
	if times == nil && options.Strata != "" {
		return usage.Errorf("--strata has no meaning without --times: a relative hazard does not depend on the stratum")
	}
	need := roles.FeaturesOnly
	if options.Threads = app.threads; times != nil {
		need = roles.WithStrata
	}
	// The genetic score needs no covariates, so their absence takes away only the prediction.
	isGenetic := file.GeneticScore() != nil
	lacksSheet := isGenetic && options.SampleSheets == nil && file.NeedsSheet()
	if isGenetic && options.Missing == "" && file.Input.Missing == dataset.MissingError {
		options.Missing = dataset.MissingDrop
	}
	if lacksSheet {
		app.log.Warn("the model has covariates, and no --response gives them, so every prediction is NA; the genetic score needs none")
		file, need = file.WithoutCovariates(), roles.FeaturesOnly
	}
	predictions, followed := app.printer().Predictions(file, times), followUp{file: file, latest: slices.Max(append([]float64{0}, times...))}
	err = file.Predict(ctx, app.source(dataPath), options, need, app.log, func(batch dataset.Batch, values *model.Predictions) error {
		if lacksSheet {
			batch.Incomplete = slices.Repeat([]bool{true}, values.Rows)
		}
		followed.add(batch, values.Rows)
		return predictions.Add(batch, values)
	})
	if err != nil {
		return err
	}
	followed.tell(app.log)
	return predictions.Close()
}

// readModelFor reads the model that is to be applied to the data at dataPath.
func (a *app) readModelFor(ctx context.Context, path, dataPath string) (*modelfile.File, error) {
	if path == "-" && dataPath == "-" {
		return nil, usage.Errorf("MODEL and DATA cannot both come from standard input")
	}
	file, err := a.readModel(ctx, path)
	if errors.Is(err, modelfile.ErrNotModel) {
		return nil, fmt.Errorf("%w: give the file that `owlreg fit -o` or `owlreg cv -o` saved, and then the data", err)
	}
	return file, err
}

func (a *app) readModel(ctx context.Context, path string) (*modelfile.File, error) {
	var file *modelfile.File
	done := make(chan error, 1)
	go func() { // a pipe may block for ever, and must not hold up an interrupt
		var err error
		file, err = a.openModel(path)
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		if err == nil && !file.Training.Converged {
			a.log.Warn("the model was saved from a fit that did not converge")
		}
		return file, err
	}
}

func (a *app) openModel(path string) (*modelfile.File, error) {
	in, name := a.stdin, "standard input"
	if path != "-" {
		opened, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = opened.Close() }()
		in, name = opened, path
	}
	file, err := modelfile.Read(in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return file, nil
}
