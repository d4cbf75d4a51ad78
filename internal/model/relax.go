package model

import (
	"context"
	"fmt"
	"slices"

	"owlreg/internal/kernel"
)

// saturated is the share of the empty model's loss below which classes count as
// separable.
const saturated = 1e-3

// Relax refits a penalised fit with no penalty, keeping its clusters, and returns
// a fit for each blend: from 0, the penalised coefficients, to 1, the refitted.
func (f *Fitter) Relax(ctx context.Context, fit *Fit, blends []float64) ([]*Fit, error) {
	fits := slices.Repeat([]*Fit{fit}, len(blends))
	if slices.Max(blends) == 0 {
		return fits, nil
	}
	refitted, finite, err := f.refit(ctx, fit.solution)
	if err != nil {
		return nil, fmt.Errorf("--relax: %w", err)
	}
	for i, blend := range blends {
		if blend == 0 {
			continue
		}
		relaxed := *fit
		s := solution{support: fit.solution.support, values: make([]float64, len(refitted))}
		kernel.AddDifference(s.values, fit.solution.values, blend, refitted, fit.solution.values)
		s.number(&f.sorter)
		relaxed.Settings.Relax, relaxed.Separable = blend, !finite
		f.describe(&relaxed, s, f.lossAt(s))
		fits[i] = &relaxed
	}
	return fits, nil
}

func (f *Fitter) refit(ctx context.Context, s solution) (values []float64, finite bool, err error) {
	if f.refitter == nil {
		f.refitter = f.solver.Refitter()
	}
	floor := 0.0
	if f.problem.data.Loss.Classifies() {
		floor = saturated
	}
	return f.refitter.Refit(ctx, s.support, s.values, s.clusters, floor)
}

func (f *Fitter) lossAt(s solution) float64 {
	return f.problem.loss.EvaluateOn(s.support, s.values, make([]float64, len(s.values)))
}
