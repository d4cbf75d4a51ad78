package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"owlreg/internal/cv"
	"owlreg/internal/memory"
	"owlreg/internal/shard"
	"owlreg/internal/usage"
)

// merger is a run of merge.
type merger struct {
	*app
	// For shards of cv, and some of them for those of select.
	outputs
	data, validation string
	// layout has the uses of the layoutFlags.
	layout []flagValue
	rule   cv.Rule
	all    bool
	// For shards of bench.
	folder string
}

// mergers has, for each kind of shard, the flags of merge that it takes, and
// what finishes its run from all the shards, in order.
var mergers = map[shard.Kind]struct {
	flags []string
	merge func(*merger, context.Context, []shard.File) error
}{
	shard.CV:     {append([]string{"model", "exact-baseline", "plot", "trace", "predictions", "data", "validation", "rule", "all"}, layoutFlags...), (*merger).mergeCV},
	shard.Bench:  {[]string{"out"}, (*merger).mergeBench},
	shard.Select: {[]string{"plot", "all"}, (*merger).mergeSelect},
}

func newMergeCommand(app *app) *cobra.Command {
	m := &merger{app: app}
	command := &cobra.Command{
		Use:   "merge SHARD...",
		Short: "Join the results of cv, select or bench with --shard",
		Long: `Join all the shards of one run, in any order, and write what the undivided command
would have. For cv that includes the refit, so the data is read again.`,
		Example: `  owlreg merge shard-*.json -o model.json --plot cv.svg
  owlreg merge shard-*.json --data moved/data.csv --rule 1se --format json
  owlreg merge shard-*.json --out results`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usage.Errorf("missing SHARD: give the files that --shard printed, or - for standard input")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			return m.run(command.Context(), command.Flags(), args)
		},
	}
	flags := command.Flags()
	flags.StringVar(&m.data, "data", "", "cv: the data's `file`, if it has moved or came from a pipe")
	flags.StringVar(&m.validation, "validation", "", "cv: the validation `file`, if it has moved")
	addRuleFlag(flags, &m.rule, "as the shards had it")
	flags.BoolVar(&m.all, "all", false, "list the zero coefficients too; select: list every ranked set")
	m.addTraceAndPlotFlags(flags)
	m.addModelFlag(flags)
	m.addPredictionsFlag(flags)
	flags.StringVar(&m.folder, "out", "", "bench: write the results into this `folder` (default: "+benchFolder+")")
	closeSection(flags, "")
	addLayoutFlags(flags)
	closeSection(flags, mergeLayout)
	return command
}

func (m *merger) run(ctx context.Context, flags *pflag.FlagSet, paths []string) error {
	files, err := m.readShards(ctx, paths, memory.Budget(0))
	if err != nil {
		return err
	}
	m.layout = slices.DeleteFunc(givenFlags(flags, m.args), func(use flagValue) bool { return !slices.Contains(layoutFlags, use.Name) })
	kind := files[0].Kind
	own, known := mergers[kind]
	if !known {
		return fmt.Errorf("%s is a shard of %q, which this owlreg cannot merge", files[0].Name, kind)
	}
	foreign := func(name string) bool { return flags.Changed(name) && !slices.Contains(own.flags, name) }
	for _, entry := range mergers {
		if at := slices.IndexFunc(entry.flags, foreign); at >= 0 {
			return usage.Errorf("--%s has no meaning for shards of %s", entry.flags[at], kind)
		}
	}
	if at := slices.IndexFunc(files, func(file shard.File) bool { return file.MadeBy != version() }); at >= 0 {
		m.log.Note(fmt.Sprintf("%s was made by owlreg %s, and this is %s: the result equals that of one run to the tolerance, not to the last bit",
			files[at].Name, files[at].MadeBy, version()))
	}
	return own.merge(m, ctx, files)
}
