package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/cv"
	"owlreg/internal/model"
	"owlreg/internal/score"
)

type gridRowJSON struct {
	parametersJSON
	Mean      float64 `json:"mean"`
	SE        float64 `json:"se"`
	NonZeros  float64 `json:"nonzeros"`
	Converged bool    `json:"converged"`
}

type cvJSON struct {
	Metric  score.Metric  `json:"metric"`
	Folds   int           `json:"folds"`
	Repeats int           `json:"repeats"`
	Pooled  bool          `json:"pooled,omitempty"`
	Nested  *scoreJSON    `json:"nested,omitempty"`
	Grid    []gridRowJSON `json:"grid"`
	Best    gridRowJSON   `json:"best"`
	OneSE   gridRowJSON   `json:"one_se"`
	Rule    cv.Rule       `json:"rule"`
	Model   fitJSON       `json:"model"`
	Seconds Seconds       `json:"seconds"`
}

type scoreJSON struct {
	Mean float64 `json:"mean"`
	SE   float64 `json:"se"`
}

// heldOutJSON is the best estimate of how the chosen fit predicts: the nested score, or else that of its own row.
type heldOutJSON struct {
	Metric score.Metric `json:"metric"`
	scoreJSON
	Nested bool `json:"nested"`
}

func newHeldOutJSON(result *cv.Result) heldOutJSON {
	if n := result.Nested; n != nil {
		return heldOutJSON{result.Plan.Metric, scoreJSON{n.Mean, n.SE}, true}
	}
	chosen := result.Chosen(result.Plan.Rule)
	return heldOutJSON{result.Plan.Metric, scoreJSON{chosen.Mean, chosen.SE}, false}
}

func headline(result *cv.Result) string {
	s, how := newHeldOutJSON(result), heldOut(result)
	if s.Nested {
		how += ", each scored at a setting that was chosen without it"
	}
	return fmt.Sprintf("held-out %s %s (standard error %s) %s", s.Metric, Rounded(s.Mean), Rounded(s.SE), how)
}

// mostListed is how many penalised terms the table of a cross-validation lists, unless all are asked for.
const mostListed = 20

// CV writes a cross-validated grid, and the model that a rule chose from it.
func (p Printer) CV(fit *model.Fit, c Context) error {
	result, rule := c.Scores, c.Scores.Plan.Rule
	header := []string{fit.Settings.Mode.Column(), "mean", "se", "nonzeros"}
	for _, number := range fit.Settings.Penalty.Numbers() {
		header = append(header, strings.ReplaceAll(string(number.Parameter), "-", "_"))
	}
	if result.Plan.Blends != nil {
		header = append(header, "relax")
	}
	cells := func(row cv.Row, style func(float64) string) []string {
		out := []string{style(row.Strength), style(row.Mean), style(row.SE), style(row.NonZeros)}
		for _, number := range row.Settings.Penalty.Numbers() {
			out = append(out, style(number.Value))
		}
		if result.Plan.Blends != nil {
			out = append(out, style(row.Settings.Relax))
		}
		return out
	}
	switch p.Format {
	case JSON:
		out := cvJSON{Metric: result.Plan.Metric, Folds: result.Plan.Folds.Count, Repeats: len(result.Plan.Folds.Repeats), Pooled: result.Pooled, Rule: rule, Model: newFitJSON(fit, c), Seconds: c.Seconds}
		for _, row := range result.Rows {
			out.Grid = append(out.Grid, gridRowJSON{newParametersJSON(row.Settings, row.Strength), row.Mean, row.SE, row.NonZeros, row.Unconverged == nil})
		}
		if result.Nested != nil {
			out.Nested = new(newHeldOutJSON(result).scoreJSON)
		}
		out.Best, out.OneSE = out.Grid[result.Best], out.Grid[result.OneSE]
		return WriteJSON(p.Out, out)
	case CSV:
		w := newCSV(p.Out, slices.Concat(header, []string{"converged", "best", "one_se"})...)
		for i, row := range result.Rows {
			w.row(append(cells(row, exact), strconv.FormatBool(row.Unconverged == nil),
				strconv.FormatBool(i == result.Best), strconv.FormatBool(i == result.OneSE))...)
		}
		return w.close()
	default:
		t := newTable(strings.Repeat("r", len(header))+"l", header...)
		for i, row := range result.Rows {
			if c.All || i == 0 || i == result.Best || i == result.OneSE {
				t.row(append(cells(row, brief), remark(result, i))...)
			}
		}
		terms, more := termTable(fit, c), "--all lists the whole grid, of "+Count(len(result.Rows), "setting")
		if most := 1 + len(intercepts(fit)) + mostListed + countUnpenalized(fit); len(terms.rows) > most && !c.All {
			terms.rows, more = terms.rows[:most], more+", and "+Count(len(terms.rows)-most, "more term")
		}
		advice := more + ".\n" + pointToSelect
		if c.All {
			advice = pointToSelect
		}
		return cmp.Or(t.write(p.Out, headline(result)),
			terms.write(p.Out, append([]string{"", fmt.Sprintf("refitted on all rows, by the rule %q:", rule)}, summary(fit)...)...), p.remark(advice))
	}
}

func countUnpenalized(fit *model.Fit) (count int) {
	for _, term := range fit.Terms {
		if term.Cluster == 0 {
			count++
		}
	}
	return count
}

// heldOut says what a result was scored on.
func heldOut(result *cv.Result) string {
	switch folds := result.Plan.Folds; {
	case result.Plan.Validation != nil:
		return "on the validation rows"
	case result.Pooled:
		return fmt.Sprintf("pooled over %d folds", folds.Count)
	case folds.IsForward:
		return fmt.Sprintf("over %d folds forward in time", folds.Count)
	case len(folds.Repeats) > 1:
		return fmt.Sprintf("over %d folds, %d times", folds.Count, len(folds.Repeats))
	default:
		return fmt.Sprintf("over %d folds", folds.Count)
	}
}

func remark(result *cv.Result, i int) string {
	var remarks []string
	if i == 0 {
		remarks = append(remarks, "<- first")
	}
	if i == result.Best {
		remarks = append(remarks, "<- best")
	}
	if i == result.OneSE {
		remarks = append(remarks, "<- 1se")
	}
	return strings.Join(append(remarks, warning(result.Rows[i].Unconverged == nil)), " ")
}
