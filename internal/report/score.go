package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"owlreg/internal/cv"
)

// Score writes the metrics of a model on labelled data.
func (p Printer) Score(errors *cv.Errors) error {
	metrics := []struct {
		name  string
		value *float64
	}{
		{"mse", new(errors.MSE())}, {"rmse", new(math.Sqrt(errors.MSE()))}, {"mae", new(errors.MAE())}, {"r2", errors.R2()},
	}
	for _, m := range metrics {
		if m.value != nil && (math.IsNaN(*m.value) || math.IsInf(*m.value, 0)) {
			return fmt.Errorf("the %s overflows: look for extreme values with `owlreg inspect`", m.name)
		}
	}
	rows := strconv.Itoa(errors.Rows)
	switch p.Format {
	case JSON:
		var members strings.Builder
		for _, m := range metrics {
			fmt.Fprintf(&members, ",\n  %q: %s", m.name, strings.Replace(optional(m.value, exact), absent, "null", 1))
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
