// Package modelfile saves a fitted model, reads it back, and applies it to new data.
package modelfile

import (
	"slices"

	"owlreg/internal/constraint"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/grouping"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/survival"
)

const (
	fileFormat = "owlreg-model"
	// fileVersion rises whenever an older owlreg could misread a file. Every
	// version that was released stays readable.
	fileVersion = 3
)

// File is a saved model: what prediction needs, and the settings that made it.
type File struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// Values counts the numbers, texts and truth values in the file, from version 2 on. Many keys are written
	// only where they apply, so nothing else would show that one had been lost.
	Values   int           `json:"values,omitempty"`
	Settings SavedSettings `json:"settings"`
	Training Training      `json:"training"`
	// Input has the features that Terms name.
	Input   dataset.Schema `json:"input"`
	Classes model.Classes  `json:"classes,omitempty"`
	Predictor
	// Empty is the model with no penalised term, from version 3 on. It is the baseline of the scores.
	Empty *Predictor `json:"empty,omitempty"`
}

// Predictor is the numbers of one model.
type Predictor struct {
	model.Coefficients
	// Hazard is nil unless the loss is Cox.
	Hazard *Hazard `json:"hazard,omitempty"`

	linear model.Linear // set by Read
}

func newPredictor(fit *model.Fit, data *model.Data, exactBaseline bool) Predictor {
	p := Predictor{Coefficients: fit.Named(data.Schema, false)}
	if fit.Loss.Response == loss.Time {
		p.Hazard = newHazard(fit, data, exactBaseline)
	}
	return p
}

// SavedSettings are the settings of a fit, under the names of their flags.
type SavedSettings struct {
	Penalty penalty.Spec `json:"penalty"`
	Mode    penalty.Mode `json:"mode"`
	model.NamedStrength
	Loss        string          `json:"loss"`
	Ties        survival.Ties   `json:"ties,omitempty"`
	Proportions bool            `json:"proportions,omitempty"`
	LossScale   model.LossScale `json:"loss_scale"`
	Scale       design.Scaling  `json:"scale"`
	Intercept   bool            `json:"intercept"`
	Unpenalized []string        `json:"unpenalized,omitempty"`
	RowWeights  string          `json:"row_weights,omitempty"`
	Relax       float64         `json:"relax,omitempty"`
	Solver      string          `json:"solver"`
	Tolerance   float64         `json:"tol"`
	constraint.Text
	grouping.Options
}

// Training describes how the fit ended.
type Training struct {
	Rows       int      `json:"rows"`
	Features   int      `json:"features"`
	Objective  float64  `json:"objective"`
	Gap        *float64 `json:"gap"`
	Converged  bool     `json:"converged"`
	Iterations int      `json:"iterations"`
}

// New returns the saved form of a fit to some data, and of its empty model. rowWeights names its column
// of weights, if it has one. exactBaseline keeps a Cox model's hazard at every event.
func New(fit *model.Fit, empty model.Linear, data *model.Data, rowWeights string, exactBaseline bool) *File {
	var features []int
	for _, term := range slices.Concat(fit.Terms, empty.Terms) {
		features = append(features, term.Feature)
	}
	slices.Sort(features)
	features = slices.Compact(features)
	var unpenalized []string
	for _, j := range data.Unpenalized {
		unpenalized = append(unpenalized, data.Schema.Name(j))
	}
	s, input := fit.Settings, data.Schema.Restrict(features)
	data.MeasureSpread(&input, features)
	proportions := fit.Loss.Response == loss.Proportion
	file := &File{
		Format: fileFormat, Version: fileVersion,
		Settings: SavedSettings{
			Penalty: s.Penalty, Mode: s.Mode, NamedStrength: model.NameStrength(s.Mode, fit.Strength), Loss: fit.Loss.Name, LossScale: s.LossScale,
			Scale: s.Preparation.Scaling, Intercept: !s.Preparation.NoIntercept && fit.Loss.HasIntercept(), Ties: fit.Loss.Ties, Proportions: proportions,
			Unpenalized: unpenalized, RowWeights: rowWeights, Relax: s.Relax,
			Solver: s.Method.Name, Tolerance: s.Limits.Tolerance, Text: s.Constraints.Text, Options: s.Grouping.Options,
		},
		Training: Training{fit.Rows, fit.Features, fit.Objective, fit.Gap.Duality(), fit.Converged(), fit.Iterations},
		Input:    input, Classes: fit.Classes, Predictor: newPredictor(fit, data, exactBaseline),
		Empty: new(newPredictor(&model.Fit{Linear: empty}, data, exactBaseline)),
	}
	file.declareValues()
	return file
}
