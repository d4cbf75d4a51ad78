package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/selection"
	"owlreg/internal/wording"
)

func percent(share float64) string { return strconv.FormatFloat(100*share, 'g', 6, 64) + "%" }

// Promise says in one sentence what a selection guarantees, and on what assumption.
func Promise(r *selection.Result) string {
	switch {
	case r.Method == selection.Stability:
		return fmt.Sprintf("The expected number of false discoveries is at most %s; that is approximate, and assumes that sets with no effect are about equally likely to be picked.", brief(r.ExpectedFalse))
	case r.Method == selection.Posterior:
		return fmt.Sprintf("On average at most %s of the discoveries are false; that is approximate, and assumes that a modest number of features have effects, which add up.", percent(r.FDR))
	case r.Guarantee == selection.Exact:
		return fmt.Sprintf("On average at most %s of the discoveries are false; that is exact if the effects are linear, and the noise is independent and Gaussian with one variance.", percent(r.FDR))
	}
	return fmt.Sprintf("On average at most %s of the discoveries are false; that is approximate, and assumes that the estimated correlations describe the features, and the rows.", percent(r.FDR))
}

// Outcome says how many sets were selected or, if none was, why.
func Outcome(r *selection.Result) string {
	switch found := len(r.Discoveries()); {
	case found == 1:
		return "1 discovery: a set in which some feature has an effect, beyond those of all other sets."
	case found > 1:
		return fmt.Sprintf("%d discoveries: sets in which some feature has an effect, beyond those of all other sets.", found)
	case r.Method == selection.Posterior:
		return "No discoveries: " + whyNoneIsProbable(r)
	case len(r.Ranking) == 0 && r.Method == selection.Knockoffs:
		return "No discoveries: no set did better than its knockoffs."
	case len(r.Ranking) == 0:
		return "No discoveries: no fit held any set."
	case r.Method == selection.Stability:
		return fmt.Sprintf("No discoveries: a set must be in %s of the fits to random halves, and the best was in %s. Each fit held at most %s, which a larger --expected-false raises.",
			percent(selection.LeastFrequency), percent(r.Ranking[0].Frequency), Count(r.SetsPerFit, "set"))
	}
	return "No discoveries: " + whyNoKnockoffs(r)
}

// whyNoneIsProbable explains a posterior of which no set was selected, and says whether the features predict the response.
func whyNoneIsProbable(r *selection.Result) string {
	text := "no set is likely to hold an effect."
	if len(r.Ranking) > 0 && r.Ranking[0].QValue < 1 {
		text = fmt.Sprintf("the best set holds an effect with probability %s, and --fdr %.2f would select it.", probability(r.Ranking[0].Statistic), math.Ceil(100*r.Ranking[0].QValue)/100)
	}
	cause := "is spread over many features, or could lie in any of several"
	if r.Findings.Kinship > 0 {
		cause = "is spread over many variants, or comes from ancestry and what relatives share"
	}
	if r.Findings.Lags > 0 {
		text += " In a series, only what the earlier rows leave unpredicted counts, so a shared trend shows nothing."
	}
	switch p := r.Prediction; {
	case p.Clear:
		return text + fmt.Sprintf(" The features do predict the response: a cross-validated fit removes %.1f%% of the held-out loss. So the signal %s.", 100*p.Share, cause)
	case p.Share >= 0.005:
		return text + fmt.Sprintf(" Nor do the features clearly predict the response: a cross-validated fit removes %.1f%% of the held-out loss, which is within its error.", 100*p.Share)
	}
	return text + " Nor do the features predict the response of held-out rows."
}

func probability(p float64) string { return strconv.FormatFloat(p, 'f', 2, 64) }

// whyNoKnockoffs explains a ranking of which no set was selected.
func whyNoKnockoffs(r *selection.Result) string {
	needed := int(min(math.Ceil(1/r.FDR-1e-9), 1e15))
	ahead := len(r.Ranking)
	if len(r.Losses) > 0 {
		ahead, _ = slices.BinarySearchFunc(r.Ranking, -r.Losses[0].Statistic, func(set selection.Set, loss float64) int { return cmp.Compare(loss, set.Statistic) })
	}
	text := fmt.Sprintf("at a rate of %s knockoffs find at least %d sets or none, and ", percent(r.FDR), needed)
	switch {
	case r.SetCount < needed:
		text += fmt.Sprintf("the features form only %d.", r.SetCount)
	case ahead == 0:
		text += "no set stands out above all the knockoffs."
	case ahead == 1:
		text += "only 1 stands out above all the knockoffs."
	default:
		text += fmt.Sprintf("only %d stand out above all the knockoffs.", ahead)
	}
	if least := r.Ranking[0].QValue; least <= 0.5 {
		count := 0
		for count < len(r.Ranking) && r.Ranking[count].QValue == least {
			count++
		}
		text += fmt.Sprintf(" The best %d have a q-value of %.2g.", count, least)
	}
	return text + " For a few strong effects, leave out --method."
}

