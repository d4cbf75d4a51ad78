package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/dataio"
	"owlreg/internal/design"
	"owlreg/internal/selection"
)

// PointToSelect ends a table of a model that cross-validation chose. Other formats are read by programs, and get nothing.
func (p Printer) PointToSelect() error {
	if p.Format != Table {
		return nil
	}
	_, err := io.WriteString(p.Out, "\nThese terms were chosen to predict, and many may have no effect: `owlreg select` finds those that do.\n")
	return err
}

func percent(share float64) string { return strconv.FormatFloat(100*share, 'g', 6, 64) + "%" }

// Promise says in one sentence what a selection guarantees, and on what assumption.
func Promise(r *selection.Result) string {
	switch {
	case r.Method == selection.Stability:
		return fmt.Sprintf("The expected number of false discoveries is at most %s; that is approximate, and assumes that sets with no effect are about equally likely to be picked.", brief(r.ExpectedFalse))
	case r.Guarantee == selection.Exact:
		return fmt.Sprintf("On average at most %s of the discoveries are false; that is exact if the effects are linear, and the noise is independent and Gaussian with one variance.", percent(r.FDR))
	}
	return fmt.Sprintf("On average at most %s of the discoveries are false; that is approximate, and assumes that the rows are independent, and that the correlations estimated from them describe the features.", percent(r.FDR))
}

// Outcome says how many sets were selected or, if none was, why.
func Outcome(r *selection.Result) string {
	switch found := len(r.Discoveries()); {
	case found == 1:
		return "1 discovery: a set in which some feature has an effect, beyond those of all other sets."
	case found > 1:
		return fmt.Sprintf("%d discoveries: sets in which some feature has an effect, beyond those of all other sets.", found)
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
	return text + " For a few strong effects, use --method stability."
}

func selectionHeading(r *selection.Result) string {
	method := string(r.Method)
	if r.Method == selection.Stability {
		method = "stability selection"
	}
	text := fmt.Sprintf("%s with %s and the %s loss, on %s and %s in %s", method, r.Penalty, r.Loss, Count(r.Rows, "row"), Count(r.Features, "feature"), Count(r.SetCount, "set"))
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
		_, err := io.WriteString(p.Out, dataio.Printable(heading[0])+"\n"+strings.Join(heading[1:], "\n")+"\n")
		return err
	}
	if all {
		shown = r.Ranking
	}
	names, _ := evidence(r, selection.Set{}, brief)
	row := func(rank, group, lead, region, sign string, numbers []string, selected, others string) []string {
		cells := append(withSetGroup(r, group, []string{rank}), lead)
		if r.Genome != nil {
			cells = append(cells, region)
		}
		if r.Signed {
			cells = append(cells, sign)
		}
		if cells = append(cells, numbers...); all {
			cells = append(cells, selected)
		}
		return append(cells, others)
	}
	align := row("r", "l", "l", "l", "l", slices.Repeat([]string{"r"}, len(names)), "l", "l")
	t := newTable(strings.Join(align, ""), row("set", "group", "lead", "region", "sign", names, "selected", "other features of the set")...)
	for rank, set := range shown {
		_, numbers := evidence(r, set, threeDigits)
		sign, selected := "+", "no"
		if set.Coefficients[set.Lead()] < 0 {
			sign = "-"
		}
		if set.Selected {
			selected = "yes"
		}
		t.row(row(strconv.Itoa(rank+1), set.Group, set.Names[set.Lead()], region(set), sign, numbers, selected, otherMembers(set, all))...)
	}
	return t.write(p.Out, heading...)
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

// otherMembers lists the features of a set but its lead, the largest coefficients first. Unless all is set, it
// stops after a few.
func otherMembers(set selection.Set, all bool) string {
	const room = 50 // bytes, which the first name may exceed
	places := design.Indices(len(set.Names))
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(math.Abs(set.Coefficients[b]), math.Abs(set.Coefficients[a])) })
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
