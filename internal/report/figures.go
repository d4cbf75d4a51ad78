package report

import (
	"cmp"
	"math"

	"owlreg/internal/cv"
	"owlreg/internal/dataset"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report/plot"
	"owlreg/internal/wording"
)

// drawn is what a figure shows of a fit: its terms or, under a penalty on blocks, each block as if it were one
// term, whose scaled coefficient is its length.
func drawn(fit *model.Fit) []model.Term {
	if fit.Blocks == nil {
		return fit.Terms
	}
	var terms []model.Term
	for _, term := range fit.Terms {
		if term.Cluster == 0 { // An unpenalised term is a block of one.
			term.Scaled = math.Abs(term.Scaled)
			terms = append(terms, term)
		}
	}
	for _, block := range fit.Blocks {
		terms = append(terms, model.Term{Feature: block.Feature, Predictor: block.Predictor, Scaled: block.Length, Cluster: block.Cluster})
	}
	return terms
}

// termName names one of the results of drawn.
func termName(fit *model.Fit, term model.Term, schema dataset.Schema) string {
	name := cmp.Or(fit.Settings.Grouping.GroupName(term.Feature), schema.Name(term.Feature))
	if len(fit.Intercepts) > 1 && term.Predictor != model.AllPredictors {
		name += " (" + fit.TermOf(term.Predictor).Predictor() + ")"
	}
	return wording.Printable(name)
}

func strengthAxis(mode penalty.Mode) plot.Axis {
	return plot.Axis{Name: mode.Strength(), Log: mode == penalty.Tikhonov, Falls: mode == penalty.Morozov}
}

// FitFigure shows a model's coefficients by cluster or, if the features are many and have an order, in that order.
func FitFigure(fit *model.Fit, data *model.Data) plot.Figure {
	schema := data.Schema
	if fit.Blocks == nil && len(fit.Intercepts) <= mostDrawn && data.PenalizedCount() > len(fit.Intercepts)*mostNamedFeatures && data.HasOrderedFeatures() {
		return orderedFigure(fit, data)
	}
	figure := plot.Coefficients{Title: Describe(fit.Settings, fit.Strength), OfBlocks: fit.Blocks != nil}
	for _, term := range drawn(fit) {
		figure.Terms = append(figure.Terms, plot.Term{Name: termName(fit, term, schema), Value: term.Scaled, Cluster: term.Cluster})
	}
	return figure
}

// PathFigure shows each coefficient along a path.
func PathFigure(fits []*model.Fit, schema dataset.Schema) plot.Figure {
	settings := fits[0].Settings
	figure := plot.Path{Title: describeSettings(settings), Axis: strengthAxis(settings.Mode), OfBlocks: fits[0].Blocks != nil}
	lines := map[[2]int]int{}
	for step, fit := range fits {
		figure.Strengths = append(figure.Strengths, fit.Strength)
		for _, term := range drawn(fit) {
			key := [2]int{term.Feature, term.Predictor}
			if _, ok := lines[key]; !ok {
				lines[key] = len(figure.Lines)
				figure.Lines = append(figure.Lines, plot.Line{Name: termName(fit, term, schema), Values: make([]float64, len(fits))})
			}
			figure.Lines[lines[key]].Values[step] = term.Scaled
		}
	}
	return figure
}

// CVFigure shows the cross-validated curves, and both choices.
func CVFigure(result *cv.Result) plot.Figure {
	first := result.Rows[0].Settings
	figure := plot.CV{Title: describeSettings(first) + ", " + heldOut(result), Metric: string(result.Plan.Metric), Axis: strengthAxis(first.Mode)}
	for i, row := range result.Rows {
		if row.Curve == len(figure.Curves) {
			figure.Curves = append(figure.Curves, plot.Curve{Label: describeParameters(row.Settings)})
		}
		curve := &figure.Curves[row.Curve]
		if i == result.Best {
			figure.Best = plot.Choice{Curve: row.Curve, Index: len(curve.Mean)}
		}
		if i == result.OneSE {
			figure.OneSE = plot.Choice{Curve: row.Curve, Index: len(curve.Mean)}
		}
		curve.Strengths, curve.Mean, curve.SE = append(curve.Strengths, row.Strength), append(curve.Mean, row.Mean), append(curve.SE, row.SE)
		if row.Curve == result.Rows[result.Best].Curve {
			figure.Terms = append(figure.Terms, row.NonZeros)
		}
	}
	if len(figure.Curves) == 1 {
		figure.Curves[0].Label = ""
	} else {
		figure.Title = penaltyName(first) + ", " + heldOut(result)
	}
	return figure
}
