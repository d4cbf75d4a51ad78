// Package score measures how well a model predicts some rows. It knows nothing of how
// those rows were chosen.
package score

import (
	"fmt"
	"math"

	"owlreg/internal/dataset"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/usage"
)

// Metric names a way to score predictions.
type Metric string

// The metrics.
const (
	MSE         Metric = "mse"
	MAE         Metric = "mae"
	Deviance    Metric = "deviance"
	Accuracy    Metric = "accuracy"
	AUC         Metric = "auc"
	Concordance Metric = "concordance"
)

// Metrics lists them.
var Metrics = []Metric{MSE, MAE, Deviance, Accuracy, AUC, Concordance}

// scorer adds up a metric over sets of rows. It sees each set whole, so the metric need not be
// a mean over rows.
type scorer interface {
	// add takes some rows, whose weights are not nil. A class is coded by its rank.
	add(p *model.Predictions, rows Observed)
	score() Score
}

// scorers has a constructor for each metric of a response that is a number or a class.
var scorers = map[Metric]func(t *Tally) scorer{
	MSE:      func(*Tally) scorer { return &rowMean{of: errorsBy(func(d float64) float64 { return d * d })} },
	MAE:      func(*Tally) scorer { return &rowMean{of: errorsBy(math.Abs)} },
	Deviance: func(t *Tally) scorer { return &rowMean{of: t.deviances} },
	Accuracy: func(*Tally) scorer { return &rowMean{of: hits} },
	AUC:      func(t *Tally) scorer { return &ranking{most: t.MostRanks} },
}

// timeScorers has the metrics of a response that is a time to an event.
var timeScorers = map[Metric]func(*timedRows) Score{
	Deviance:    (*timedRows).deviance,
	Concordance: (*timedRows).concordance,
}

// DefaultMetric is the one that a loss minimises.
func DefaultMetric(family *loss.Family) Metric {
	if family.Quadratic {
		return MSE
	}
	return Deviance
}

// OfClasses reports whether the metric scores classes.
func (m Metric) OfClasses() bool { return m == Accuracy || m == AUC }

// OfPairs reports whether the metric compares the predictions for pairs of rows. It then depends only on their Ranks.
func (m Metric) OfPairs() bool { return m == AUC || m == Concordance }

// Needs says what some rows must have for the metric to exist on them.
func (m Metric) Needs(family *loss.Family) string {
	switch {
	case m == AUC:
		return "rows of both classes"
	case m == Concordance:
		return "an event with a row that outlives it"
	case family.Response == loss.Time:
		return "an event"
	}
	return "rows of positive weight"
}

// FromSums reports whether, for the squared loss, the metric follows from the sums
// of products of the held-out rows.
func (m Metric) FromSums() bool { return m == MSE || m == Deviance }

// Check explains why the metric does not apply to a loss, and a response with these classes.
func (m Metric) Check(family *loss.Family, classes model.Classes) error {
	switch isTime := family.Response == loss.Time; {
	case isTime && timeScorers[m] == nil:
		return usage.Errorf("--metric %s has no meaning for censored times: use deviance or concordance", m)
	case !isTime && scorers[m] == nil:
		return usage.Errorf("--metric %s is for times to an event: name the column of events with --event", m)
	case family.Response == loss.Proportion:
	case m == Accuracy && classes == nil:
		return usage.Errorf("--metric accuracy needs classes: a two-valued response, or --loss multinomial")
	case m == AUC && len(classes) != 2:
		return usage.Errorf("--metric auc needs a response with two classes")
	}
	return nil
}

// Score is a metric's value on some rows. Its JSON form is part of the shard file.
type Score struct {
	Value float64 `json:"value"`
	// SE is the standard error of Value, from its spread over the rows.
	SE float64 `json:"se,omitempty"`
	// Weight is the rows' total, or 0 if the metric does not exist on them.
	Weight float64 `json:"weight"`
}

