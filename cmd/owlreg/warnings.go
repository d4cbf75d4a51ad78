package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"owlreg/internal/algos"
	"owlreg/internal/cv"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report"
)

func (j *job) warnOfFits(fits []*model.Fit) {
	if !j.config.Penalty.Convex() {
		j.log.Note(fmt.Sprintf("%s is not convex, so no certificate exists: a fit is a stationary point, and a better one may lie elsewhere", j.config.Penalty.Name))
	}
	missed := slices.DeleteFunc(slices.Clone(fits), (*model.Fit).Converged)
	if len(fits) == 1 {
		j.warnUnconverged("the fit did not converge", missed)
	} else {
		j.warnUnconverged(fmt.Sprintf("%d of %d steps did not converge", len(missed), len(fits)), missed)
	}
	if fits[0].Settings.Constraints.Given() && j.estimator.Data.Unpenalized == nil && j.config.Strengths == nil && !slices.ContainsFunc(fits, func(fit *model.Fit) bool { return len(fit.Terms) > 0 }) {
		j.log.Note("within the constraints no feature improves the fit, so the model is empty")
	}
	if i := slices.IndexFunc(fits, func(fit *model.Fit) bool { return fit.Converged() && fit.IsUnbounded }); i >= 0 {
		j.log.Warn(fmt.Sprintf("at %s %.6g the features %s, so no finite refit exists, and --relax blends with one whose size is arbitrary",
			j.config.Mode.Strength(), fits[i].Strength, j.estimator.Data.Separation("")))
	}
}

// warnUnconverged gives the cause and remedy for the worst of the missed fits, if any.
func (j *job) warnUnconverged(headline string, missed []*model.Fit) {
	if len(missed) == 0 {
		return
	}
	worst := slices.MaxFunc(missed, func(a, b *model.Fit) int { return cmp.Compare(a.Gap.Value, b.Gap.Value) })
	j.unconverged = true
	if worst.Stop == algos.Unbounded {
		j.log.Warn(fmt.Sprintf("%s: at %s %.6g the features %s, so no finite fit exists without the penalty, and the size of the coefficients is arbitrary; use a penalty, with no --relax",
			headline, worst.Settings.Mode.Strength(), worst.Strength, j.estimator.Data.Separation("")))
		return
	}
	j.log.Warn(fmt.Sprintf("%s: at %s %.6g %s; %s", headline, worst.Settings.Mode.Strength(), worst.Strength, shortfall(worst), j.remedy(worst)))
}

// shortfall says what is wrong with a fit that did not converge.
func shortfall(fit *model.Fit) string {
	after := "after " + report.Count(fit.Iterations, "iteration")
	switch morozov := fit.Settings.Mode == penalty.Morozov; {
	case fit.Stop == algos.NotRefitted:
		return "the refit of --relax did not reach its minimum"
	case fit.Stop == algos.Diverged:
		return fmt.Sprintf("the iterates overflowed %s, so the result is the starting point", after)
	case morozov && fit.RMSE > fit.Strength:
		return fmt.Sprintf("its error, %s, is still above the target %s", digitsToTell(fit.RMSE, fit.Strength), after)
	case fit.Broken != "" && fit.Broken != "--max-rmse":
		return "rounding keeps the fit from meeting " + fit.Broken
	case fit.Stop == algos.Infeasible || morozov && !fit.Gap.Certified:
		return "the fit misses its target or a constraint " + after
	}
	measure, tolerance := "gap", fit.Settings.Limits.Tolerance
	if !fit.Gap.Certified {
		measure = "stationarity"
	}
	return fmt.Sprintf("the %s is %s %s, above the tolerance %g", measure, digitsToTell(fit.Gap.Value, tolerance), after, tolerance)
}

