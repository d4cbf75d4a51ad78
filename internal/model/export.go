package model

import (
	"cmp"
	"fmt"
	"slices"

	"owlreg/internal/extform"
	"owlreg/internal/loss"
	"owlreg/internal/penalty"
	"owlreg/internal/usage"
)

// Export says how to write a problem as a program for another solver.
type Export struct {
	extform.Options
	// Exponent is the p of the norm's ℓp form. Zero leaves the norm as a fit has it.
	Exponent extform.Exponent
}

// CheckExportable refuses the penalties that have no program.
func CheckExportable(spec penalty.Spec) error {
	switch {
	case !spec.Convex():
		return usage.Errorf("--penalty %s is not convex, so no linear, quadratic or conic program expresses it: use fit", spec.Name)
	case !spec.HasFormula():
		return usage.Errorf("export has no formulation of --penalty %s: use fit, or export an OWL norm, k-support, ridge or elastic-net", spec.Name)
	}
	return nil
}

// norm returns the norm of a penalty's formula, in the ℓp form that was asked for.
func (e Export) norm(h penalty.Formula) extform.Norm {
	if h.Weights != nil {
		return extform.OWL(h.Weights, cmp.Or(e.Exponent, extform.Infinity))
	}
	return extform.KSupport(h.K, cmp.Or(e.Exponent, extform.Two))
}

// Check finds, with no data, whether a penalty that is checked and exportable can be
// written as asked. The loss is nil if it is not known yet.
func (e Export) Check(spec penalty.Spec, mode penalty.Mode, family *loss.Family) error {
	// Any number of features that suits the parameters will do.
	features := cmp.Or(len(spec.Weights), 2)
	if spec.K != nil {
		features = *spec.K
	}
	spec, err := spec.Resolve(features)
	if err != nil {
		return err
	}
	var cause string
	switch h := spec.Formula(features, features); {
	case family != nil && !slices.Contains(extform.Losses, family):
		return usage.Errorf("export has no formulation of --loss %s: use fit", family)
	case h.Plain && (e.Formulation != "" || e.Exponent != extform.Exponent{}):
		return usage.Errorf("--formulation and --exponent have no meaning for --penalty %s: they belong to the OWL norms and k-support", spec.Name)
	case e.Format == extform.CBF:
		return nil
	case family != nil && !family.Quadratic:
		cause = fmt.Sprintf("the %s loss needs exponential cones", family)
	case mode == penalty.Morozov:
		cause = "morozov mode needs a second-order cone"
	case !e.norm(h).Linear() && (mode != penalty.Tikhonov || h.Ridge == 0):
		cause = "this norm needs second-order cones"
	default:
		return nil
	}
	return usage.Errorf("%s, which the .%s format cannot hold: write a .cbf file", cause, e.Format)
}

// NormOf returns the program whose optimum is a vector's norm, for a resolved penalty.
func (e Export) NormOf(vector []float64, spec penalty.Spec, rows int) (*extform.Program, error) {
	return extform.NormOf(vector, e.norm(spec.Formula(rows, len(vector))), e.Options)
}

// Program returns the program whose optimum equals the Objective of the fit at a strength. The Fitter must
// have all of its data's rows.
func (f *Fitter) Program(strength float64, e Export) (*extform.Program, error) {
	if f.err != nil {
		return nil, f.err
	}
	if f.blocks != nil {
		return nil, usage.Errorf("export has no formulation of a penalty on blocks of coefficients: use fit")
	}
	p, data, settings, total := f.problem, f.problem.data, f.settings, f.problem.penalized.Weight
	h := settings.Penalty.Formula(f.observations(), data.PenalizedCount())
	r := extform.Regression{
		Loss: data.Loss, Y: p.encode(data.Weights), Offset: data.Offset, Weights: make([]float64, len(data.Y)),
		Classes: []string{""}, X: data.X, Features: p.exportedFeatures(), NoIntercept: settings.Preparation.NoIntercept,
		Penalty: h, Norm: e.norm(h), Mode: settings.Mode, Strength: strength, Constraints: settings.Constraints,
	}
	for i := range r.Weights {
		r.Weights[i] = data.Weight(i)
		if settings.LossScale != Sum {
			r.Weights[i] /= total
		}
	}
	if data.Loss.PerClass {
		r.Classes = nil
		for _, class := range p.classes {
			r.Classes = append(r.Classes, data.Classes[class].Label)
		}
	}
	return r.Program(e.Options)
}

// exportedFeatures describes the features to package extform. It fixes at 0 the same coefficients that a
// fit does.
func (p *Problem) exportedFeatures() []extform.Feature {
	features := make([]extform.Feature, p.data.FeatureCount())
	for _, c := range []columns{p.penalized, p.unpenalized} {
		for k, j := range c.features {
			_, free := slices.BinarySearch(p.data.Unpenalized, j)
			features[j] = extform.Feature{
				Name: p.data.Schema.Name(j), Centre: c.Centre[k], Factor: c.Factor[k] / c.Penalized(k, 1), Unpenalized: free,
			}
		}
	}
	for _, j := range p.Redundant() {
		features[j].Factor = 0
	}
	return features
}
