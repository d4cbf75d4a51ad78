package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"owlreg/internal/dataio/fault"
)

// correctedCommand returns the lines that end an error about the faults of a file: the command, with the
// flags that get round them. It returns nil if no flag can.
func correctedCommand(err error, flags *pflag.FlagSet, args []string) []string {
	faults, ok := errors.AsType[*fault.List](err)
	if !ok || faults.Flags == nil {
		return nil
	}
	for _, added := range faults.Flags {
		name, _, _ := strings.Cut(added, "=")
		flag := flags.Lookup(strings.TrimPrefix(name, "--"))
		if flag == nil {
			return nil
		} else if !addsUp(flag) {
			args = withoutFlag(args, name)
		}
	}
	at := slices.Index(args, "--")
	if at < 0 {
		at = len(args)
	}
	lead := "To go on, run:"
	if faults.Unmended > 0 {
		lead = "To go on, correct what no flag can, and run:"
	}
	return []string{lead, "  owlreg " + shellWords(slices.Concat(args[:at], faults.Flags, args[at:]))}
}

// withoutFlag returns a command line without a flag that takes a value.
func withoutFlag(args []string, flag string) (rest []string) {
	for k := 0; k < len(args); k++ {
		if args[k] == flag {
			k++
		} else if !strings.HasPrefix(args[k], flag+"=") {
			rest = append(rest, args[k])
		}
	}
	return rest
}

// shellWords joins words into a line that a POSIX shell splits into the same words.
func shellWords(words []string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@%"
	quoted := slices.Clone(words)
	for k, word := range words {
		if word != "" && strings.Trim(word, plain) == "" {
			continue
		}
		flag := ""
		if name, value, found := strings.Cut(word, "="); found && strings.HasPrefix(name, "--") && strings.Trim(name, plain) == "" {
			flag, word = name+"=", value
		}
		quoted[k] = flag + "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return strings.Join(quoted, " ")
}
