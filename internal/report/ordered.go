package report

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"owlreg/internal/model"
	"owlreg/internal/report/plot"
	"owlreg/internal/wording"
)

// orderedFigure shows the coefficients of features that have an order, such as wavelengths, in that order. The
// largest clusters have a colour each.
func orderedFigure(fit *model.Fit, data *model.Data) plot.Figure {
	var features []int
	var names []string
	for j := range data.FeatureCount() {
		if _, isFree := slices.BinarySearch(data.Unpenalized, j); !isFree {
			features, names = append(features, j), append(names, data.Schema.Name(j))
		}
	}
	axis, places := featureAxis(features, names)
	sizes := make([]int, fit.Clusters+1)
	for _, term := range fit.Terms {
		sizes[term.Cluster]++
	}
	var coloured []int
	for cluster, size := range sizes {
		if cluster > 0 && size > 1 {
			coloured = append(coloured, cluster)
		}
	}
	slices.SortStableFunc(coloured, func(a, b int) int { return sizes[b] - sizes[a] })
	coloured = slices.Sorted(slices.Values(coloured[:min(len(coloured), mostDrawn)]))

	chart := plot.Chart{Title: Describe(fit.Settings, fit.Strength), Columns: 1}
	for predictor := range fit.Intercepts {
		line := plot.Series{Style: plot.Style{Colour: plot.Black, Mark: plot.Hairline}, X: places, Y: make([]float64, len(places))}
		var clusters []plot.Series
		for k, cluster := range coloured {
			clusters = append(clusters, plot.Series{Label: fmt.Sprintf("cluster %d (%s)", cluster, Count(sizes[cluster], "term")), Style: plot.Style{Colour: plot.Colour(k), Mark: plot.Symbols}})
		}
		clusters = append(clusters, plot.Series{Style: plot.Style{Colour: plot.Black, Mark: plot.Dots}})
		for _, term := range fit.Terms {
			if at, isPenalized := slices.BinarySearch(features, term.Feature); isPenalized && term.Predictor == predictor {
				series := &clusters[len(coloured)]
				if k := slices.Index(coloured, term.Cluster); k >= 0 {
					series = &clusters[k]
				} else {
					series.Label = "other terms"
				}
				line.Y[at], series.X, series.Y = term.Scaled, append(series.X, places[at]), append(series.Y, term.Scaled)
			}
		}
		chart.Panels = append(chart.Panels, plot.Panel{
			Title: wording.Printable(fit.TermOf(predictor).Predictor()), X: axis, Y: plot.Dimension{Label: "Scaled coefficient"},
			Series: append([]plot.Series{line}, clusters...),
		})
	}
	return chart
}

// featureAxis lays some features out in the data's order, and returns the place of each.
func featureAxis(features []int, names []string) (axis plot.Dimension, places []float64) {
	axis.Label = "The number in the feature's name"
	if places = numbersInNames(names); places == nil {
		axis.Label = "Feature, in the data's order"
		for _, feature := range features {
			places = append(places, float64(feature+1))
		}
	}
	axis.Covers = []float64{places[0], places[len(places)-1]}
	return axis, places
}

var numberInName = regexp.MustCompile(`^(\D*)(\d{1,15}(?:\.\d+)?)(\D*)$`)

// numbersInNames returns the numbers in names such as "900 nm" and "902 nm". It returns nil unless the names differ only by
// those, and they rise or fall throughout.
func numbersInNames(names []string) (numbers []float64) {
	first := numberInName.FindStringSubmatch(names[0])
	for _, name := range names {
		parts := numberInName.FindStringSubmatch(name)
		if parts == nil || parts[1] != first[1] || parts[3] != first[3] {
			return nil
		}
		number, _ := strconv.ParseFloat(parts[2], 64) // The pattern admits only numbers.
		numbers = append(numbers, number)
	}
	backward := slices.Clone(numbers)
	if slices.Reverse(backward); !slices.IsSorted(numbers) && !slices.IsSorted(backward) {
		return nil
	}
	return numbers
}
