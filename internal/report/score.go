package report

import (
	"encoding/json"
	"fmt"
	"strings"

	"owlreg/internal/score"
)

// Score writes the figures of a model on labelled data.
func (p Printer) Score(figures []score.Figure) error {
	header := []string{"metric", "value", "low", "high", "baseline"}
	cells := func(f score.Figure, style func(float64) string) []string {
		if f.IsCount {
			return []string{f.Name, exact(*f.Value), absent, absent, absent}
		}
		low, high := absent, absent
		if f.Interval != nil {
			low, high = style(f.Interval.Low), style(f.Interval.High)
		}
		return []string{f.Name, optional(f.Value, style), low, high, optional(f.Baseline, style)}
	}
	switch p.Format {
	case JSON:
		return p.scoreJSON(figures)
	case CSV:
		w := newCSV(p.Out, header...)
		for _, f := range figures {
			w.row(cells(f, exact)...)
		}
		return w.close()
	default:
		t := newTable("lrrrr", header...)
		for _, f := range figures {
			if row := cells(f, brief); f.IsCount {
				t.row(row[:2]...)
			} else {
				t.row(row...)
			}
		}
		if err := t.write(p.Out); err != nil {
			return err
		}
		return p.remark("low to high is a 95% interval, for independent rows. baseline is the score of the model with no penalised term.")
	}
}

// scoreJSON writes an object with a key for each figure, in their order.
func (p Printer) scoreJSON(figures []score.Figure) error {
	var values, intervals, baselines []string
	for _, f := range figures {
		name, _ := json.Marshal(f.Name) // Any string can be encoded.
		if values = append(values, member(f.Name, f.Value)); !f.IsCount {
			interval, _ := json.Marshal(f.Interval) // Its ends are finite.
			intervals, baselines = append(intervals, fmt.Sprintf("%s:%s", name, interval)), append(baselines, member(f.Name, f.Baseline))
		}
	}
	return WriteJSON(p.Out, json.RawMessage(fmt.Sprintf(`{%s,"intervals":{%s},"baseline":{%s}}`,
		strings.Join(values, ","), strings.Join(intervals, ","), strings.Join(baselines, ","))))
}
