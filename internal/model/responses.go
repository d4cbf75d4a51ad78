package model

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/dataset"
	"owlreg/internal/loss"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// checkResponses refuses any loss but the squared for several responses, and warns if some of them would
// outweigh others. The loss is nil if none was named.
func checkResponses(set *dataset.Dataset, family *loss.Family, log wording.Logger) error {
	names := set.Schema.Responses
	switch {
	case set.Schema.Censoring != nil:
		return usage.Errorf("--event is for one time, and --target names %d responses: name one", len(names))
	case family != nil && !family.Quadratic:
		return usage.Errorf("several responses have the squared loss, not --loss %s: leave it out, or fit each response alone", family)
	}
	log.Note(fmt.Sprintf("the %d responses are %s", len(names), wording.ListQuoted(names)))
	spreads := make([]float64, len(names))
	for k, y := range set.Responses {
		spreads[k] = math.Sqrt(stat.PopVariance(y, set.Weights))
	}
	if least, most := floats.MinIdx(spreads), floats.MaxIdx(spreads); spreads[most] > 10*spreads[least] {
		log.Warn(fmt.Sprintf("the response %s has a standard deviation of %.3g, and %s one of %.3g; they are not rescaled, so the wider ones decide which features a penalised fit chooses",
			wording.Quote(names[most]), spreads[most], wording.Quote(names[least]), spreads[least]))
	}
	return nil
}

// Predictors names the linear predictors if there are several: after the classes, or the responses. Otherwise it is nil.
func (l *Linear) Predictors() []string {
	if l.Loss.PerClass {
		return l.Classes.Labels()
	}
	return slices.Clip(l.Responses)
}

// TermOf returns a term that has only the name of a linear predictor, if there are several.
func (l *Linear) TermOf(predictor int) NamedTerm {
	switch {
	case l.Loss.PerClass:
		return NamedTerm{Class: l.Classes[predictor].Label}
	case l.Responses != nil:
		return NamedTerm{Response: l.Responses[predictor]}
	}
	return NamedTerm{}
}

// Blank returns a model of the data that has no coefficients yet.
func (d *Data) Blank() Linear {
	return Linear{Loss: d.Loss, Classes: d.Classes, Responses: d.Schema.Responses}
}
