package model

import (
	"owlreg/internal/dataset"
	"owlreg/internal/penalty"
)

// Coefficients is a model's numbers, under the names of features and classes.
type Coefficients struct {
	// A model with a linear predictor for each class or response has Intercepts, and a nil Intercept. A Cox model has neither.
	Intercept  *float64    `json:"intercept"`
	Intercepts []float64   `json:"intercepts,omitempty"`
	Terms      []NamedTerm `json:"terms"`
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
	// Place has the numbers of the feature and the linear predictor, unless the term was read from a file.
	Place Place `json:"-"`
}

// Place is that of a coefficient in a model. The Feature of an intercept is NoFeature.
type Place struct{ Feature, Predictor int }

// NoFeature is the feature of an intercept.
const NoFeature = -1

// Named returns the coefficients of a fit to data with this schema. With zeros
// set, it includes the other features too, in cluster 0.
func (f *Fit) Named(schema dataset.Schema, zeros bool) Coefficients {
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
		named.Coefficient, named.Cluster, named.Place = term.Coefficient, term.Cluster, Place{term.Feature, term.Predictor}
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
