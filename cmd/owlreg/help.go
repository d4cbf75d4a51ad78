package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const (
	sectionKey    = "section"
	otherCommands = "Other commands:"
	mergeLayout   = "Layout of cv's data, if an earlier owlreg read it otherwise"
)

// addCommands adds some commands, which the help lists under a heading.
func addCommands(root *cobra.Command, heading string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: heading, Title: heading})
	for _, command := range commands {
		command.GroupID = heading
	}
	root.AddCommand(commands...)
}

// sections are the headings of a command's flags, in order. Its other flags come last.
var sections = []string{
	"Selection", "Program", "Operator", "Design", "Experiment", "Data", "Sample sheets", "Survival times", "File layout",
	"Penalty", "Model", "Solver", "Grid", "Held-out rows", "Output", mergeLayout,
}

// sectionsByName has the headings of flags that several commands share, and add in the midst of others.
var sectionsByName = map[string][]string{
	"Sample sheets":  {"response", "id", "response-id", "join", "covariates"},
	"Survival times": {"event", "event-value", "start", "strata", "times"},
	"File layout":    {"input-format", "delimiter", "decimal", "encoding", "header", "header-rows", "comment", "transpose", "samples", "skip", "sheet"},
	"Output":         {"all", "trace", "plot", "model", "exact-baseline", "predictions", "out", "figures", "output", "output-format", "truth"},
}

// sectionOf returns the heading of a flag. Its name decides, if it was closed under "Data" or under no heading.
func sectionOf(flag *pflag.Flag) string {
	own := strings.Join(flag.Annotations[sectionKey], "")
	for heading, names := range sectionsByName {
		if (own == "" || own == "Data") && slices.Contains(names, flag.Name) {
			return heading
		}
	}
	return own
}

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
			own := sectionOf(flag)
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
