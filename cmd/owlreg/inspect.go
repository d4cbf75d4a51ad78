package main

import (
	"context"

	"github.com/spf13/cobra"

	"owlreg/internal/dataio"
	"owlreg/internal/report"
)

func newInspectCommand(app *app) *cobra.Command {
	var options dataio.Options
	var all bool
	command := &cobra.Command{
		Use:   "inspect DATA",
		Short: "Show how a data file is understood",
		Long: `Show the format found, the shape, and each column's role, type, count of missing
values and range. Whatever in the columns would stop a fit is given as a warning.
The flags are those of fit, so try them out here first.`,
		Example: `  owlreg inspect data.csv
  owlreg inspect survey.xlsx --sheet 2021 -y income --drop 'note*' --na=-99
  owlreg inspect genes.tsv.gz --format csv > columns.csv`,
		Args: namedArgs("DATA"),
		RunE: func(command *cobra.Command, args []string) error {
			return runInspect(command.Context(), app, options, all, args[0])
		},
	}
	addTrainingDataFlags(command.Flags(), &options)
	addGroupFlag(command.Flags(), &options, "belong together")
	closeSection(command.Flags(), "Data")
	command.Flags().BoolVar(&all, "all", false, "list every column of a wide file in the table, as csv and json do")
	return command
}

func runInspect(ctx context.Context, app *app, options dataio.Options, all bool, path string) error {
	options.Threads, options.Fit.DividesRows = app.threads, true
	app.log.begin("reading")
	summary, err := dataio.Inspect(ctx, app.source(path), options, app.log)
	if err != nil {
		return err
	}
	const shown = 10
	for _, problem := range summary.Faults[:min(len(summary.Faults), shown)] {
		app.log.Warn(problem)
	}
	if more := len(summary.Faults) - shown; more > 0 {
		app.log.Warn(report.Count(more, "more problem") + "; --format json lists every one")
	}
	if summary.Flags != nil {
		app.log.Note("to get round what a flag can, add " + shellWords(summary.Flags))
	}
	return app.printer().Inspection(summary, all)
}
