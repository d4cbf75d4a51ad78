package main

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/spf13/pflag"

	"owlreg/internal/modelfile"
	"owlreg/internal/outfile"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/usage"
)

// output is a file that a flag may name. File is nil if it does not.
type output struct {
	path string
	*outfile.File
}

func (o *output) absolutePath() string {
	if absolute, err := filepath.Abs(o.path); err == nil {
		return absolute
	}
	return o.path
}

// outputSet is files that are put in place together.
type outputSet []*output

// open refuses paths that cannot be written, before the work starts. Follow it with discard.
func (s outputSet) open(inputs ...string) (err error) {
	for k, file := range s {
		if file.path == "" {
			continue
		}
		if file.File, err = outfile.New(file.path, inputs...); err != nil {
			return err
		}
		for _, earlier := range s[:k].opened() {
			if earlier.absolutePath() == file.absolutePath() {
				return usage.Errorf("%s is named for two outputs: give each its own file", file.path)
			}
			if file.Overwrites(earlier.File) {
				return usage.Errorf("%s and %s are one file, named for two outputs: give each its own file", earlier.path, file.path)
			}
		}
	}
	return nil
}

// opened leaves out the files that no flag named.
func (s outputSet) opened() outputSet {
	return slices.DeleteFunc(slices.Clone(s), func(file *output) bool { return file.File == nil })
}

// commit puts the files in place, unless the work was interrupted.
func (s outputSet) commit(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	var all []*outfile.File
	for _, file := range s.opened() {
		all = append(all, file.File)
	}
	return outfile.Commit(all...)
}

func (s outputSet) discard() {
	for _, file := range s {
		file.Discard()
	}
}

// outputs are the files that a job writes.
type outputs struct {
	modelFile, traceFile, plotFile, predictionsFile output
	trace                                           *report.Trace
	plotFormat                                      plot.Format
	exactBaseline                                   bool
}

func (o *outputs) addTraceAndPlotFlags(flags *pflag.FlagSet) {
	flags.StringVar(&o.traceFile.path, "trace", "", "write a row for each iteration to this CSV `file`")
	o.addPlotFlag(flags)
}

func (o *outputs) addPlotFlag(flags *pflag.FlagSet) {
	flags.StringVar(&o.plotFile.path, "plot", "", "draw the result in this .svg, .png or .pdf `file`")
}

func (o *outputs) addModelFlag(flags *pflag.FlagSet) {
	flags.StringVarP(&o.modelFile.path, "model", "o", "", "save the model to this JSON `file`")
	flags.BoolVar(&o.exactBaseline, "exact-baseline", false, "cox: save the hazard at every event, from which patients' times and risks can be recovered")
}

// checkBaselineFlag refuses --exact-baseline unless a Cox model is saved.
func (o *outputs) checkBaselineFlag(isCox bool) error {
	if o.exactBaseline && (!isCox || o.modelFile.path == "") {
		return usage.Errorf("--exact-baseline is for a Cox model that is saved: give --event and -o, or leave it out")
	}
	return nil
}

func (o *outputs) addPredictionsFlag(flags *pflag.FlagSet) {
	flags.StringVar(&o.predictionsFile.path, "predictions", "", "write each row's out-of-fold prediction to this CSV `file`")
}

func (o *outputs) wantsPredictions() bool { return o.predictionsFile.path != "" }

func (o *outputs) files() outputSet {
	return outputSet{&o.traceFile, &o.plotFile, &o.predictionsFile, &o.modelFile}
}

// open also finds the format of the plot.
func (o *outputs) open(inputs []string) (err error) {
	if o.plotFile.path != "" {
		if o.plotFormat, err = plot.FormatOf(o.plotFile.path); err != nil {
			return usage.Errorf("--plot: %w", err)
		}
	}
	return o.files().open(inputs...)
}

// write fills every file before it puts any in place. The predictions must have been written already.
func (o *outputs) write(ctx context.Context, figure func() plot.Figure, saved func() *modelfile.File) (err error) {
	if o.trace != nil {
		err = o.trace.Close()
	}
	if err == nil && o.plotFile.File != nil {
		err = figure().Write(o.plotFile, o.plotFormat)
	}
	if err == nil && o.modelFile.File != nil {
		err = report.WriteJSON(o.modelFile, saved())
	}
	if err != nil {
		return err
	}
	return o.files().commit(ctx)
}

func (o *outputs) discard() { o.files().discard() }
