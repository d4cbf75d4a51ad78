package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/report/plot"
	"owlreg/internal/score"
	"owlreg/internal/survival"
	"owlreg/internal/wording"
)

// mostDrawn is the most responses or classes that a figure shows. It is the number of colours.
const mostDrawn = int(plot.Black)

// ScoreFigure compares a model's predictions with what was observed.
func ScoreFigure(linear *model.Linear, target string, s *score.Sample) plot.Figure {
	chart := plot.Chart{Title: "Predictions of " + wording.Printable(target), Columns: 2}
	switch names := linear.Predictors(); {
	case linear.Loss.Response == loss.Time:
		chart.Title, chart.Panels = "Survival by predicted risk", []plot.Panel{riskGroups(s)}
	case linear.Loss.Classifies():
		chart.Panels = classPanels(linear.Classes.Labels(), s)
	case names == nil:
		chart.Panels = []plot.Panel{scatter("", s, 0)}
	default:
		chart.Title = fmt.Sprintf("Predictions of %d of the %d responses", min(len(names), mostDrawn), len(names))
		for k, name := range names[:min(len(names), mostDrawn)] {
			chart.Panels = append(chart.Panels, scatter(wording.Printable(name), s, k))
		}
	}
	return chart
}

func diagonal(from, to float64) plot.Series {
	return plot.Series{Style: plot.Style{Colour: plot.Black, Dash: plot.Dotted}, X: []float64{from, to}, Y: []float64{from, to}}
}

// scatter shows one response against its prediction, for at most 5,000 rows.
func scatter(title string, s *score.Sample, k int) plot.Panel {
	points := plot.Series{Style: plot.Style{Mark: plot.Dots}}
	for i := 0; i < len(s.Weights); i += (len(s.Weights) + 4999) / 5000 {
		points.X, points.Y = append(points.X, s.Predicted[k][i]), append(points.Y, s.Observed[k][i])
	}
	return plot.Panel{
		Title: title, X: plot.Dimension{Label: "Predicted"}, Y: plot.Dimension{Label: "Observed"},
		Series: []plot.Series{points, diagonal(slices.Min(points.X), slices.Max(points.X))},
	}
}

// classPanels shows the ROC and calibration curves of the positive class, or of each class against the rest.
func classPanels(labels []string, s *score.Sample) []plot.Panel {
	unit := func(label string) plot.Dimension { return plot.Dimension{Label: label, Covers: []float64{0, 1}} }
	roc := plot.Panel{Title: "ROC curve", X: unit("False positive rate"), Y: unit("True positive rate"), Series: []plot.Series{diagonal(0, 1)}}
	calibration := plot.Panel{Title: "Calibration", X: unit("Predicted probability"), Y: unit("Observed share ± SE"), Series: []plot.Series{diagonal(0, 1)}}
	for k, label := range labels[:min(len(labels), mostDrawn)] {
		if k == 0 && len(labels) == 2 {
			continue
		}
		style := plot.Style{Colour: plot.Colour(len(roc.Series) - 1)}
		curve := rocCurve(s, k)
		curve.Label, curve.Style = "class "+wording.Printable(label), style
		bins := plot.Series{Style: plot.Style{Colour: style.Colour, Mark: plot.Knotted}}
		for _, rows := range byPrediction(s.Predicted[k], min(max(len(s.Weights)/20, 2), 10)) {
			weights := model.Gather(s.Weights, rows)
			share := stat.Mean(model.Gather(s.Observed[k], rows), weights)
			bins.X, bins.Y = append(bins.X, stat.Mean(model.Gather(s.Predicted[k], rows), weights)), append(bins.Y, share)
			bins.Error = append(bins.Error, math.Sqrt(max(share*(1-share), 0)/float64(len(rows))))
		}
		roc.Series, calibration.Series = append(roc.Series, curve), append(calibration.Series, bins)
	}
	return []plot.Panel{roc, calibration}
}

// rocCurve is that of one class. It is empty unless that class and some other both occur.
func rocCurve(s *score.Sample, k int) (curve plot.Series) {
	scores, isPositive, weights := slices.Clone(s.Predicted[k]), make([]bool, len(s.Weights)), slices.Clone(s.Weights)
	for i, observed := range s.Observed[k] {
		isPositive[i] = observed == 1
	}
	if slices.Contains(isPositive, true) && slices.Contains(isPositive, false) {
		stat.SortWeightedLabeled(scores, isPositive, weights)
		curve.Y, curve.X, _ = stat.ROC(nil, scores, isPositive, weights)
	}
	return curve
}

// byPrediction divides the rows into at most so many groups of like size, the lowest predictions first. Equal
// predictions stay together.
func byPrediction(predicted []float64, count int) (groups [][]int) {
	sorted, order := slices.Clone(predicted), make([]int, len(predicted))
	floats.ArgsortStable(sorted, order)
	for from, k := 0, 1; from < len(order); k++ {
		to := max(k*len(order)/count, from)
		for to > from && to < len(order) && sorted[to] == sorted[to-1] {
			to++
		}
		if to > from {
			groups, from = append(groups, order[from:to]), to
		}
	}
	return groups
}

// riskGroups shows the Kaplan–Meier curve of each third of the rows, by their predicted hazard.
func riskGroups(s *score.Sample) plot.Panel {
	panel := plot.Panel{X: plot.Dimension{Label: "Time"}, Y: plot.Dimension{Label: "Share with no event", Covers: []float64{0, 1}}}
	groups := byPrediction(s.Predicted[0], 3)
	names := [][]string{{"all"}, {"low risk", "high risk"}, {"low risk", "middle risk", "high risk"}}[len(groups)-1]
	for k, rows := range groups {
		times := s.Times.Select(rows)
		curve, _ := survival.KaplanMeier(times, model.Gather(s.Weights, rows))
		steps := plot.Series{
			Label: fmt.Sprintf("%s (%s, %s)", names[k], Count(len(rows), "row"), Count(times.Events(nil), "event")),
			Style: plot.Style{Colour: []plot.Colour{plot.Blue, plot.Green, plot.Vermilion}[k], Dash: plot.Dash(k)}, X: []float64{0}, Y: []float64{1},
		}
		for _, time := range append(curve.Times, slices.Max(times.Stop)) {
			steps.X, steps.Y = append(steps.X, time, time), append(steps.Y, curve.Before(time), curve.At(time))
		}
		panel.Series = append(panel.Series, steps)
	}
	return panel
}
