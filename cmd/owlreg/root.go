package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"owlreg/internal/usage"
)

// The exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitUnconverged = 3
	exitInterrupted = 130
)

// run carries out one command line, and returns its exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	app := newApp(stdin, stdout, stderr)
	root := newRootCommand(app)
	app.args = args
	if len(args) > 0 && strings.HasPrefix(args[0], cobra.ShellCompRequestCmd) {
		completeChoices(root)
	}
	root.SetOut(app.out)
	root.SetErr(stderr)
	command, _, _ := root.Find(args) // An unknown command is reported when it is run.
	expanded, err := app.expandLists(ctx, command.Flags(), args)
	if root.SetArgs(expanded); err == nil {
		command, err = root.ExecuteContextC(ctx)
	}
	app.log.endProgress()
	if err == nil {
		err = app.out.Flush()
	} else if app.intact != nil {
		err = cmp.Or(app.intact(), err) // Data that has changed is the true cause of whatever went wrong.
	}
	_, wrongUsage := errors.AsType[*usage.Error](err)
	switch {
	case err != nil && ctx.Err() != nil:
		app.log.line("interrupted", "stopped before the end")
		return exitInterrupted
	case errors.Is(err, errReaderLeft) && app.unconverged:
		return exitUnconverged
	case errors.Is(err, errReaderLeft):
		return exitDone
	case wrongUsage || err != nil && !app.started:
		advice := correctedCommand(err, command.Flags(), args)
		if advice == nil {
			advice = []string{"See '" + command.CommandPath() + " --help'."}
		}
		app.log.fail(err, advice...)
		return exitUsage
	case err != nil:
		app.log.fail(err, correctedCommand(err, command.Flags(), args)...)
		return exitFailed
	case app.unconverged:
		return exitUnconverged
	}
	return exitDone
}

// extraCommands are those that a build tag adds.
var extraCommands []*cobra.Command

// configureCobra sets the library's global state, once, since tests run command lines in parallel.
var configureCobra = sync.OnceFunc(func() {
	cobra.EnableCommandSorting = false
	cobra.AddTemplateFunc("inSections", inSections)
})

func newRootCommand(app *app) *cobra.Command {
	configureCobra()
	root := &cobra.Command{
		Use:   "owlreg",
		Short: "Regression with the ordered weighted L1 norm and the k-support norm",
		Long: `owlreg fits regressions that select features and tie correlated ones together:
SLOPE, OSCAR and other ordered weighted L1 norms, and the k-support norm.
Every convex fit is certified by a duality gap. To learn which features matter,
start with select; to predict, start with cv.

Exit status: 0 done; 1 bad data or failed I/O; 2 wrong usage; 3 results written,
but the tolerance was not reached; 130 interrupted.`,
		Example: `  owlreg select data.csv -y outcome
  owlreg cv data.csv -y outcome -o model.json
  owlreg fit data.csv -y outcome --alpha 0
  owlreg predict model.json new.csv
  owlreg score model.json test.csv`,
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
		PersistentPreRunE: func(command *cobra.Command, args []string) error {
			app.useFileSets(args)
			return cmp.Or(checkRepeats(command.Flags(), app.args), app.start())
		},
	}
	app.addFlags(root.PersistentFlags())
	addCommands(root, "Find features, fit and predict:",
		newSelectCommand(app),
		newCVCommand(app),
		newFitCommand(app),
		newPredictCommand(app),
		newScoreCommand(app),
	)
	addCommands(root, otherCommands,
		newInspectCommand(app),
		newPathCommand(app),
		newMergeCommand(app),
		newExportCommand(app),
	)
	addCommands(root, "The papers' tools:",
		newOpCommand(app),
		newSimulateCommand(app),
		newBenchCommand(app),
	)
	root.SetHelpCommandGroupID(otherCommands)
	root.SetCompletionCommandGroupID(otherCommands)
	root.AddCommand(extraCommands...)
	for _, command := range root.Commands() {
		command.Flags().SortFlags = false
	}
	listFlagsInSections(root)
	return root
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// namedArgs requires one argument for each name.
func namedArgs(names ...string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return usage.Errorf("missing %s: give a file, or - for standard input", strings.Join(names[len(args):], " and "))
		case names[len(names)-1] == "DATA" && areFileSets(args[len(names)-1:]):
		case len(args) > len(names) && command.Flags().Changed("response") && isFile(args[len(names)]):
			return usage.Errorf("unexpected argument %q after %s; give each sample sheet a --response of its own", args[len(names)], names[len(names)-1])
		case len(args) > len(names):
			return usage.Errorf("unexpected argument %q after %s; a list takes commas and no spaces", args[len(names)], names[len(names)-1])
		}
		return nil
	}
}
