package report

import (
	"fmt"
	"slices"
	"strconv"

	"owlreg/internal/report/plot"
	"owlreg/internal/selection"
)

// posteriorFigure shows each feature's probability of an effect, in the data's order or along the chromosomes. Each
// discovery has a colour, and a diamond above its lead at the probability of the whole set.
func posteriorFigure(r *selection.Result) plot.Figure {
	const leastDrawn, mostInLegend = 0.001, 12
	panel := plot.Panel{Y: plot.Dimension{Label: "Probability of an effect", Covers: []float64{0, 1}}}
	places := layOutProfile(&panel, r)
	others := plot.Series{Label: "in no discovery", Style: plot.Style{Colour: plot.Black, Mark: plot.Dots}}
	discovered := map[int]bool{}
	var marked []plot.Series
	for rank, set := range r.Discoveries() {
		own := plot.Series{Style: plot.Style{Colour: plot.Colour(rank % int(plot.Black)), Mark: plot.Knotted}}
		whole := plot.Series{Style: plot.Style{Colour: own.Colour, Mark: plot.Ring}, Y: []float64{set.Statistic}}
		if rank < mostInLegend {
			own.Label = fmt.Sprintf("%d: %s (%s)", rank+1, setName(set), probability(set.Statistic))
		}
		lead := set.Lead()
		for k, feature := range set.Features {
			at, _ := slices.BinarySearchFunc(r.Profile, feature, func(c selection.Chance, feature int) int { return c.Feature - feature })
			// A stem for each feature, since a line from one to the next would pass over others.
			own.X, own.Y, discovered[at] = []float64{places[at]}, []float64{set.Probabilities[k]}, true
			stem := plot.Series{Style: plot.Style{Colour: own.Colour}, X: []float64{places[at], places[at]}, Y: []float64{0, set.Probabilities[k]}}
			if marked = append(marked, stem, own); k == lead {
				whole.X = own.X
			}
		}
		marked = append(marked, whole)
	}
	for at, chance := range r.Profile {
		if !discovered[at] && (chance.Probability >= leastDrawn || len(r.Profile) <= mostNamedFeatures) {
			others.X, others.Y = append(others.X, places[at]), append(others.Y, chance.Probability)
		}
	}
	panel.Series = slices.Concat(panel.Series, []plot.Series{others}, marked)
	if marked != nil {
		panel.Series = append(panel.Series, plot.Series{Label: "a whole set", Style: plot.Style{Colour: plot.Black, Mark: plot.Ring}})
	}
	if len(r.Profile) <= mostNamedFeatures && r.Genome == nil {
		panel.X, panel.Y = panel.Y, panel.X
		for k, series := range panel.Series {
			panel.Series[k].X, panel.Series[k].Y = series.Y, series.X
		}
	}
	found := strconv.Itoa(len(r.Discoveries())) + " discoveries"
	if len(r.Discoveries()) == 1 {
		found = "1 discovery"
	}
	return plot.Chart{Title: fmt.Sprintf("%s at a false discovery rate of %s", found, percent(r.FDR)), Columns: 1, Panels: []plot.Panel{panel}}
}

// mostNamedFeatures is the number up to which each feature has its name on the axis.
const mostNamedFeatures = 30

// layOutProfile sets a panel's horizontal axis, and returns the place of each feature of the Profile on it.
func layOutProfile(panel *plot.Panel, r *selection.Result) (places []float64) {
	if r.Genome != nil {
		place, _ := alongGenome(panel, r.Genome)
		for _, chance := range r.Profile {
			places = append(places, place(chance.Locus))
		}
		return places
	}
	if len(r.Profile) <= mostNamedFeatures {
		for at, chance := range r.Profile {
			places, panel.X.Categories = append(places, float64(at)), append(panel.X.Categories, chance.Name)
		}
		return places
	}
	var features []int
	var names []string
	for _, chance := range r.Profile {
		features, names = append(features, chance.Feature), append(names, chance.Name)
	}
	panel.X, places = featureAxis(features, names)
	return places
}
