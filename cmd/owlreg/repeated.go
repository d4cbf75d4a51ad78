package main

import (
	"github.com/spf13/pflag"

	"owlreg/internal/usage"
)

// givenFlags lists each use of a flag on a command line that some flags have parsed.
func givenFlags(flags *pflag.FlagSet, args []string) (given []flagValue) {
	again := pflag.NewFlagSet("", pflag.ContinueOnError)
	again.AddFlagSet(flags)
	_ = again.ParseAll(args, func(flag *pflag.Flag, value string) error { // They have been parsed without a fault.
		given = append(given, flagValue{flag.Name, value})
		return nil
	})
	return given
}

// addsUp reports whether each use of a flag adds to a list.
func addsUp(flag *pflag.Flag) bool {
	switch flag.Value.(type) {
	case pflag.SliceValue, sheetFlag, namesFlag:
		return true
	}
	return flag.Value.Type() == "list"
}

// checkRepeats refuses a flag that takes one value, and was given two.
func checkRepeats(flags *pflag.FlagSet, args []string) error {
	first := map[string]string{}
	for _, use := range givenFlags(flags, args) {
		earlier, isRepeated := first[use.Name]
		if isRepeated && earlier != use.Value && !addsUp(flags.Lookup(use.Name)) {
			return usage.Errorf("--%s takes one value, and was given both %q and %q; leave one out", use.Name, earlier, use.Value)
		}
		first[use.Name] = use.Value
	}
	return nil
}
