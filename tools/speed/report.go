package main

import (
	"fmt"
	"io"
	"strings"
)

// write prints the results as Markdown tables.
func write(out io.Writer, rows []row, startUp float64) error {
	var text strings.Builder
	table := func(title string, header []string, cells func(row) []string) {
		fmt.Fprintf(&text, "%s\n\n| Workload | %s |\n|---%s|\n", title, strings.Join(header, " | "), strings.Repeat("|--:", len(header)))
		for _, r := range rows {
			if line := cells(r); line != nil {
				fmt.Fprintf(&text, "| %s | %s |\n", r.name, strings.Join(line, " | "))
			}
		}
		text.WriteString("\n")
	}
	table("`cv --nested no` beside cv.glmnet, each with its default grid. Times are in seconds:",
		[]string{"Shape", "owlreg", "cv.glmnet", "Ratio", "Peak MB"},
		func(r row) []string {
			if !r.chosen {
				return nil
			}
			return []string{fmt.Sprint(r.path.last.Rows, " × ", r.path.last.Features), figure(r.cv.solve()), figure(r.cvGlmnet),
				ratio(r.cv.solve(), r.cvGlmnet), figure(r.cv.megabytes)}
		})
	table("A 100-step SLOPE path. Times are in seconds, and ratios are to glmnet, which uses one thread:",
		[]string{"Shape", "owlreg", "glmnet", "Ratio", "On one thread", "Worst gap", "Peak MB", "Reading", "fread"},
		func(r row) []string {
			return []string{fmt.Sprint(r.path.last.Rows, " × ", r.path.last.Features), figure(r.path.solve()), figure(r.glmnet),
				ratio(r.path.solve(), r.glmnet), ratio(r.oneThread.solve(), r.glmnet),
				fmt.Sprintf("%.2e", r.path.gap), figure(r.path.megabytes), figure(r.path.read()), figure(r.fread)}
		})
	table("Other work, as a multiple of that path:",
		[]string{"Gap 1e-10", "Last fit alone", "Ivanov", "k-support", "`--lower 0`", "`sum(*) = 0`", "Morozov fit"},
		func(r row) (cells []string) {
			if r.tight.solve() == 0 {
				return nil
			}
			for _, t := range []timing{r.tight, r.single, r.ivanov, r.kSupport, r.nonNegative, r.zeroSum, r.morozov} {
				cells = append(cells, ratio(t.solve(), r.path.solve()))
			}
			return cells
		})
	table("Other penalties. The lasso's path is in seconds, and groups have five features:",
		[]string{"Lasso", "Group lasso over lasso", "Group SLOPE over SLOPE", "`ridge` over SLOPE", "`linf` over SLOPE"},
		func(r row) []string {
			if r.lasso.solve() == 0 {
				return nil
			}
			return []string{figure(r.lasso.solve()), ratio(r.groupLasso.solve(), r.lasso.solve()),
				ratio(r.groupSlope.solve(), r.path.solve()), ratio(r.ridge.solve(), r.path.solve()), ratio(r.linf.solve(), r.path.solve())}
		})
	fmt.Fprintf(&text, "Start-up: %.1f ms\n", 1000*startUp)
	_, err := io.WriteString(out, text.String())
	return err
}

// figure writes three digits, or a dash for what was not measured.
func figure(x float64) string {
	switch {
	case x == 0:
		return "–"
	case x >= 100:
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.3g", x)
}

func ratio(a, b float64) string {
	if a == 0 || b == 0 {
		return figure(0)
	}
	return fmt.Sprintf("%.2g", a/b)
}
