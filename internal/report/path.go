package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/model"
)

// Path writes one or more models along a grid.
func (p Printer) Path(fits []*model.Fit, c Context) error {
	first := fits[0]
	strength := first.Settings.Mode.Column()
	switch p.Format {
	case JSON:
		steps := jsonList{out: p.Out, key: "steps"}
		for _, fit := range fits {
			if err := steps.add(newFitJSON(fit, c)); err != nil {
				return err
			}
		}
		return steps.close(fmt.Sprintf(",\n  \"seconds\": {\"read\": %s, \"solve\": %s}", exact(c.Seconds.Read), exact(c.Seconds.Solve)))
	case CSV:
		w := newCSV(p.Out, termHeader(first, "step", strength)...)
		for i, fit := range fits {
			writeTerms(w, fit, c, strconv.Itoa(i+1), exact(fit.Strength))
		}
		return w.close()
	default:
		// The column of blocks is there only under a penalty on blocks.
		shown := func(cells ...string) []string {
			if first.Blocks == nil {
				return slices.Delete(cells, 3, 4)
			}
			return cells
		}
		header := shown("step", strength, "terms", "blocks", "clusters", "explained", "gap")
		t := newTable(strings.Repeat("r", len(header))+"l", header...)
		for i, fit := range fits {
			t.row(shown(strconv.Itoa(i+1), brief(fit.Strength), strconv.Itoa(len(fit.Terms)), strconv.Itoa(len(fit.Blocks)), strconv.Itoa(fit.Clusters),
				fmt.Sprintf("%.2f%%", 100*fit.Explained), gapText(fit.Gap), warning(fit.Converged()))...)
		}
		return t.write(p.Out,
			describeSettings(first.Settings)+", "+subject(first),
			"--format csv lists the coefficients of every step")
	}
}

func warning(converged bool) string {
	if converged {
		return ""
	}
	return "NOT converged"
}
