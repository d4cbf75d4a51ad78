package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const sectionKey = "section"

// sections are the headings of a command's flags, in order. Its other flags come last.
var sections = []string{"Selection", "Data", "Penalty", "Model", "Solver", "Grid", "Held-out rows"}

// closeSection puts under a heading the flags that have none so far.
func closeSection(flags *pflag.FlagSet, heading string) {
	flags.SortFlags = false
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Annotations[sectionKey] == nil {
			_ = flags.SetAnnotation(flag.Name, sectionKey, []string{heading}) // the flag exists
		}
	})
}

// listFlagsInSections changes the help of a command, and of those under it.
func listFlagsInSections(root *cobra.Command) {
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), "Flags:\n{{.LocalFlags.FlagUsages |", "{{inSections .LocalFlags |", 1))
}

func inSections(flags *pflag.FlagSet) string {
	var text strings.Builder
	for at, heading := range append(slices.Clone(sections), "Flags") {
		part := pflag.NewFlagSet("", pflag.ContinueOnError)
		part.SortFlags = false
		flags.VisitAll(func(flag *pflag.Flag) {
			own := strings.Join(flag.Annotations[sectionKey], "")
			if own == heading || at == len(sections) && !slices.Contains(sections, own) {
				part.AddFlag(flag)
			}
		})
		if part.HasAvailableFlags() {
			text.WriteString(heading + ":\n" + part.FlagUsages() + "\n")
		}
	}
	return text.String()
}

// rewordFlags gives shared flags the help that suits one command.
func rewordFlags(flags *pflag.FlagSet, helps map[string]string) {
	for name, help := range helps {
		flags.Lookup(name).Usage = help
	}
}
