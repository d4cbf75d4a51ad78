package check

import (
	"math"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// SummaryRow is a row whose title says that it sums up the others.
type SummaryRow struct {
	Row   int
	Title string
}

// A row with one of summaryTitles is a summary. One with one of furtherTitles, which may also be a name or a place, is
// a summary only beside another.
var (
	summaryTitles = []string{
		"total", "totals", "grand total", "overall", "sum", "mean", "means", "average", "averages", "avg", "median",
		"summe", "gesamt", "mittelwert", "somme", "moyenne", "totale", "promedio", "итого", "合计", "总计", "合計",
		"stdev", "std dev", "std. dev", "stddev", "standard deviation",
	}
	furtherTitles = []string{"sd", "s.d", "std", "se", "sem", "cv", "var", "variance", "min", "max", "minimum", "maximum", "range", "n", "count"}
)

// TitlesSummary reports whether some text could be the title of a summary, and whether that is certain.
func TitlesSummary(text string) (could, certain bool) {
	const longest = 40
	if len(text) > longest {
		return false, false
	}
	title, _, _ := strings.Cut(cell.Key(text), "(")
	title = strings.Trim(title, " :.*")
	certain = slices.Contains(summaryTitles, title)
	return certain || slices.Contains(furtherTitles, title), certain
}

// totals refuses a summary that could not be left out: one that is followed by more rows, or that has no such title.
func totals(d *Data) error {
	if s := d.InnerSummary; s != nil {
		return d.Errorf(s.Row, table.WholeRow, "the row is called %s, and more rows follow it; if it sums up others, remove it", wording.Quote(s.Title))
	}
	if d.IsMatrix || d.IsSparse || d.Plan.Responses == nil {
		return nil
	}
	for _, end := range []struct {
		name  string
		row   int
		value func(*Numbers) float64
	}{
		{"first", 0, func(n *Numbers) float64 { return n.first }},
		{"last", d.Rows - 1, func(n *Numbers) float64 { return n.last }},
	} {
		if y := d.column(d.Plan.Responses[0]); y == nil || math.IsNaN(end.value(&y.Summary)) {
			continue // The row is not used.
		}
		if holds := d.summaryIn(end.value); holds != "" {
			return d.Errorf(end.row, table.WholeRow, "the %s row holds the %s of the others; remove it, or call it Total or Mean in the first column", end.name, holds)
		}
	}
	return nil
}

// summaryIn returns "sums" or "means" if a row has those in most columns, and otherwise "".
func (d *Data) summaryIn(valueOf func(*Numbers) float64) string {
	const mostTried, leastRows, tolerance = 50, 4, 1e-3
	tried, sums, means := 0, 0, 0
	for _, c := range d.Columns {
		n, value := &c.Summary, valueOf(&c.Summary)
		all := n.Range()
		if tried == mostTried || c.Words != nil || n.Count < leastRows || math.IsNaN(value) || all.Min == all.Max {
			continue
		}
		tried++
		others := n.sum - value
		// A small count is the sum of the others by chance, and the middle of a design is their mean.
		if math.Abs(value-others) < tolerance*math.Abs(value) && (math.Abs(value) > 2 || !isWhole(value)) {
			sums++
		}
		mean := others / float64(n.Count-1)
		if math.Abs(value-mean) < tolerance*min(math.Abs(mean), all.Max-all.Min) && !isWhole(2*value) {
			means++
		}
	}
	switch {
	case sums >= 2 && 2*sums > tried:
		return "sums"
	case means >= 3 && 2*means > tried:
		return "means"
	}
	return ""
}
