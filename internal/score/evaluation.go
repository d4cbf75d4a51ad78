package score

import (
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/loss"
	"owlreg/internal/memory"
	"owlreg/internal/model"
	"owlreg/internal/survival"
)

// Figure is one number that describes how well a model predicts.
type Figure struct {
	Name string
	// IsCount says that the number only counts rows or events.
	IsCount bool
	// Value is nil if the number does not exist on these rows.
	Value *float64
	// Interval and Baseline, the empty model's value, are nil if they do not exist.
	Interval *Interval
	Baseline *float64
}

// Contender is a model under evaluation. Baselines has those of a Cox model's hazard.
type Contender struct {
	*model.Linear
	Baselines []survival.Baseline
}

// Evaluation scores a model, and the empty model beside it, by every metric that applies.
type Evaluation struct {
	own, empty *record
	budget     memory.Budget
	// Sample has some of the rows, or all if they are not many.
	Sample  Sample
	weights weightSums
}

// record has the tallies of one model.
type record struct {
	Contender
	tallies []*Tally
	scratch model.Predictions
}

// NewEvaluation begins one. The empty model may be nil.
func NewEvaluation(own Contender, empty *Contender, budget memory.Budget) *Evaluation {
	begin := func(c Contender) *record {
		r := &record{Contender: c}
		for _, metric := range Metrics {
			if metric.Check(c.Loss, c.Classes) == nil {
				r.tallies = append(r.tallies, &Tally{Metric: metric, MostRanks: MostRanks(budget)})
			}
		}
		return r
	}
	e := &Evaluation{own: begin(own), budget: budget}
	if empty != nil {
		e.empty = begin(*empty)
	}
	return e
}

// Add adds the complete rows of a batch, given the model's predictions.
func (e *Evaluation) Add(batch dataset.Batch, p *model.Predictions) error {
	if err := e.own.add(batch, p); err != nil {
		return err
	}
	bytes := e.own.bytes()
	if e.empty != nil {
		e.empty.Predict(&e.empty.scratch, batch.X, batch.Offset)
		if err := e.empty.add(batch, &e.empty.scratch); err != nil {
			return err
		}
		bytes += e.empty.bytes()
	}
	p, rows := complete(batch, p)
	rows = rows.filled()
	e.Sample.add(p, rows)
	e.weights.add(rows.Weights)
	if err := e.budget.Check(bytes); err != nil && p.Loss.Response == loss.Time {
		return fmt.Errorf("a Cox model is scored on all the rows at once: %w", err)
	}
	return nil
}

func (r *record) add(batch dataset.Batch, p *model.Predictions) (err error) {
	r.tallies = slices.DeleteFunc(r.tallies, func(tally *Tally) bool {
		// A number that had just two values in training may have others here.
		fault := tally.AddBatch(batch, p)
		if !tally.Metric.OfClasses() && fault != nil {
			err = fault
		}
		return fault != nil
	})
	return err
}

func (r *record) bytes() (sum float64) {
	for _, tally := range r.tallies {
		sum += tally.Bytes()
	}
	return sum
}

// Tallies returns those of the model itself.
func (e *Evaluation) Tallies() []*Tally { return e.own.tallies }

// Figures lists the results, with the Brier score of a Cox model at each of some times. The rows must not be none.
func (e *Evaluation) Figures(times []float64) []Figure {
	figures := e.figures(e.own, times)
	if e.empty != nil {
		for k, baseline := range e.figures(e.empty, times) {
			if baseline.IsFinite() {
				figures[k].Baseline = baseline.Value
			}
		}
	}
	return figures
}

// IsFinite reports whether the value, if it exists, is a finite number.
func (f Figure) IsFinite() bool {
	return f.Value == nil || !math.IsNaN(*f.Value) && !math.IsInf(*f.Value, 0)
}

func (e *Evaluation) figures(r *record, times []float64) []Figure {
	first := r.tallies[0]
	figures := []Figure{{Name: "rows", IsCount: true, Value: new(float64(first.Rows))}}
	if r.Loss.Response == loss.Time {
		figures = append(figures, Figure{Name: "events", IsCount: true, Value: new(float64(first.Events()))})
	}
	var last []Figure
	for _, tally := range r.tallies {
		size := e.weights.size(r.Loss.Response != loss.Proportion || tally.Metric.OfClasses())
		figure := Figure{Name: string(tally.Metric)}
		if score := tally.Score(); score.Weight > 0 {
			figure.Value, figure.Interval = &score.Value, tally.interval(score, size)
		}
		figures = append(figures, figure)
		if tally.Metric == MSE && !r.Loss.Classifies() {
			figures = append(figures, Figure{Name: "rmse", Value: new(math.Sqrt(*figure.Value)), Interval: figure.Interval.mapped(math.Sqrt)},
				e.r2("r2", tally, e.Sample.all(), size))
		}
		if tally.Metric == MSE && r.Loss.Response == loss.TwoClasses { // The mse counts both classes' probabilities.
			half := func(x float64) float64 { return x / 2 }
			last = append(last, Figure{Name: "brier", Value: new(half(*figure.Value)), Interval: figure.Interval.mapped(half)})
		}
		if tally.Metric.OfPairs() && !r.Loss.Quadratic {
			last = append(last, tally.calibration(size))
		}
	}
	for k, tally := range first.ByResponse {
		figures = append(figures, e.r2("r2_"+r.Responses[k], tally, []int{k}, e.weights.size(true)))
	}
	for _, time := range times {
		last = append(last, first.scorer.(*timedRows).brier(time, r.Baselines, e.weights.size(true)))
	}
	return append(figures, last...)
}

// r2 is the R² of some responses together. Its interval is by the delta method, on the logarithm of 1 − R².
func (e *Evaluation) r2(name string, tally *Tally, responses []int, size size) Figure {
	figure := Figure{Name: name, Value: tally.R2()}
	if figure.Value != nil {
		left := 1 - *figure.Value
		se := left * e.Sample.spreadOfLogRatio(responses) / math.Sqrt(max(size.weight-1, 1))
		figure.Interval = size.ofPositive(left, se).mapped(func(x float64) float64 { return 1 - x })
	}
	return figure
}
