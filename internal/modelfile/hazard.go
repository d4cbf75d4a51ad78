package modelfile

import (
	"errors"
	"fmt"

	"owlreg/internal/dataset"
	"owlreg/internal/model"
	"owlreg/internal/survival"
)

// Hazard is what a Cox model has in place of an intercept. Its JSON form is part of the model file.
type Hazard struct {
	// Centre is the sum of the terms at the training means. The linear predictor is their sum less this.
	Centre *float64 `json:"centre"`
	// Baselines has a baseline for each level of the strata, or just one.
	Baselines []survival.Baseline `json:"baselines"`
}

// newHazard estimates the baseline hazards of a Cox fit to some data.
func newHazard(fit *model.Fit, data *model.Data, exact bool) *Hazard {
	var p model.Predictions
	fit.Predict(&p, data.X, data.Offset)
	strata := max(len(data.Schema.Censoring.StrataLevels), 1)
	baselines := survival.Baselines(data.Times, data.Weights, fit.Loss.Ties, p.Eta[0], strata)
	if !exact {
		survival.Coarsen(baselines, data.Times, data.Weights)
	}
	return &Hazard{new(0 - fit.Intercepts[0]), baselines}
}

// linkHazard checks the parts of a file that belong to a Cox model, and returns the model's constant.
func (p *Predictor) linkHazard(censoring *dataset.Censoring) (constant float64, err error) {
	h := p.Hazard
	switch {
	case h == nil || h.Centre == nil || censoring == nil:
		return 0, errors.New("it lacks the baseline hazard or the column of events")
	case p.Intercept != nil || p.Intercepts != nil:
		return 0, errors.New("it has an intercept, which the cox loss does not")
	case len(h.Baselines) != max(len(censoring.StrataLevels), 1):
		return 0, errors.New("it lacks a baseline hazard for each stratum")
	}
	for k := range h.Baselines {
		if err := h.Baselines[k].Validate(); err != nil {
			return 0, fmt.Errorf("baseline hazard %d: %w", k+1, err)
		}
	}
	return -*h.Centre, nil
}
