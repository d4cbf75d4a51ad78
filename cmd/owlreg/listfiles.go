package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/format"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// expandLists returns a command line in which each item @FILE of a flag's list has given way to the lines of that file.
// If there is no such file the item stands, since a column may be called @timestamp.
func (a *app) expandLists(ctx context.Context, flags *pflag.FlagSet, args []string) ([]string, error) {
	args = slices.Clone(args)
	for k := 0; k < len(args) && args[k] != "--"; k++ {
		name, value, isJoined := strings.Cut(args[k], "=")
		flag := flags.Lookup(strings.TrimPrefix(name, "--"))
		if len(name) == 2 && name[0] == '-' {
			flag = flags.ShorthandLookup(name[1:])
		}
		if flag == nil || name[0] != '-' || !takesCommas(flag) {
			continue
		}
		prefix := name + "="
		if !isJoined && k+1 < len(args) {
			k, prefix, value = k+1, "", args[k+1]
		}
		expanded, err := a.expandList(ctx, value)
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", flag.Name, err)
		}
		if expanded != value {
			args[k] = prefix + expanded
		}
	}
	return args, nil
}

// takesCommas reports whether a flag's value is a list.
func takesCommas(flag *pflag.Flag) bool {
	return flag.Name == "alpha" || addsUp(flag) && flag.Name != "response" && flag.Value.Type() != "stringArray"
}

func (a *app) expandList(ctx context.Context, list string) (string, error) {
	items := strings.Split(list, ",")
	for k, item := range items {
		path, isMarked := strings.CutPrefix(item, "@")
		if !isMarked || !isFile(path) {
			continue
		}
		lines, err := dataio.ReadLines(ctx, a.source(path))
		if err != nil {
			return "", err
		}
		if lines == nil {
			return "", usage.Errorf("%s is empty; write one name on each line", path)
		}
		items[k], a.filesRead = wording.FlagList(lines), append(a.filesRead, path)
	}
	return strings.Join(items, ","), nil
}

func isBed(path string) bool { return strings.EqualFold(filepath.Ext(path), ".bed") }

// areFileSets reports whether some arguments are all .bed files, which then count as one DATA.
func areFileSets(args []string) bool {
	return !slices.ContainsFunc(args, func(path string) bool { return !isBed(path) })
}

// useFileSets records the .bed files among a command's arguments.
func (a *app) useFileSets(args []string) {
	a.fileSets = slices.DeleteFunc(slices.Clone(args), func(path string) bool { return !isBed(path) })
	for _, path := range a.fileSets {
		a.filesRead = slices.Concat(a.filesRead, []string{path}, format.Companions(path))
	}
}
