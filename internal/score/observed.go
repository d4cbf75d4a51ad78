package score

import (
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/model"
	"owlreg/internal/survival"
)

// Observed is what some rows' predictions are compared with.
type Observed struct {
	// Y is the response. Nil weights are all 1.
	Y, Weights []float64
	// Times is nil unless the response is a time to an event.
	Times *survival.Times
	// Responses is nil unless there are several. Y is then the first.
	Responses [][]float64
}

// ObservedIn returns all the rows of some data, which must have been kept.
func ObservedIn(data *model.Data) Observed {
	return Observed{data.Y, data.Weights, data.Times, data.Responses}
}

// Select returns the listed rows.
func (o Observed) Select(rows []int) Observed {
	o.Y, o.Weights = model.Gather(o.Y, rows), model.Gather(o.Weights, rows)
	o.Responses = slices.Clone(o.Responses)
	for k, y := range o.Responses {
		o.Responses[k] = model.Gather(y, rows)
	}
	if o.Times != nil {
		o.Times = o.Times.Select(rows)
	}
	return o
}

// filled returns the rows with weights that are not nil.
func (o Observed) filled() Observed {
	if o.Weights == nil {
		o.Weights = slices.Repeat([]float64{1}, len(o.Y))
	}
	return o
}

// complete returns the complete rows of a batch, and their predictions.
func complete(batch dataset.Batch, p *model.Predictions) (*model.Predictions, Observed) {
	observed := Observed{batch.Y, batch.Weights, batch.Times, batch.Responses}
	if batch.Incomplete == nil {
		return p, observed
	}
	var rows []int
	for i, incomplete := range batch.Incomplete {
		if !incomplete {
			rows = append(rows, i)
		}
	}
	return p.Select(rows), observed.Select(rows)
}
