package report

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/score"
)

type figure struct {
	name  string
	value *float64
}

// figures lists the tallies' values, with those that follow from the squared error
// of a number. For times it begins with the count of events, and for several responses it ends with the R² of each.
func figures(linear *model.Linear, tallies []*score.Tally) (out []figure) {
	family := linear.Loss
	if family.Response == loss.Time {
		out = append(out, figure{"events", new(float64(tallies[0].Events()))})
	}
	for _, tally := range tallies {
		result := tally.Score()
		out = append(out, figure{string(tally.Metric), &result.Value})
		if result.Weight == 0 {
			out[len(out)-1].value = nil
		}
		if tally.Metric == score.MSE && !family.Classifies() {
			out = append(out, figure{"rmse", new(math.Sqrt(result.Value))}, figure{"r2", tally.R2()})
		}
	}
	for k, tally := range tallies[0].ByResponse {
		out = append(out, figure{"r2_" + linear.Responses[k], tally.R2()})
	}
	return out
}

// Score writes the metrics of a model on labelled data.
func (p Printer) Score(linear *model.Linear, tallies []*score.Tally) error {
	metrics := figures(linear, tallies)
	for _, m := range metrics {
		if m.value != nil && (math.IsNaN(*m.value) || math.IsInf(*m.value, 0)) {
			return fmt.Errorf("the %s overflows: look for extreme values with `owlreg inspect`", m.name)
		}
	}
	rows := strconv.Itoa(tallies[0].Rows)
	switch p.Format {
	case JSON:
		var members strings.Builder
		for _, m := range metrics {
			name, _ := json.Marshal(m.name) // Any string can be encoded.
			fmt.Fprintf(&members, ",\n  %s: %s", name, strings.Replace(optional(m.value, exact), absent, "null", 1))
		}
		_, err := fmt.Fprintf(p.Out, "{\n  \"rows\": %s%s\n}\n", rows, &members)
		return err
	case CSV:
		w := newCSV(p.Out, "metric", "value")
		w.row("rows", rows)
		for _, m := range metrics {
			w.row(m.name, optional(m.value, exact))
		}
		return w.close()
	default:
		t := newTable("lr", "metric", "value")
		t.row("rows", rows)
		for _, m := range metrics {
			t.row(m.name, optional(m.value, brief))
		}
		return t.write(p.Out)
	}
}
