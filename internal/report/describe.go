package report

import (
	"fmt"
	"strconv"
	"strings"

	"owlreg/internal/loss"
	"owlreg/internal/model"
)

// subject says what a fit was made on.
func subject(fit *model.Fit) string {
	text := fmt.Sprintf("on %s and %s", Count(fit.Rows, "row"), Count(fit.Features, "feature"))
	if fit.Responses != nil {
		text += ", for " + Count(len(fit.Responses), "response")
	}
	if !fit.Loss.Quadratic {
		text += fmt.Sprintf(", %s loss", fit.Loss)
	}
	if fit.Loss.Ties != "" {
		text += fmt.Sprintf(" with %s ties", fit.Loss.Ties)
	}
	if fit.Loss.Response == loss.TwoClasses {
		text += fmt.Sprintf(" for %q against %q", fit.Classes[1].Label, fit.Classes[0].Label)
	}
	return text
}

func summary(fit *model.Fit) []string {
	verdict := "converged"
	if !fit.Converged() {
		verdict = "NOT converged"
	} else if !fit.Settings.Penalty.Convex() {
		verdict = "a stationary point (not convex)"
	}
	terms := Count(len(fit.Terms), "term") + " in "
	if fit.Blocks != nil {
		terms += Count(len(fit.Blocks), "block") + " and "
	}
	return []string{
		Describe(fit.Settings, fit.Strength) + ", " + subject(fit),
		fmt.Sprintf("%s%s, explaining %.1f%% of the deviance", terms, Count(fit.Clusters, "cluster"), 100*fit.Explained),
		fmt.Sprintf("objective %s, gap %s, %s after %s", brief(fit.Objective), gapText(fit.Gap), verdict, Count(fit.Iterations, "iteration")),
	}
}

func gapText(gap model.Gap) string {
	return optional(gap.Duality(), func(x float64) string { return strconv.FormatFloat(x, 'g', 2, 64) })
}

// Describe names a penalty with its parameters and strength.
func Describe(settings model.Settings, strength float64) string {
	return fmt.Sprintf("%s at %s %s", describeSettings(settings), settings.Mode.Strength(), brief(strength))
}

func describeSettings(settings model.Settings) string {
	if parameters := describeParameters(settings); parameters != "" {
		return fmt.Sprintf("%s (%s)", penaltyName(settings), parameters)
	}
	return penaltyName(settings)
}

// penaltyName is the penalty's usual name, as in "lasso" or "group lasso".
func penaltyName(settings model.Settings) string {
	if settings.Grouping.BlockFlag() != "" {
		return "group " + settings.Penalty.Name
	}
	return settings.Penalty.Name
}

func describeParameters(settings model.Settings) string {
	var parts []string
	if settings.Penalty.Orbit != "" {
		parts = append(parts, string(settings.Penalty.Orbit))
	}
	for _, number := range settings.Penalty.Numbers() {
		parts = append(parts, fmt.Sprintf("%s %s", number.Parameter, brief(number.Value)))
	}
	if settings.Relax != 0 {
		parts = append(parts, "relax "+brief(settings.Relax))
	}
	return strings.Join(parts, ", ")
}
