package model

import (
	"slices"

	"owlreg/internal/constraint"
	"owlreg/internal/dataio"
	"owlreg/internal/design"
	"owlreg/internal/grouping"
	"owlreg/internal/loss"
	"owlreg/internal/penalty"
	"owlreg/internal/survival"
)

const (
	fileFormat = "owlreg-model"
	// fileVersion rises whenever an older owlreg could misread a file. Every
	// version that was released stays readable.
	fileVersion = 2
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
	Input   dataio.Schema `json:"input"`
	Classes Classes       `json:"classes,omitempty"`
	Coefficients
	// Hazard is nil unless the loss is Cox.
	Hazard *Hazard `json:"hazard,omitempty"`

	linear Linear // set by ReadFile
}

// Coefficients is a model's numbers, under the names of features and classes.
type Coefficients struct {
	// A model with a linear predictor for each class or response has Intercepts, and a nil Intercept. A Cox model has neither.
	Intercept  *float64    `json:"intercept"`
	Intercepts []float64   `json:"intercepts,omitempty"`
	Terms      []NamedTerm `json:"terms"`
}

// SavedSettings are the settings of a fit, under the names of their flags.
type SavedSettings struct {
	Penalty penalty.Spec `json:"penalty"`
	Mode    penalty.Mode `json:"mode"`
	NamedStrength
	Loss        string         `json:"loss"`
	Ties        survival.Ties  `json:"ties,omitempty"`
	Proportions bool           `json:"proportions,omitempty"`
	LossScale   LossScale      `json:"loss_scale"`
	Scale       design.Scaling `json:"scale"`
	Intercept   bool           `json:"intercept"`
	Unpenalized []string       `json:"unpenalized,omitempty"`
	RowWeights  string         `json:"row_weights,omitempty"`
	Relax       float64        `json:"relax,omitempty"`
	Solver      string         `json:"solver"`
	Tolerance   float64        `json:"tol"`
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

// NamedTerm is a Term under its feature's name.
type NamedTerm struct {
	Name        string  `json:"name"`
	Class       string  `json:"class,omitempty"`
	Response    string  `json:"response,omitempty"`
	Coefficient float64 `json:"coefficient"`
	Cluster     int     `json:"cluster"`
	// Group is the name of the feature's group, if it has one.
	Group string `json:"group,omitempty"`
}

// Named returns the coefficients of a fit to data with this schema. With zeros
// set, it includes the other features too, in cluster 0.
func (f *Fit) Named(schema dataio.Schema, zeros bool) Coefficients {
	out := Coefficients{Intercept: &f.Intercepts[0]}
	if f.Predictors() != nil {
		out = Coefficients{Intercepts: f.Intercepts}
	}
	if !f.Loss.HasIntercept() {
		out.Intercept = nil
	}
	out.Terms = make([]NamedTerm, 0, len(f.Terms))
	add := func(term Term) {
		named := f.TermOf(term.Predictor)
		named.Name, named.Group = schema.Name(term.Feature), f.Settings.Grouping.GroupName(term.Feature)
		named.Coefficient, named.Cluster = term.Coefficient, term.Cluster
		out.Terms = append(out.Terms, named)
	}
	pad := func(upTo int) {
		for at := len(out.Terms); zeros && at < upTo; at++ {
			add(Term{Feature: at % f.Features, Predictor: at / f.Features})
		}
	}
	for _, term := range f.Terms {
		pad(term.Predictor*f.Features + term.Feature)
		add(term)
	}
	pad(len(f.Intercepts) * f.Features)
	return out
}

// Predictor is the class or the response that the term is for. It is empty if the model has one linear predictor.
func (t NamedTerm) Predictor() string { return t.Class + t.Response }

// NamedStrength is a strength under the name that its mode gives it. One field is set.
type NamedStrength struct {
	Alpha   *float64 `json:"alpha,omitempty"`
	Radius  *float64 `json:"radius,omitempty"`
	MaxRMSE *float64 `json:"max_rmse,omitempty"`
}

// NameStrength names a strength.
func NameStrength(mode penalty.Mode, strength float64) NamedStrength {
	switch mode {
	case penalty.Ivanov:
		return NamedStrength{Radius: &strength}
	case penalty.Morozov:
		return NamedStrength{MaxRMSE: &strength}
	default:
		return NamedStrength{Alpha: &strength}
	}
}

// NewFile returns the saved form of a fit to some data. rowWeights names its column
// of weights, if it has one.
func NewFile(fit *Fit, data *Data, rowWeights string) *File {
	features := make([]int, len(fit.Terms))
	for k, term := range fit.Terms {
		features[k] = term.Feature
	}
	slices.Sort(features)
	var unpenalized []string
	for _, j := range data.Unpenalized {
		unpenalized = append(unpenalized, data.Schema.Name(j))
	}
	s, input := fit.Settings, data.Schema.Restrict(slices.Compact(features))
	version := 1 // A file has the lowest version that can hold it, so that the most programs can read it.
	proportions := fit.Loss.Response == loss.Proportion
	if input.DescribesStudy() || s.Grouping.Given() || proportions {
		version = 2
	}
	var hazard *Hazard
	if fit.Loss.Response == loss.Time {
		hazard = newHazard(fit, data)
	}
	file := &File{
		Format: fileFormat, Version: version,
		Settings: SavedSettings{
			Penalty: s.Penalty, Mode: s.Mode, NamedStrength: NameStrength(s.Mode, fit.Strength), Loss: fit.Loss.Name, LossScale: s.LossScale,
			Scale: s.Preparation.Scaling, Intercept: !s.Preparation.NoIntercept && fit.Loss.HasIntercept(), Ties: fit.Loss.Ties, Proportions: proportions,
			Unpenalized: unpenalized, RowWeights: rowWeights, Relax: s.Relax,
			Solver: s.Method.Name, Tolerance: s.Limits.Tolerance, Text: s.Constraints.Text, Options: s.Grouping.Options,
		},
		Training: Training{fit.Rows, fit.Features, fit.Objective, fit.Gap.Duality(), fit.Converged(), fit.Iterations},
		Input:    input, Classes: fit.Classes, Coefficients: fit.Named(data.Schema, false), Hazard: hazard,
	}
	file.declareValues()
	return file
}
