package score

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"owlreg/internal/design"
	"owlreg/internal/model"
	"owlreg/internal/survival"
)

// Sample is a random sample of the scored rows, of a bounded size. It does not depend on how they came in batches.
type Sample struct {
	// Predicted and Observed have a vector of rows for each response, or for each class, whose observation is 0 or 1.
	// A Cox model's prediction is its linear predictor.
	Predicted, Observed [][]float64
	Weights             []float64
	// Times is that of a Cox model's rows, without their strata.
	Times survival.Times

	seen   int
	random *rand.Rand
}

// add is reservoir sampling. The weights must not be nil.
func (s *Sample) add(p *model.Predictions, rows Observed) {
	predicted := p.Eta
	if rows.Times == nil {
		predicted = p.Means()
	}
	if s.random == nil {
		s.Predicted, s.Observed, s.random = make([][]float64, len(predicted)), make([][]float64, len(predicted)), rand.New(rand.NewPCG(1, 1))
	}
	most := min(max(1_000_000/len(predicted), 1000), 100_000)
	for i, y := range rows.Y {
		if rows.Weights[i] == 0 {
			continue
		}
		at := s.seen
		if s.seen++; at >= most {
			at = s.random.IntN(s.seen)
		}
		if at >= most {
			continue
		}
		for k := range predicted {
			observed := y
			if rows.Responses != nil {
				observed = rows.Responses[k][i]
			} else if p.Loss.Classifies() {
				observed = indicator(y == p.Classes[k].Value)
			}
			put(&s.Predicted[k], at, predicted[k][i])
			put(&s.Observed[k], at, observed)
		}
		put(&s.Weights, at, rows.Weights[i])
		if t := rows.Times; t != nil {
			put(&s.Times.Stop, at, t.Stop[i])
			put(&s.Times.Event, at, t.Event[i])
			if t.Start != nil {
				put(&s.Times.Start, at, t.Start[i])
			}
		}
	}
}

// put sets an element of a list, or appends the next.
func put[T float64 | bool](list *[]T, at int, value T) {
	if at == len(*list) {
		*list = append(*list, value)
	}
	(*list)[at] = value
}

func (s *Sample) all() []int { return design.Indices(len(s.Predicted)) }

// spreadOfLogRatio is the standard deviation of one row's influence on the logarithm of the squared error of some
// responses over their variance.
func (s *Sample) spreadOfLogRatio(responses []int) float64 {
	errors, squares := make([]float64, len(s.Weights)), make([]float64, len(s.Weights))
	for _, k := range responses {
		mean := stat.Mean(s.Observed[k], s.Weights)
		for i, y := range s.Observed[k] {
			miss, deviation := y-s.Predicted[k][i], y-mean
			errors[i], squares[i] = errors[i]+miss*miss, squares[i]+deviation*deviation
		}
	}
	mse, variance := stat.Mean(errors, s.Weights), stat.Mean(squares, s.Weights)
	for i := range errors {
		errors[i] = errors[i]/mse - squares[i]/variance
	}
	return stat.PopStdDev(errors, s.Weights)
}
