package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"owlreg/internal/digest"
	"owlreg/internal/featurename"
	"owlreg/internal/grouping"
	"owlreg/internal/model"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// addGrouping adds the flags for feature groups, grouped classes and penalty factors.
func (p *penaltyFlags) addGrouping(flags *pflag.FlagSet) {
	source := &p.config.Grouping
	flags.Func("feature-groups", "penalise groups of features as one: a `file` with a feature and its group on each line, or the word categories", func(text string) error {
		switch {
		case text == "":
			return fmt.Errorf("give a file, or %s", grouping.Categories)
		case source.FeatureGroups != "" && source.FeatureGroups != text:
			return errors.New("give it once: a file can make a group of a category too, by the category's name")
		}
		source.FeatureGroups = text
		return nil
	})
	flags.BoolVar(&source.NoOrthonormalize, "no-orthonormalize", false, "penalise the length of a group's coefficients, not of its fitted values")
	flags.BoolVar(&source.GroupedClasses, "grouped-classes", false, "multinomial: penalise a feature's coefficients for all the classes as one")
	flags.StringSliceVar(&source.PenaltyFactors, "penalty-factors", nil,
		"penalise some features more or less: a `list|file` of NAME=NUMBER, where NAME may be a glob; 0 is no penalty (default: 1)")
}

// readGrouping reads the files that --feature-groups and --penalty-factors name, if any.
func (p *penaltyFlags) readGrouping(ctx context.Context, app *app) (err error) {
	source := &p.config.Grouping
	switch entries := source.PenaltyFactors; {
	case entries != nil && len(entries) == 0:
		return usage.Errorf("--penalty-factors is empty: give NAME=NUMBER entries, or a file")
	case len(entries) == 1 && (!strings.Contains(entries[0], "=") || isPlainFile(entries[0])):
		source.PenaltyFactors, source.FactorFile = nil, entries[0]
	}
	if source.HasGroupFile() {
		if source.GroupText, err = app.readText(ctx, source.FeatureGroups); err != nil {
			return fmt.Errorf("--feature-groups is neither %s nor a file: %w", grouping.Categories, err)
		}
	}
	if source.FactorFile != "" {
		if source.FactorText, err = app.readText(ctx, source.FactorFile); err != nil {
			return fmt.Errorf("--penalty-factors is neither a list of NAME=NUMBER nor a file: %w", err)
		}
	}
	return nil
}

// readGroupingAgain reads those files again for merge, wherever locate finds them. The shards have their text, so
// they need not exist, but one that has been edited since is worth an error.
func (p *penaltyFlags) readGroupingAgain(ctx context.Context, app *app, locate func(path string) string) (err error) {
	source := &p.config.Grouping
	if path := locate(source.FeatureGroups); source.HasGroupFile() && isPlainFile(path) {
		source.GroupText, err = app.readText(ctx, path)
	}
	if path := locate(source.FactorFile); err == nil && isPlainFile(path) {
		source.FactorText, err = app.readText(ctx, path)
	}
	return err
}

// identifyGrouping puts digests of a loaded job's feature groups and penalty factors into the identity of a shard.
// They do not depend on the names or the layout of the files.
func (j *job) identifyGrouping(identity map[string]string) {
	set := j.estimator.Candidates[0].Grouping
	if set.FeatureGroups != "" {
		names := make([]string, j.estimator.Data.FeatureCount())
		for feature := range names {
			names[feature] = set.GroupName(feature)
		}
		identity["--feature-groups"] = digest.OfList(names)
	}
	if set.HasFactors() {
		factors := slices.Clone(set.Factors)
		for _, feature := range set.Exempt {
			factors[feature] = 0
		}
		identity["--penalty-factors"] = digest.OfList(factors)
	}
}

// noteCollinearGroups names the feature groups whose rank is below their size. It passes over the whole
// categories that lose just the one rank which the intercept always takes.
func (j *job) noteCollinearGroups(problem *model.Problem) {
	set, schema := j.estimator.Candidates[0].Grouping, j.estimator.Data.Schema
	var found []string
	for _, c := range problem.CollinearGroups() {
		if c.Rank < c.Columns-1 || featurename.Category(schema, c.Feature) == "" {
			found = append(found, fmt.Sprintf("%s has rank %d for %d columns", wording.Quote(set.GroupName(c.Feature)), c.Rank, c.Columns))
		}
	}
	if found != nil {
		j.log.Note("a feature group whose columns are collinear, to six digits, is penalised by its rank: " + wording.List(found))
	}
}
