package main

import (
	"cmp"
	"context"
	"math"

	"github.com/spf13/pflag"

	"owlreg/internal/cv"
	"owlreg/internal/dataio"
	"owlreg/internal/usage"
)

// foldFlags say which rows to hold out, and how to score them. Each is zero if it
// was not given.
type foldFlags struct {
	folds, repeats int
	validation     string
	metric         cv.Metric
	// merging is set if shards have already scored the held-out rows.
	merging bool
}

func (own *foldFlags) add(flags *pflag.FlagSet, options *dataio.Options) {
	flags.Var(parsed(&own.folds, wholeNumber(2, math.MaxInt32)), "folds", "deal the rows into `n` random folds (default: 10)")
	flags.Var(parsed(&own.repeats, wholeNumber(1, 10_000)), "repeats", "deal them `n` times (default: 1)")
	flags.StringVar(&options.Group, "group-column", "", "keep the rows that share a value of this `column` in one fold")
	flags.StringVar(&options.Fold, "fold-column", "", "make a fold of each value of this `column`")
	flags.StringVar(&own.validation, "validation", "", "score on the rows of this `file`, not on folds")
	flags.Var(choice(&own.metric, cv.Metrics...), "metric", "the score's `name`: "+usage.Or(cv.Metrics)+" (default: mse for the squared loss, else deviance)")
}

func (own *foldFlags) check(options dataio.Options, path string) error {
	dealt := own.folds != 0 || own.repeats != 0 || options.Group != ""
	switch {
	case own.validation != "" && (dealt || options.Fold != ""):
		return usage.Errorf("--validation replaces the folds, so --folds, --repeats, --group-column and --fold-column have no meaning")
	case options.Fold != "" && dealt:
		return usage.Errorf("--fold-column sets the folds, so --folds, --repeats and --group-column have no meaning")
	case own.validation == "-" && path == "-":
		return usage.Errorf("DATA and --validation cannot both come from standard input")
	case own.validation != "" && options.Response != "":
		return usage.Errorf("--validation needs a file that holds its own response, so it does not go with --response")
	}
	return nil
}

// plan says what to cross-validate, and on which rows.
func (j *job) plan(ctx context.Context) (cv.Plan, error) {
	plan := cv.Plan{
		Candidates: j.candidates, Blends: j.relax, Grid: j.grid,
		Metric: cmp.Or(j.folding.metric, cv.DefaultMetric(j.data.Loss)), Threads: j.threads, Step: j.log.step,
	}
	err := cmp.Or(plan.Metric.Check(j.data.Classes), plan.CheckMemory(j.data, j.extent()))
	switch {
	case err != nil:
	case j.folding.validation != "" && j.folding.merging:
		plan.Validation = []dataio.Batch{} // The shards have scored its rows, so they are not read again.
	case j.folding.validation != "":
		err = plan.Validate(ctx, j.data, j.log, func(each func(dataio.Batch) error) error {
			return dataio.Apply(ctx, j.source(j.folding.validation), j.options, j.data.Schema, true, j.log, each)
		})
	case j.data.Fold != nil:
		plan.Folds, err = cv.FromColumn(j.data.Fold)
	default:
		plan.Folds, err = j.deal(plan.Metric)
	}
	return plan, err
}

// dealer is the part of the deal that is known before the data is read.
func (j *job) dealer() cv.Deal {
	return cv.Deal{Count: cmp.Or(j.folding.folds, 10), Repeats: max(j.folding.repeats, 1), Seed: j.seed}
}

// extent is the size of the cross-validation, once the data is read.
func (j *job) extent() cv.Extent {
	extent := cv.Extent{Part: j.part, Memory: j.options.Memory}
	if j.folding.merging {
		// The scores exist by now, so only the machine's own memory is a reason to refuse them.
		extent = cv.Extent{}
	}
	switch {
	case j.folding.validation != "":
	case j.data.Fold != nil:
		extent.Folds, extent.Repeats = cv.Distinct(j.data.Fold), 1
	default:
		// More folds than rows or groups are refused for that reason, when they are dealt.
		deal := j.dealer()
		extent.Folds, extent.Repeats = min(deal.Count, j.dealtUnits()), deal.Repeats
	}
	return extent
}

// dealtUnits is the number of groups to deal into folds or, without groups, of rows.
func (j *job) dealtUnits() int {
	if j.data.Group != nil {
		return cv.Distinct(j.data.Group)
	}
	return j.data.X.Rows
}

func (j *job) deal(metric cv.Metric) (cv.Folds, error) {
	deal := j.dealer()
	deal.Rows, deal.Groups, deal.Sums = j.data.X.Rows, j.data.Group, j.data.Sums
	deal.Count = cmp.Or(j.folding.folds, max(min(j.dealtUnits(), deal.Count), 2))
	if j.data.Loss.Classifies() || metric.OfClasses() {
		deal.Strata = j.data.Codes()
		j.warnOfRareClass(deal.Strata, deal.Count)
	}
	return deal.Folds()
}