// digitsToTell writes x with as few digits as show that it is above a limit.
func digitsToTell(x, limit float64) string {
	for digits := 2; digits < 17; digits++ {
		text := strconv.FormatFloat(x, 'g', digits, 64)
		if shown, _ := strconv.ParseFloat(text, 64); shown > limit && math.Abs(shown-x) < (x-limit)/2 {
			return text
		}
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// remedy says what to do about a fit that did not converge.
func (j *job) remedy(fit *model.Fit) string {
	switch fit.Stop {
	case algos.IterationLimit:
		return "raise --max-iter or --tol"
	case algos.TimeLimit:
		return "raise --max-time or --tol"
	case algos.Diverged:
		return "try another --solver"
	default:
	}
	remedy := "rounding error allows no less, so raise --tol, regularise more, or centre and scale the columns"
	switch {
	case fit.Stop == algos.Infeasible || fit.Broken != "" && fit.Settings.Mode != penalty.Morozov:
		remedy = "centre the columns, and bring their spreads nearer to each other"
	case fit.Settings.Limits.Tolerance < 1e-12:
		remedy = "rounding error allows no less, so raise --tol"
	case fit.Stop == algos.Rounded || fit.Stop == algos.NotRefitted:
		remedy = "rounding error hides the objective, as it does when columns are nearly collinear or far from zero: drop or centre them, regularise more, or raise --tol"
	}
	if j.estimator.Data.Sums != nil {
		remedy += "; the sums of streamed rows lose twice the digits that rows do, and a larger --memory keeps the rows"
	}
	return remedy
}

func (j *job) warnOfGrid(result *cv.Result) {
	var missed []*model.Fit
	for _, row := range result.Rows {
		if row.Unconverged != nil {
			missed = append(missed, row.Unconverged)
		}
	}
	j.warnUnconverged(fmt.Sprintf("some fold did not converge at %d of %d settings", len(missed), len(result.Rows)), missed)

	if n := result.Nested; n != nil && n.Unconverged != nil && missed == nil {
		j.warnUnconverged("a fit behind the nested score did not converge", []*model.Fit{n.Unconverged})
	}
	if result.Separated != nil {
		j.log.Warn(fmt.Sprintf("in %s, first with fold %d held out, the unpenalised columns %s; "+
			"their coefficients there are arbitrarily large, and a held-out row that they get wrong weighs heavily in the score",
			report.Count(len(result.Separated), "fold"), result.Separated[0]%result.Plan.Folds.Count+1, j.estimator.Data.Separation("training ")))
	}
	if result.Pooled {
		j.log.Note(fmt.Sprintf("no fold has %s, so the %s is that of all the held-out predictions together",
			result.Plan.Metric.Needs(j.estimator.Data.Loss), result.Plan.Metric))
	}
	if result.Unscored > 0 {
		j.log.Warn(fmt.Sprintf("the %s does not exist on %s, left out of the mean: it needs %s",
			result.Plan.Metric, report.Count(result.Unscored, "fold"), result.Plan.Metric.Needs(j.estimator.Data.Loss)))
	}

	name := j.config.Mode.Strength()
	switch strongest, weakest := result.Edges(); {
	case strongest == weakest:
	case result.Rows[result.Best].IsAtLimit:
		j.log.Note(fmt.Sprintf("the best %s is the last that --max-terms allows", name))
	case j.config.Penalty.Continuation:
		j.log.Warn("the best radius is at an end of the continuation: a better one may lie beyond it, by --radius or --steps")
	case j.config.Strengths != nil:
		j.log.Warn(fmt.Sprintf("the best %s is at the edge of the list: a better one may lie beyond it", name))
	case weakest && j.config.Steps == 0 && j.config.MinRatio == 0:
		j.log.Note(fmt.Sprintf("the best %s is the last of the grid: a penalty does not help, and a weaker one gains next to nothing", name))
	case weakest:
		j.log.Warn(fmt.Sprintf("the best %s is the last of the grid: a better one may be found by cv with a lower --min-ratio", name))
	default:
		j.log.Warn(fmt.Sprintf("the best %s is the first of the grid: the features do not improve predictions", name))
	}
}
