package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataset"
)

// layoutFlags are the flags with which merge can be told how the shards read the data. The data's fingerprint refuses
// any other reading.
var layoutFlags = []string{
	"target", "id", "response-id", "join", "covariates", "features", "input-format", "delimiter", "decimal", "encoding",
	"header", "header-rows", "comment", "transpose", "samples", "skip", "sheet",
}

// dataFlagsOf returns the flags for training data, set up to change some options.
func dataFlagsOf(options *dataio.Options) *pflag.FlagSet {
	flags, saved := pflag.NewFlagSet("data", pflag.ContinueOnError), *options
	addTrainingDataFlags(flags, options)
	*options = saved
	return flags
}

func addLayoutFlags(flags *pflag.FlagSet) {
	all := dataFlagsOf(&dataio.Options{})
	for _, name := range layoutFlags {
		flags.AddFlag(all.Lookup(name))
	}
}

// load reads the data of a job whose shards have some version of the format.
func (m *merger) load(ctx context.Context, j *cvJob, path string, version int) error {
	for _, use := range m.layout {
		if use.Name == "target" {
			j.options.Target = ""
		}
	}
	flags := dataFlagsOf(&j.options)
	for _, use := range m.layout {
		if err := flags.Set(use.Name, use.Value); err != nil {
			return err
		}
	}
	if version == 1 && isPlainFile(path) {
		m.claimNumberedLabels(ctx, &j.options, path)
	}
	if version < 3 { // Such shards took the data as it was.
		j.options.Accept, j.options.AllLevels, j.options.IsBeforeV3 = dataset.Accepted{dataset.AllChecks}, true, true
	}
	err := j.load(ctx, path, j.streaming())
	// Before version 3 a shard did not record what was detected. Where today's rules stop and ask, the answer that
	// they offer is what the earlier ones assumed.
	const mostQuestions = 4
	for k := 0; k < mostQuestions && version < 3 && isPlainFile(path); k++ {
		faults, ok := errors.AsType[*fault.List](err)
		if !ok || faults.Flags == nil {
			break
		}
		for _, flag := range faults.Flags {
			name, value, _ := strings.Cut(strings.TrimPrefix(flag, "--"), "=")
			if flags.Set(name, value) != nil {
				return err
			}
		}
		err = j.read(ctx, path, j.streaming())
	}
	if err == nil && version < 3 {
		j.estimator.Data.Schema.Accepted = nil // New data is still checked.
	}
	return err
}

// claimNumberedLabels makes features of the columns, such as No or PassengerId, that only their names now mark as labels.
// For the owlreg of shard format 1, only an index was.
func (m *merger) claimNumberedLabels(ctx context.Context, options *dataio.Options, path string) {
	names := dataio.NamedLabels(ctx, m.source(path), *options)
	if options.Features == nil && names != nil {
		options.Features = slices.Concat(names, []string{"*"})
	}
}
