package report

import (
	"fmt"

	"owlreg/internal/report/plot"
	"owlreg/internal/selection"
)

// SelectionFigure shows the evidence for the best sets by name, against the threshold. For knockoffs a second
// panel shows every statistic by its rank in size, so that the sets that lost to their twins can be seen too.
func SelectionFigure(r *selection.Result) plot.Figure {
	const mostNamed, beyond = 40, 10
	found := len(r.Discoveries())
	title := fmt.Sprintf("Knockoffs at a false discovery rate of %s: %d selected of %s", percent(r.FDR), found, Count(r.SetCount, "set"))
	label, value := "Statistic: the set's coefficients less its knockoffs'", func(set selection.Set) float64 { return set.Statistic }
	covers := []float64{0}
	if r.Method == selection.Stability {
		title = fmt.Sprintf("Stability selection: %d selected of %s", found, Count(r.SetCount, "set"))
		label, value = "Share of the fits that hold the set", func(set selection.Set) float64 { return set.Frequency }
		covers = []float64{0, 1}
	}

	named := plot.Panel{X: plot.Dimension{Label: label, Covers: covers}, Series: verdictSeries()}
	for rank, set := range r.Ranking[:min(len(r.Ranking), found+beyond, mostNamed)] {
		name := set.Names[set.Lead()]
		if len(set.Names) > 1 {
			name += fmt.Sprintf(" +%d", len(set.Names)-1)
		}
		named.Y.Categories = append(named.Y.Categories, name)
		addPoint(named.Series, set.Selected, value(set), float64(rank))
	}
	least := threshold(r)
	if least != nil {
		named.Series = append(named.Series, thresholdSeries([]float64{*least, *least}, []float64{-0.5, float64(len(named.Y.Categories)) - 0.5}))
	}
	chart := plot.Chart{Title: title, Columns: 1, Panels: []plot.Panel{named}}
	if r.Method == selection.Knockoffs {
		chart.Panels = append(chart.Panels, statisticsPanel(r, least))
	}
	return chart
}

// statisticsPanel shows all the statistics that are not zero. least is the threshold, or nil.
func statisticsPanel(r *selection.Result, least *float64) plot.Panel {
	panel := plot.Panel{X: plot.Dimension{Label: "Rank by size", Covers: []float64{0}}, Y: plot.Dimension{Label: "Statistic", Covers: []float64{0}}, Series: verdictSeries()}
	lost := plot.Series{Label: "knockoffs did better", Style: plot.Style{Colour: plot.Vermilion, Mark: plot.Dots}}
	count := len(r.Ranking) + len(r.Losses)
	for rank, wins, losses := 1, r.Ranking, r.Losses; rank <= count; rank++ {
		if len(losses) == 0 || len(wins) > 0 && wins[0].Statistic > -losses[0] {
			addPoint(panel.Series, wins[0].Selected, float64(rank), wins[0].Statistic)
			wins = wins[1:]
		} else {
			lost.X, lost.Y, losses = append(lost.X, float64(rank)), append(lost.Y, losses[0]), losses[1:]
		}
	}
	panel.Series = append(panel.Series, lost)
	if least != nil {
		across := []float64{0, float64(count)}
		panel.Series = append(panel.Series, thresholdSeries(across, []float64{*least, *least}), thresholdSeries(across, []float64{-*least, -*least}))
	}
	return panel
}

// verdictSeries returns an empty series for the sets that are selected, and one for the others.
func verdictSeries() []plot.Series {
	return []plot.Series{
		{Label: "selected", Style: plot.Style{Colour: plot.Blue, Mark: plot.Ring}},
		{Label: "not selected", Style: plot.Style{Colour: plot.Black, Mark: plot.Dots}},
	}
}

// addPoint adds a point to one of the verdictSeries.
func addPoint(series []plot.Series, selected bool, x, y float64) {
	own := &series[1]
	if selected {
		own = &series[0]
	}
	own.X, own.Y = append(own.X, x), append(own.Y, y)
}

func thresholdSeries(x, y []float64) plot.Series {
	return plot.Series{Label: "threshold", Style: plot.Style{Colour: plot.Green, Dash: plot.Dashed}, X: x, Y: y}
}
