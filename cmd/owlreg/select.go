package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/cell"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/selection"
	"owlreg/internal/shard"
	"owlreg/internal/usage"
)

// selectJob is a run of select, or of one shard of it, or the merging of its shards.
type selectJob struct {
	job
	selection selection.Options
	part      shard.Part
}

func newSelectCommand(app *app) *cobra.Command {
	j := &selectJob{job: job{app: app, kind: jobKind{name: "select"}}}
	command := &cobra.Command{
		Use:   "select DATA",
		Short: "Find the features that matter, with a bound on false discoveries",
		Long: `Find the features that have an effect on the response, beyond those of all the others.
Near-copies cannot be told apart, so a discovery is a set of correlated features.

Knockoffs bound the share of the discoveries that are false, and find at least 1/fdr sets or none.
Stability selection bounds their number, and suits a few strong effects.
Unpenalised columns are adjusted for, and never reported.`,
		Example: `  owlreg select data.csv -y outcome --plot select.svg
  owlreg select data.csv -y outcome --fdr 0.2 --resolution 0.8 --unpenalized age,sex
  owlreg select data.csv -y diagnosis --method stability --group-column patient
  owlreg select data.csv -y outcome --method stability --shard 3/8 > shard-3.json`,
		Args: namedArgs("DATA"),
		RunE: func(command *cobra.Command, args []string) error {
			return j.run(command.Context(), command.Flags(), args[0])
		},
	}
	j.addFlags(command.Flags())
	return command
}

// refusedBySelect has the flags that the other commands share and select refuses, with the reason.
var refusedBySelect = []struct {
	flags  []string
	reason string
}{
	{[]string{"radius", "max-rmse", "mode"}, "which always works in tikhonov mode: use --alpha, or let it choose"},
	{[]string{"lower", "upper", "constraints"}, "which must treat every feature alike"},
	{[]string{"relax", "trace"}, "which gives no model: use fit"},
	{[]string{"scale", "no-intercept"}, "which always centres and standardises the features: weigh them with --penalty-factors"},
	{[]string{"no-orthonormalize"}, "where --feature-groups only gives the sets"},
	{[]string{"weights", "orbit", "orbit-seed", "shape"}, "which cannot use --penalty owl or orbit"},
}

func (j *selectJob) addFlags(flags *pflag.FlagSet) {
	o := &j.selection
	flags.Var(choice(&o.Method, selection.Knockoffs, selection.Stability), "method", "the method's `name`: knockoffs or stability (default: knockoffs)")
	flags.Var(parsed(&o.FDR, parseFraction), "fdr", "knockoffs: the `share` of the discoveries that may be false, on average (default: 0.1)")
	flags.Var(parsed(&o.ExpectedFalse, parseExpectedFalse), "expected-false", "stability: the `number` of discoveries that may be false, on average (default: 1)")
	flags.Var(parsed(&o.Resolution, parseResolution), "resolution", "the mean absolute `correlation` at which features form one set; 1 keeps them apart (default: 0.5)")
	flags.StringVar(&j.options.RowGroup, "group-column", "", "stability: keep the rows that share a value of this `column` in one half")
	closeSection(flags, "Selection")
	j.job.addFlags(flags)
	flags.Var(parsed(&j.part, shard.ParsePart), "shard", "stability: do only part `I/N` of the work, and print a file for merge")
	rewordFlags(flags, map[string]string{
		"penalty":        "the penalty's `name`: lasso, slope, oscar, elastic-net or, for knockoffs, k-support (default: lasso; slope with --q or --sequence)",
		"q":              "slope: a `number` that shapes the weights; the rate of false discoveries is --fdr (default: 0.1)",
		"lambda1":        "oscar: the smallest weight, as a `number` (default: 1)",
		"lambda2":        "oscar: the step between weights, as a `number` (default: 1/(p-1))",
		"alpha":          "knockoffs: `strength` of the penalty on features and knockoffs (default: chosen from the data)",
		"feature-groups": "take the sets from a `file` with a feature and its group on each line, or the word categories",
		"all":            "list every ranked set in the table, with all its features",
		"seed":           "`seed` of the knockoffs, or of the random halves",
	})
	for _, refused := range refusedBySelect {
		for _, name := range refused.flags {
			flags.Lookup(name).Hidden = true
		}
	}
}

