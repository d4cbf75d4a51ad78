package score

import (
	"slices"
	"strconv"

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
	// A row has its own loss, and it raises that of the events at which it is at risk. Its residual measures the second.
	residuals := make([]float64, len(r.eta))
	partial.Differentiate(residuals)
	var own, influences rowMean
	for i, half := range partial.RowLosses() {
		if weight := r.weights[i]; weight > 0 {
			own.figures.add(2*half, weight)
			influences.figures.add(2*(half-residuals[i]/weight), weight)
		}
	}
	return Score{own.figures.mean, influences.score().SE, own.figures.weight}
}

// brier is the mean squared error of the predicted survival at a time. A row that was censored before it does not count,
// and the others are weighted by the inverse of their chance of not being censored (Graf and others 1999). It does not
// exist past the follow-up of the training rows, or of these. No row may enter late.
func (r *timedRows) brier(time float64, baselines []survival.Baseline, s size) Figure {
	figure := Figure{Name: "brier_" + strconv.FormatFloat(time, 'f', -1, 64)}
	_, uncensored := survival.KaplanMeier(&r.times, r.weights)
	if uncensored.At(time) == 0 {
		return figure
	}
	var errors rowMean
	for i, stop := range r.times.Stop {
		chance, known := baselines[r.times.Stratum(i)].Survival(time, r.eta[i])
		switch {
		case r.weights[i] == 0:
		case !known:
			return figure
		case stop > time:
			errors.figures.add((1-chance)*(1-chance)/uncensored.At(time), r.weights[i])
		case r.times.Event[i]:
			errors.figures.add(chance*chance/uncensored.Before(stop), r.weights[i])
		default:
			errors.figures.add(0, r.weights[i])
		}
	}
	score := errors.score()
	figure.Value, figure.Interval = &score.Value, s.ofPositive(score.Value, score.SE)
	return figure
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

// NewFoldDeviance takes the training sample of some data, in which a row counts once or not at all, and lists the rows
// that are held out. Any others are ignored.
func NewFoldDeviance(data *model.Data, training []float64, heldOut []int) *FoldDeviance {
	given := ObservedIn(data).filled().Weights
	weights := floats.MulTo(make([]float64, len(given)), given, training)
	partial := func() *survival.Partial {
		return survival.NewPartial(survival.NewRiskSets(data.Times, slices.Clone(weights), data.Loss.Ties))
	}
	d := &FoldDeviance{training: partial()}
	for _, i := range heldOut {
		weights[i], d.weight = given[i], d.weight+given[i]
	}
	d.all = partial()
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
