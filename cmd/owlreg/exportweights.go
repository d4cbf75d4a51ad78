package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"owlreg/internal/modelfile"
	"owlreg/internal/report"
	"owlreg/internal/usage"
)

// wantsWeights reports whether the output is to be a model's weights for plink2 --score, and not a program.
func (e *exporter) wantsWeights() bool {
	return strings.EqualFold(filepath.Ext(e.programFile.path), ".score")
}

// exportWeights writes the weights of a saved model's variants.
func (e *exporter) exportWeights(ctx context.Context, command *cobra.Command, args []string) (err error) {
	command.Flags().Visit(func(flag *pflag.Flag) {
		if flag.Name != "output" && command.InheritedFlags().Lookup(flag.Name) == nil && err == nil {
			err = usage.Errorf("--%s has no meaning for a .score file, which is made from a saved model: give it to fit or cv, with -o MODEL", flag.Name)
		}
	})
	if err != nil {
		return err
	}
	if isBed(args[0]) {
		return usage.Errorf("a .score file is made from a saved model: run `owlreg cv %s -o model.json`, and export model.json", shellWords(args))
	}
	file, err := e.readModel(ctx, args[0])
	if errors.Is(err, modelfile.ErrNotModel) {
		return fmt.Errorf("%w, and a .score file is made from one: save a model of a .bed file with `owlreg fit -o` or `owlreg cv -o`, and export that", err)
	} else if err != nil {
		return err
	}
	weights, others := file.VariantWeights()
	if len(weights) == 0 {
		return fmt.Errorf("%s: the model has no variants, so it has no weights for plink2: fit it to a .bed file, with a penalty that keeps some", args[0])
	}
	if k := slices.IndexFunc(weights, func(v modelfile.VariantWeights) bool { return v.ByPlace }); k >= 0 {
		return fmt.Errorf("%s: the variant %q had no ID of its own, and plink2 finds variants only by ID: name them with plink2 --set-all-var-ids '@:#:$1:$2', and fit again",
			args[0], weights[k].Column)
	}
	if err := e.exported().open(args[0]); err != nil {
		return err
	}
	if err := report.WriteVariantWeights(e.programFile, file.Linear().Predictors(), weights); err != nil {
		return err
	}
	if others > 0 {
		e.log.Note(fmt.Sprintf("left out %s of covariates, which plink2 --score cannot take", report.Count(others, "term")))
	}
	columns := ""
	if count := len(weights[0].Weights); count > 1 {
		columns = fmt.Sprintf(" --score-col-nums 3-%d", 2+count)
	}
	e.log.Note(fmt.Sprintf("wrote %s; score with plink2 --bfile NAME --score %s header-read cols=+scoresums%s",
		report.Count(len(weights), "variant"), shellWords([]string{e.programFile.path}), columns))
	return e.exported().commit(ctx)
}