func selectionHeading(r *selection.Result) string {
	method := string(r.Method)
	if r.Method == selection.Stability {
		method = "stability selection"
	}
	text := fmt.Sprintf("%s with %s and the %s loss, on %s and %s in %s", method, r.Penalty, r.Loss, Count(r.Rows, "row"), Count(r.Features, "feature"), Count(r.SetCount, "set"))
	if r.Method == selection.Posterior {
		text = fmt.Sprintf("posterior probabilities under the %s loss, on %s and %s", r.Loss, Count(r.Rows, "row"), Count(r.Features, "feature"))
	}
	if r.Unpenalized > 0 {
		text += ", adjusted for " + Count(r.Unpenalized, "other")
	}
	return text
}

func (p Printer) selectionTable(r *selection.Result, all bool) error {
	const candidates = 10
	heading, shown := slices.Concat([]string{selectionHeading(r), ""}, wrap(Outcome(r))), r.Discoveries()
	if len(shown) > 0 {
		heading = append(heading, wrap(Promise(r))...)
	} else if shown = r.Ranking[:min(len(r.Ranking), candidates)]; len(shown) > 0 {
		heading = append(heading, "", "The best candidates, of which nothing is promised:")
	} else {
		_, err := io.WriteString(p.Out, wording.Printable(heading[0])+"\n"+strings.Join(heading[1:], "\n")+"\n")
		return err
	}
	if all {
		shown = r.Ranking
	}
	var align string
	var names []string
	columns := selectionColumns(r, all)
	for _, column := range columns {
		align, names = align+column.align, append(names, column.name)
	}
	t := newTable("r"+align, append([]string{"set"}, names...)...)
	for rank, set := range shown {
		cells := []string{strconv.Itoa(rank + 1)}
		for _, column := range columns {
			cells = append(cells, column.cell(set))
		}
		t.row(cells...)
	}
	return t.write(p.Out, heading...)
}

// selectionColumn is a column of the table of sets.
type selectionColumn struct {
	shown       bool
	name, align string
	cell        func(selection.Set) string
}

// selectionColumns returns those that follow the rank.
func selectionColumns(r *selection.Result, all bool) []selectionColumn {
	type set = selection.Set
	posterior, knockoffs := r.Method == selection.Posterior, r.Method == selection.Knockoffs
	either := func(first bool, a, b string) string {
		if first {
			return a
		}
		return b
	}
	effect := func(s set) []string { return effectCells(s.Effects[s.Lead()], threeDigits) }
	return slices.DeleteFunc([]selectionColumn{
		{r.Resolution == 0, "group", "l", func(s set) string { return s.Group }},
		{true, "lead", "l", func(s set) string { return s.Names[s.Lead()] }},
		{r.Genome != nil, "region", "l", region},
		{r.Signed && !posterior, "sign", "l", func(s set) string { return either(s.Scores[s.Lead()] < 0, "-", "+") }},
		{knockoffs, "statistic", "r", func(s set) string { return threeDigits(s.Statistic) }},
		{knockoffs, "q_value", "r", func(s set) string { return threeDigits(s.QValue) }},
		{!posterior && !knockoffs, "frequency", "r", func(s set) string { return threeDigits(s.Frequency) }},
		{posterior, "P(effect)", "r", func(s set) string { return probability(s.Statistic) }},
		{posterior && all, "q_value", "r", func(s set) string { return probability(s.QValue) }},
		{posterior && r.Signed, "coefficient", "r", func(s set) string { return effect(s)[0] }},
		{posterior && r.Signed, "95% interval", "l", func(s set) string { return strings.Join(effect(s)[1:], " to ") }},
		{all, "selected", "l", func(s set) string { return either(s.Selected, "yes", "no") }},
		{slices.ContainsFunc(r.Ranking, func(s set) bool { return len(s.Names) > 1 && (s.Selected || all || !r.Ranking[0].Selected) }),
			"other features of the set", "l", func(s set) string { return otherMembers(s, all) }},
	}, func(column selectionColumn) bool { return !column.shown })
}

// region writes the stretch of its lead's chromosome that a set of variants covers, or returns "".
func region(set selection.Set) string {
	switch r := set.Region(); {
	case r.Last == 0:
		return r.Name
	case r.First == r.Last:
		return fmt.Sprintf("%s:%d", r.Name, r.First)
	default:
		return fmt.Sprintf("%s:%d-%d", r.Name, r.First, r.Last)
	}
}

// otherMembers lists the features of a set but its lead, the likeliest first. Unless all is set, it
// stops after a few.
func otherMembers(set selection.Set, all bool) string {
	const room = 50 // bytes, which the first name may exceed
	places := set.Order()
	var text strings.Builder
	for k, place := range places[1:] {
		if !all && k > 0 && text.Len()+len(set.Names[place]) > room {
			fmt.Fprintf(&text, " and %d more", len(places)-1-k)
			break
		}
		if k > 0 {
			text.WriteString(", ")
		}
		text.WriteString(set.Names[place])
	}
	return text.String()
}

// threeDigits writes a number for a table, with no exponent unless it is very large or small.
func threeDigits(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return brief(rounded)
}

// wrap breaks a sentence into lines that fit a terminal.
func wrap(text string) (lines []string) {
	const width = 100
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
