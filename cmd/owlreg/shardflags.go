package main

import (
	"slices"

	"github.com/spf13/pflag"

	"owlreg/internal/usage"
)

// identifyFlags returns the flags that all the shards of a run must agree on, as the start of their identity.
// It refuses those that a shard cannot take.
func (j *job) identifyFlags(flags *pflag.FlagSet) (map[string]string, error) {
	identity := map[string]string{}
	err := flags.ParseAll(j.args, func(flag *pflag.Flag, value string) error {
		switch isFile := slices.Contains(fileFlags, flag.Name); {
		case slices.Contains(mergeFlags, flag.Name):
			return usage.Errorf("--%s has no meaning for a shard: give it to merge", flag.Name)
		case isFile && value == "-":
			return usage.Errorf("--%s cannot come from standard input in a shard, as merge reads it again", flag.Name)
		case !isFile && !slices.Contains(localFlags, flag.Name):
			identity["--"+flag.Name] += value + ";"
		}
		return nil
	})
	if err != nil {
		return nil, usage.Errorf("%w", err)
	}
	return identity, nil
}
