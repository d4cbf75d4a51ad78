package main

import (
	"errors"
	"slices"
	"strings"

	"owlreg/internal/dataio"
)

// correctedCommand returns the lines that end an error about the faults of a file: the command, with the
// flags that get round them. It returns nil if no flag can.
func correctedCommand(err error, args []string) []string {
	faults, ok := errors.AsType[*dataio.Faults](err)
	if !ok || faults.Flags == nil {
		return nil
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