// Tally adds up one metric over any number of sets of rows.
type Tally struct {
	Metric Metric
	// Clip keeps probabilities from 1e-5 to 1 − 1e-5 in the deviance, as cv.glmnet
	// does, so that one confident mistake cannot decide a choice.
	Clip bool
	// MostRanks, if not 0, bounds the predictions that the AUC keeps. Past it, they are
	// rounded until enough are tied.
	MostRanks int
	// Rows counts those of positive weight that have been added.
	Rows int
	// ByResponse has the MSE of each response, if this is that of several, and is not clipped for a choice.
	ByResponse []*Tally

	scorer   scorer
	response moments
}

// AddBatch adds the complete rows of a batch.
func (t *Tally) AddBatch(batch dataset.Batch, p *model.Predictions) error {
	return t.Add(complete(batch, p))
}

// Add adds some rows, given their predictions.
func (t *Tally) Add(p *model.Predictions, rows Observed) error {
	rows = rows.filled()
	coded, weights, isProportion := make([]float64, len(rows.Y)), rows.Weights, p.Loss.Response == loss.Proportion
	for i, value := range rows.Y {
		class, known := p.Classes.Index(value)
		switch byClass := p.Loss.Classifies() || t.Metric.OfClasses() && !isProportion; {
		case weights[i] == 0:
			continue
		case byClass && !known:
			return fmt.Errorf("the response has the value %v, but the model's classes are %s", value, usage.Or(p.Classes.Labels()))
		case value < 0 && p.Loss.Response == loss.Count:
			return fmt.Errorf("the response has the value %v, but counts are never negative", value)
		case isProportion && (value < 0 || value > 1):
			return fmt.Errorf("the response has the value %v, but proportions lie from 0 to 1", value)
		case byClass:
			value = float64(class)
		}
		coded[i] = value
		t.Rows++
		t.response.add(value, weights[i])
	}
	switch {
	case t.scorer != nil:
	case p.Loss.Response == loss.Time:
		t.scorer = &timedRows{of: timeScorers[t.Metric]}
	default:
		t.scorer = scorers[t.Metric](t)
	}
	rows.Y = coded
	t.scorer.add(p, rows)
	return t.addEach(p, rows)
}

// addEach adds some rows to the tally of each of several responses, if that is to have an R².
func (t *Tally) addEach(p *model.Predictions, rows Observed) error {
	for k := 0; k < len(rows.Responses) && t.Metric == MSE && !t.Clip; k++ {
		if k == len(t.ByResponse) {
			t.ByResponse = append(t.ByResponse, &Tally{Metric: MSE})
		}
		if err := t.ByResponse[k].Add(alone(p, k), Observed{Y: rows.Responses[k], Weights: rows.Weights}); err != nil {
			return err
		}
	}
	return nil
}

// alone returns the predictions for one of several responses.
func alone(p *model.Predictions, response int) *model.Predictions {
	return &model.Predictions{Linear: &model.Linear{Loss: p.Loss}, Rows: p.Rows, Eta: p.Eta[response : response+1]}
}

// Score returns the metric on the rows so far.
func (t *Tally) Score() Score {
	if t.Rows == 0 {
		return Score{}
	}
	return t.scorer.score()
}

// R2 returns, for an MSE tally, one less its value over the variance of the response, or over the sum of
// those of several. It is nil if they are constant.
func (t *Tally) R2() *float64 {
	each, squares := t.ByResponse, 0.0
	if each == nil {
		each = []*Tally{t}
	}
	for _, tally := range each {
		if r := tally.response; r.squares > 1e-26*r.sum*r.mean {
			squares += r.squares
		}
	}
	if squares == 0 {
		return nil
	}
	return new(1 - t.Score().Value*t.response.weight/squares)
}

// Sign is 1 if a lower score is a better one, and otherwise −1.
func (m Metric) Sign() float64 {
	if m.OfClasses() || m.OfPairs() {
		return -1
	}
	return 1
}
