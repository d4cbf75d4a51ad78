package report

import (
	"fmt"
	"math"

	"owlreg/internal/report/plot"
	"owlreg/internal/selection"
)

// SelectionFigure shows the evidence for the best sets by name, against the threshold. For knockoffs a second
// panel shows every statistic by its rank in size, so that the sets that lost to their twins can be seen too.
// Sets of variants are shown along the chromosomes instead.
func SelectionFigure(r *selection.Result) plot.Figure {
	if r.Method == selection.Posterior {
		return posteriorFigure(r)
	}
	selected := fmt.Sprintf("%d of %s selected", len(r.Discoveries()), Count(r.SetCount, "set"))
	chart := plot.Chart{Title: fmt.Sprintf("Knockoffs at a false discovery rate of %s: %s", percent(r.FDR), selected), Columns: 2}
	axis := plot.Dimension{Label: "Statistic", Covers: []float64{0}}
	if r.Method == selection.Stability {
		chart.Title, axis = "Stability selection: "+selected, plot.Dimension{Label: "Share of the fits", Covers: []float64{0, 1}}
	}
	switch {
	case r.Genome != nil:
		chart.Panels = []plot.Panel{genomePanel(r, axis)}
	case r.Method == selection.Stability:
		chart.Panels = []plot.Panel{namedPanel(r, axis)}
	default:
		chart.Panels = []plot.Panel{namedPanel(r, axis), statisticsPanel(r, axis)}
	}
	return chart
}

// weight returns the number that a set is ranked by.
func weight(r *selection.Result, set selection.Set) float64 {
	if r.Method == selection.Stability {
		return set.Frequency
	}
	return set.Statistic
}

// setName returns the name of a set's lead, and the number of its other features.
func setName(set selection.Set) string {
	if len(set.Names) == 1 {
		return set.Names[0]
	}
	return fmt.Sprintf("%s +%d", set.Names[set.Lead()], len(set.Names)-1)
}

// namedPanel shows the best sets by name.
func namedPanel(r *selection.Result, axis plot.Dimension) plot.Panel {
	const mostNamed, beyond = 30, 10
	panel := plot.Panel{Title: "The best sets", X: axis, Series: verdictSeries()}
	for rank, set := range r.Ranking[:min(len(r.Ranking), len(r.Discoveries())+beyond, mostNamed)] {
		panel.Y.Categories = append(panel.Y.Categories, setName(set))
		addPoint(panel.Series, set.Selected, weight(r, set), float64(rank))
	}
	if least := threshold(r); least != nil {
		panel.Series = append(panel.Series, thresholdSeries([]float64{*least, *least}, []float64{-0.5, float64(len(panel.Y.Categories)) - 0.5}))
	}
	return panel
}

// alongGenome lays a panel's horizontal axis along some chromosomes. It returns the place of a locus on that axis, and
// the axis's end. A covariate has no place, and gets NaN.
func alongGenome(panel *plot.Panel, genome []selection.Chromosome) (place func(selection.Locus) float64, end float64) {
	// A chromosome starts on the axis at its first position. A variant whose position is not known goes there too.
	type anchor struct {
		start float64
		first int64
	}
	origins := map[string]anchor{}
	panel.X.Label = "Chromosome"
	for _, chromosome := range genome {
		length := float64(chromosome.Last) - float64(chromosome.First) + 1
		origins[chromosome.Name] = anchor{end, chromosome.First}
		panel.X.Landmarks = append(panel.X.Landmarks, plot.Landmark{Name: chromosome.Name, Value: end + length/2})
		// A stretch of the line at 0 shows each chromosome's extent.
		style := plot.Style{Colour: []plot.Colour{plot.Black, plot.Sky}[len(panel.X.Landmarks)%2]}
		panel.Series = append(panel.Series, plot.Series{Style: style, X: []float64{end, end + length}, Y: []float64{0, 0}})
		end += length
	}
	return func(locus selection.Locus) float64 {
		if origin, known := origins[locus.Chromosome]; known {
			return origin.start + float64(max(locus.Position-origin.first, 0))
		}
		return math.NaN()
	}, end
}

// genomePanel shows each set at the place of its lead.
func genomePanel(r *selection.Result, axis plot.Dimension) plot.Panel {
	panel := plot.Panel{Y: axis, Series: verdictSeries()}
	place, end := alongGenome(&panel, r.Genome)
	for _, set := range r.Ranking {
		addPoint(panel.Series, set.Selected, place(set.Locus()), weight(r, set))
	}
	lost := lostSeries()
	for _, loss := range r.Losses {
		lost.X, lost.Y = append(lost.X, place(loss.Locus())), append(lost.Y, loss.Statistic)
	}
	panel.Series = append(panel.Series, levels(r, lost, end)...)
	return panel
}

func lostSeries() plot.Series {
	return plot.Series{Label: "knockoffs did better", Style: plot.Style{Colour: plot.Vermilion, Mark: plot.Dots}}
}

// levels returns the threshold as a line from 0 to some end. For knockoffs it adds the line's mirror image, and
// the sets that lost.
func levels(r *selection.Result, lost plot.Series, end float64) (series []plot.Series) {
	signs := []float64{1}
	if r.Method == selection.Knockoffs {
		series, signs = append(series, lost), append(signs, -1)
	}
	if least := threshold(r); least != nil {
		for _, sign := range signs {
			series = append(series, thresholdSeries([]float64{0, end}, []float64{sign * *least, sign * *least}))
		}
	}
	return series
}

// statisticsPanel shows all the statistics that are not zero.
func statisticsPanel(r *selection.Result, axis plot.Dimension) plot.Panel {
	panel := plot.Panel{Title: "All sets, against their knockoffs", X: plot.Dimension{Label: "Rank by size", Covers: []float64{0}}, Y: axis, Series: verdictSeries()}
	lost, count := lostSeries(), len(r.Ranking)+len(r.Losses)
	for rank, wins, losses := 1, r.Ranking, r.Losses; rank <= count; rank++ {
		if len(losses) == 0 || len(wins) > 0 && wins[0].Statistic > -losses[0].Statistic {
			addPoint(panel.Series, wins[0].Selected, float64(rank), wins[0].Statistic)
			wins = wins[1:]
		} else {
			lost.X, lost.Y, losses = append(lost.X, float64(rank)), append(lost.Y, losses[0].Statistic), losses[1:]
		}
	}
	panel.Series = append(panel.Series, levels(r, lost, float64(count))...)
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