func parseExpectedFalse(text string) (float64, error) {
	if number, err := parseStrength(text); err == nil && number > 0 {
		return number, nil
	}
	return 0, errors.New("use a number above 0")
}

func parseResolution(text string) (float64, error) {
	if number, err := parseShare(text); err == nil && number > 0 {
		return number, nil
	}
	return 0, errors.New("use a number above 0, and at most 1")
}

// check finds the faults of the flags that need no data to be seen.
func (j *selectJob) check(ctx context.Context, flags *pflag.FlagSet) (err error) {
	for _, refused := range refusedBySelect {
		for _, name := range refused.flags {
			if flags.Changed(name) {
				return usage.Errorf("--%s has no meaning for select, %s", name, refused.reason)
			}
		}
	}
	// A parameter of SLOPE asks for SLOPE, as it does in the other commands.
	if !flags.Changed("penalty") && !flags.Changed("q") && !flags.Changed("sequence") {
		j.config.Penalty.Name = selection.DefaultPenalty
	}
	// A penalty that cannot be used is refused before its parameters are asked for. The strength is known only later.
	if _, err := j.selection.Check(j.config); err != nil {
		return err
	}
	if err := j.job.check(ctx); err != nil {
		return err
	}
	j.selection, err = j.selection.Check(j.config)
	switch knockoffs := j.selection.Method == selection.Knockoffs; {
	case err != nil:
		return err
	case knockoffs && j.options.RowGroup != "":
		return usage.Errorf("knockoffs need independent rows, so they cannot take --group-column: use --method stability, or one row for each group")
	case knockoffs && !j.part.Whole():
		return usage.Errorf("knockoffs are one fit, which --shard cannot divide: leave it out, or use --method stability")
	}
	return nil
}

func (j *selectJob) run(ctx context.Context, flags *pflag.FlagSet, path string) error {
	if err := j.check(ctx, flags); err != nil {
		return err
	}
	if !j.part.Whole() {
		return j.runShard(ctx, flags, path)
	}
	defer j.discard()
	selector, err := j.newSelector(ctx, path)
	if err != nil {
		return err
	}
	result, err := selector.Select(ctx)
	if err != nil {
		return err
	}
	return j.conclude(ctx, result)
}

// newSelector reads the data, and forms the sets.
func (j *selectJob) newSelector(ctx context.Context, path string) (*selection.Selector, error) {
	if err := j.load(ctx, path, &dataio.Streaming{Obstacle: "select needs every row"}); err != nil {
		return nil, err
	}
	return selection.New(ctx, selection.Request{Estimator: j.estimator, Options: j.selection, Log: j.log, Begin: j.log.begin})
}

// conclude warns of fits that did not converge, and writes the results.
func (j *selectJob) conclude(ctx context.Context, result *selection.Result) error {
	if j.intact != nil {
		if err := j.intact(); err != nil {
			return err
		}
	}
	j.warnUnconverged(fmt.Sprintf("%s behind the selection did not converge", cell.Count(len(result.Unconverged), "fit")), result.Unconverged)
	for _, set := range result.Oversized() {
		j.log.Warn(fmt.Sprintf("the set of %s has %d of the %d features, so fits may hold it by chance more often than the promise allows: raise --resolution, or use knockoffs",
			cell.Quote(set.Names[set.Lead()]), len(set.Features), result.Features))
	}
	if err := j.write(ctx, func() plot.Figure { return report.SelectionFigure(result) }, nil); err != nil {
		return err
	}
	if j.format == report.CSV {
		j.log.Note(report.Outcome(result))
		if len(result.Discoveries()) > 0 {
			j.log.Note(report.Promise(result))
		}
	}
	return j.printer().Selection(result, j.all)
}
