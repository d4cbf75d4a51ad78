package model

import (
	"context"
	"slices"

	"owlreg/internal/algos"
	"owlreg/internal/kernel"
)

// saturated is the share of the empty model's loss below which the classes count as separated.
const saturated = 1e-3

// Relax refits a penalised fit with no penalty, keeping its clusters, and returns
// a fit for each blend: from 0, the penalised coefficients, to 1, the refitted.
func (f *Fitter) Relax(ctx context.Context, fit *Fit, blends []float64) ([]*Fit, error) {
	fits := slices.Repeat([]*Fit{fit}, len(blends))
	if slices.Max(blends) == 0 {
		return fits, nil
	}
	start := fit.solution
	if f.blocks != nil {
		start = f.loosened(start)
	}
	refit, err := f.refit(ctx, start)
	if err != nil {
		return nil, err
	}
	for i, blend := range blends {
		if blend == 0 {
			continue
		}
		relaxed := *fit
		s := solution{support: start.support, values: make([]float64, len(refit.Beta))}
		kernel.AddDifference(s.values, start.values, blend, refit.Beta, start.values)
		f.number(&s)
		relaxed.Settings.Relax, relaxed.IsUnbounded = blend, fit.IsUnbounded || refit.Separated
		have, err := f.describe(&relaxed, s)
		if err != nil {
			return nil, err
		}
		// The printed coefficients must have the loss that the solver's have.
		solved := f.problem.loss.EvaluateOn(s.support, s.values, make([]float64, len(s.values)))
		doubt := f.disagreement(have.loss, solved, 2*refit.Rounding, algos.GapScale(solved, f.solver.Null()))
		if fit.Converged() && (refit.Stop != algos.Converged || doubt > f.settings.Limits.Tolerance) {
			relaxed.Stop = algos.NotRefitted
		}
		fits[i] = &relaxed
	}
	return fits, nil
}

// refit minimises the loss over the magnitudes of a solution's clusters.
func (f *Fitter) refit(ctx context.Context, s solution) (algos.Result, error) {
	saturation := 0.0
	if f.problem.data.Loss.Separable() {
		saturation = saturated
	}
	refit := func() (algos.Result, error) {
		return f.solver.Refit(ctx, s.support, s.values, s.clusters, saturation, f.settings.Limits.Tolerance)
	}
	result, err := refit()
	if err == nil && result.Stop != algos.Converged && f.useForm(variant{f.balanced, true}) {
		return refit()
	}
	return result, err
}
