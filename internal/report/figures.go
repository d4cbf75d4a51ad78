package report

import (
	"owlreg/internal/cv"
	"owlreg/internal/dataio"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report/plot"
)

func termName(fit *model.Fit, term model.Term, schema dataio.Schema) string {
	name := schema.Name(term.Feature)
	if fit.Loss.PerClass {
		name += " (" + fit.Classes[term.Predictor].Label + ")"
	}
	return dataio.Printable(name)
}

func strengthAxis(mode penalty.Mode) plot.Axis {
	return plot.Axis{Name: mode.Strength(), Log: mode == penalty.Tikhonov, Falls: mode == penalty.Morozov}
}

// FitFigure shows a model's coefficients by cluster.
func FitFigure(fit *model.Fit, schema dataio.Schema) plot.Figure {
	figure := plot.Coefficients{Title: Describe(fit.Settings, fit.Strength)}
	for _, term := range fit.Terms {
		figure.Terms = append(figure.Terms, plot.Term{Name: termName(fit, term, schema), Value: term.Scaled, Cluster: term.Cluster})
	}
	return figure
}

// PathFigure shows each coefficient along a path.
func PathFigure(fits []*model.Fit, schema dataio.Schema) plot.Figure {
	settings := fits[0].Settings
	figure := plot.Path{Title: describeSettings(settings), Axis: strengthAxis(settings.Mode)}
	lines := map[[2]int]int{}
	for step, fit := range fits {
		figure.Strengths = append(figure.Strengths, fit.Strength)
		for _, term := range fit.Terms {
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
		if row.Path == len(figure.Curves) {
			figure.Curves = append(figure.Curves, plot.Curve{Label: describeParameters(row.Settings)})
		}
		curve := &figure.Curves[row.Path]
		if i == result.Best {
			figure.Best = plot.Choice{Curve: row.Path, Index: len(curve.Mean)}
		}
		if i == result.OneSE {
			figure.OneSE = plot.Choice{Curve: row.Path, Index: len(curve.Mean)}
		}
		curve.Strengths, curve.Mean, curve.SE = append(curve.Strengths, row.Strength), append(curve.Mean, row.Mean), append(curve.SE, row.SE)
	}
	if len(figure.Curves) == 1 {
		figure.Curves[0].Label = ""
	} else {
		figure.Title = first.Penalty.Name + ", " + heldOut(result)
	}
	return figure
}
