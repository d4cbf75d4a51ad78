package score

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/model"
	"owlreg/internal/survival"
)

// timedRows is a metric of times to an event. Each row is compared with the others, so all are kept.
type timedRows struct {
	of           func(*timedRows) Score
	times        survival.Times
	eta, weights []float64
	ties         survival.Ties
}

// timedRowBytes is the memory that a row takes while it is kept and scored.
const timedRowBytes = 300

func (r *timedRows) add(p *model.Predictions, rows Observed) {
	r.times.Append(rows.Times)
	r.eta, r.weights, r.ties = append(r.eta, p.Eta[0]...), append(r.weights, rows.Weights...), p.Loss.Ties
}

func (r *timedRows) score() Score {
	r.times.TieRounded()
	return r.of(r)
}

// deviance is that of the rows' own partial likelihood, over their weight. It does not exist without an event.
func (r *timedRows) deviance() Score {
	sets := survival.NewRiskSets(&r.times, r.weights, r.ties)
	if sets.Events() == 0 {
		return Score{}
	}
	partial := survival.NewPartial(sets)
	partial.MoveTo(r.eta)
	var mean rowMean
	for i, half := range partial.RowLosses() {
		if r.weights[i] > 0 {
			mean.figures.add(2*half, r.weights[i])
		}
	}
	return mean.score()
}

func (r *timedRows) concordance() Score {
	c, se, ok := survival.Concordance(&r.times, r.weights, r.eta)
	if !ok {
		return Score{}
	}
	return Score{c, se, floats.Sum(r.weights)}
}

// Events counts the events that have been added, if the response is a time.
func (t *Tally) Events() int {
	if r, ok := t.scorer.(*timedRows); ok {
		return r.times.Events(r.weights)
	}
	return 0
}

// FoldDeviance scores a Cox model on the rows that its fit held out. They are too few to make good risk sets
// of their own. So their deviance is that of all the rows less that of the training rows (Verweij and van
// Houwelingen 1993), and it exists even if they have no event. A FoldDeviance belongs to one goroutine.
type FoldDeviance struct {
	all, training *survival.Partial
	weight        float64 // of the held-out rows
}

// NewFoldDeviance takes the risk sets of all of some data, and lists the rows that are held out.
func NewFoldDeviance(data *model.Data, all *survival.RiskSets, heldOut []int) *FoldDeviance {
	weights := slices.Clone(ObservedIn(data).filled().Weights)
	d := &FoldDeviance{all: survival.NewPartial(all), weight: floats.Sum(model.Gather(weights, heldOut))}
	for _, i := range heldOut {
		weights[i] = 0
	}
	d.training = survival.NewPartial(survival.NewRiskSets(data.Times, weights, data.Loss.Ties))
	return d
}

// Score returns the deviance over the held-out weight, given the predictions for all the rows.
func (d *FoldDeviance) Score(p *model.Predictions) Score {
	if d.weight == 0 {
		return Score{}
	}
	d.all.MoveTo(p.Eta[0])
	d.training.MoveTo(p.Eta[0])
	return Score{Value: 2 * (d.all.Loss() - d.training.Loss()) / d.weight, Weight: d.weight}
}
