package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"owlreg/internal/report"
	"owlreg/internal/simulate"
	"owlreg/internal/usage"
)

// simulation is the flags of simulate.
type simulation struct {
	simulate.Spec
	format              simulate.Format
	dataFile, truthFile output
}

func newSimulateCommand(app *app) *cobra.Command {
	var s simulation
	var names []string
	long := "Write a linear model's data to standard output, in constant memory. The designs, at\ntheir default sizes:\n"
	for _, d := range simulate.Designs {
		names, long = append(names, d.Name), long+fmt.Sprintf("\n  %-15s %s", d.Name, d.About)
	}
	command := &cobra.Command{
		Use:   "simulate DESIGN",
		Short: "Write the papers' synthetic data",
		Long:  long,
		Example: `  owlreg simulate k-support --truth truth.csv > data.csv
  owlreg simulate owl-gaussian --rows 200 -o data.svm
  owlreg simulate gaussian --rows 1e6 --decimals 3 | owlreg fit - -y y --alpha 0.01`,
		ValidArgs: names,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 || !slices.Contains(names, args[0]) {
				return usage.Errorf("name one DESIGN: %s", usage.Or(names))
			}
			if command.Flags().Changed("format") && (app.format != report.CSV || s.format == simulate.LIBSVM) {
				return usage.Errorf("--format %s has no meaning for simulate: use --output-format csv or libsvm", app.format)
			}
			s.Design = simulate.Designs[slices.Index(names, args[0])]
			return s.run(command.Context(), app)
		},
	}
	flags := command.Flags()
	flags.Var(parsed(&s.Rows, wholeNumber(1, min(1e15, math.MaxInt/2))), "rows", "write `n` rows")
	flags.Var(parsed(&s.Features, wholeNumber(1, 10_000_000)), "features", "with `p` features, and then the response y")
	flags.Var(optionalFlag(&s.NonZeros, wholeNumber(0, 10_000_000)), "nonzeros", "make `k` true coefficients non-zero (gaussian, orbit and orthogonal)")
	flags.Var(optionalFlag(&s.Noise, parseStrength), "noise", "standard deviation `sd` of the noise in y")
	flags.Var(optionalFlag(&s.Decimals, wholeNumber(0, simulate.MaxDecimals)), "decimals", "round to `n` decimal places, which is shorter and faster (default: exact)")
	flags.Uint64Var(&s.Seed, "seed", 1, "`seed` of the random numbers")
	closeSection(flags, "Design")
	flags.Var(choice(&s.format, simulate.CSV, simulate.LIBSVM), "output-format", "`csv|libsvm` (default: libsvm for a .svm or .libsvm file, else csv)")
	flags.StringVarP(&s.dataFile.path, "output", "o", "", "write the data to this `file`")
	flags.StringVar(&s.truthFile.path, "truth", "", "save the true coefficients to this CSV `file`")
	return command
}

func (s *simulation) run(ctx context.Context, app *app) error {
	if extension := filepath.Ext(s.dataFile.path); extension == ".svm" || extension == ".libsvm" {
		s.format = cmp.Or(s.format, simulate.LIBSVM)
	}
	s.format = cmp.Or(s.format, simulate.CSV)
	files := outputSet{&s.truthFile, &s.dataFile}
	defer files.discard()
	if err := files.open(); err != nil {
		return err
	}
	app.log.begin("simulating")
	sample, err := simulate.New(ctx, s.Spec)
	if err != nil {
		return err
	}
	if s.truthFile.File != nil {
		if err := sample.WriteTruth(s.truthFile, s.format); err != nil {
			return err
		}
	}
	writeData := func(out io.Writer) error { return sample.Write(ctx, out, s.format, app.threads, app.log.step) }
	if s.dataFile.File != nil && !s.dataFile.IsStream() {
		if err := writeData(s.dataFile); err != nil {
			return err
		}
		return files.commit(ctx)
	}
	// The truth comes first, as the reader may close the pipe. A bar would cross the data or the reader's own.
	app.log.endProgress()
	if err := (outputSet{&s.truthFile}).commit(ctx); err != nil {
		return err
	}
	if s.dataFile.File != nil {
		return s.dataFile.Send(writeData)
	}
	return writeData(app.out)
}
