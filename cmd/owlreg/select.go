package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"owlreg/internal/dataio/sums"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/selection"
	"owlreg/internal/shard"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// selectJob is a run of select, or of one shard of it, or the merging of its shards.
type selectJob struct {
	job
	selection selection.Options
	part      shard.Part
}

func newSelectCommand(app *app) *cobra.Command {
	j := &selectJob{job: job{app: app, kind: jobKind{name: "select", dividesRows: true}}}
	command := &cobra.Command{
		Use:   "select DATA",
		Short: "Find the features that matter, with a bound on false discoveries",
		Long: `Find the features that have an effect on the response, beyond those of all the others.
Near-copies cannot be told apart, so a discovery is a set of correlated features.

By default it samples which features have an effect, and reports the smallest sets that probably
hold one. Knockoffs assume less about the effects, but find at least 1/fdr sets or none.
Stability selection bounds the number of false discoveries, and not their share.
Unpenalised columns are adjusted for, and never reported.`,
		Example: `  owlreg select data.csv -y outcome --plot select.svg
  owlreg select data.csv -y outcome --unpenalized age,sex --group-column patient
  owlreg select data.csv -y outcome --method knockoffs --fdr 0.2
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
	flags.Var(choice(&o.Method, selection.Posterior, selection.Knockoffs, selection.Stability), "method", "the method's `name`: posterior, knockoffs or stability (default: posterior)")
	flags.Var(parsed(&o.FDR, parseFraction), "fdr", "the `share` of the discoveries that may be false, on average (default: 0.1)")
	flags.Var(parsed(&o.ExpectedFalse, parseExpectedFalse), "expected-false", "stability: the `number` of discoveries that may be false, on average (default: 1)")
	flags.Var(parsed(&o.Resolution, parseResolution), "resolution", "the absolute `correlation` at which features may form one set; 1 keeps them apart (default: 0.5)")
	addGroupFlag(flags, &j.options, "belong together")
	closeSection(flags, "Selection")
	j.job.addFlags(flags)
	flags.Var(parsed(&j.part, shard.ParsePart), "shard", "stability: do only part `I/N` of the work, and print a file for merge")
	rewordFlags(flags, map[string]string{
		"penalty":        "the `name` of the fits' penalty: lasso, slope, oscar, elastic-net or, but for stability, k-support (default: lasso; slope with --q or --sequence)",
		"q":              "slope: a `number` that shapes the weights; the rate of false discoveries is --fdr (default: 0.1)",
		"lambda1":        "oscar: the smallest weight, as a `number` (default: 1)",
		"lambda2":        "oscar: the step between weights, as a `number` (default: 1/(p-1))",
		"alpha":          "`strength` of the penalty in the posterior's pilot fit, or in the fit to the knockoffs (default: chosen from the data)",
		"feature-groups": "take the sets from a `file` with a feature and its group on each line, or the word categories",
		"all":            "list every ranked set in the table, with all its features",
		"seed":           "`seed` of the chains, the knockoffs or the random halves",
		"max-iter":       "stop each fit after `n` iterations, and each chain after n sweeps (default: 1000000)",
		"max-time":       "stop each fit, and the chains, after this `time`: seconds, or as 500ms or 2m",
		"row-weights":    "the `column` of the rows' relative weights; each row counts as one observation",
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
	if j.selection, err = j.selection.Check(j.config); err == nil && j.selection.Method != selection.Stability && !j.part.Whole() {
		return usage.Errorf("--shard cannot divide the work of --method %s: leave it out, or use --method stability", j.selection.Method)
	}
	return err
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
	if err := j.load(ctx, path, &sums.Streaming{Obstacle: "select needs every row"}); err != nil {
		return nil, err
	}
	return selection.New(ctx, selection.Request{Estimator: j.estimator, Options: j.selection, Log: j.log, Begin: j.log.begin})
}

// warnOfChains marks the run as unconverged if it had chains, and they do not agree.
func (j *selectJob) warnOfChains(s *selection.Sampling) {
	if s == nil || s.Agreed {
		return
	}
	j.unconverged = true
	if s.Limit != "" {
		j.log.Warn(fmt.Sprintf("the chains were stopped after %s, before they agreed on the probabilities: raise %s", wording.Count(s.Sweeps, "sweep"), s.Limit))
		return
	}
	j.log.Warn(fmt.Sprintf("the chains still disagree after %s, with a standard error of %.2f on some set's probability: quite different choices of features fit about equally well, "+
		"so take fewer --features, or join them by --feature-groups", wording.Count(s.Sweeps, "sweep"), s.Error))
}

// conclude warns of fits that did not converge, and writes the results.
func (j *selectJob) conclude(ctx context.Context, result *selection.Result) error {
	if j.intact != nil {
		if err := j.intact(); err != nil {
			return err
		}
	}
	j.warnUnconverged(fmt.Sprintf("%s behind the selection did not converge", wording.Count(len(result.Unconverged), "fit")), result.Unconverged)
	j.warnOfChains(result.Sampling)
	for _, set := range result.Oversized() {
		j.log.Warn(fmt.Sprintf("the set of %s has %d of the %d features, so fits may hold it by chance more often than the promise allows: raise --resolution, or leave out --method",
			wording.Quote(set.Names[set.Lead()]), len(set.Features), result.Features))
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
