package model

import (
	"context"
	"errors"
	"math"
	"strconv"

	"owlreg/internal/algos"
	"owlreg/internal/penalty"
)

// Grid asks for the strengths of a path. The zero Grid is the default.
type Grid struct {
	// Values, if there are any, are the strengths.
	Values []float64
	// Steps defaults to 100.
	Steps int
	// MinRatio defaults to 0.01 with more features than rows, else 0.0001, and to a
	// tenth of that for a penalty that never gives the empty model.
	MinRatio float64
}

// ErrNoPath reports that the empty model is the best at every strength.
var ErrNoPath = errors.New("there is no path to follow: the response is constant, or no penalised feature is correlated with it")

// Strengths lays out a grid.
//
// In Tikhonov mode it is geometric, from the first alpha that gives the empty
// model down by the ratio. A penalty with no such alpha starts where the model is
// nearly empty, and falls 200 times further, to end at about the same fit.
// In Ivanov mode it is even, from radius 0 to the norm of the fit that ends the Tikhonov grid.
func (f *Fitter) Strengths(ctx context.Context, grid Grid) ([]float64, error) {
	if len(grid.Values) > 0 {
		return grid.Values, nil
	}
	if grid.Steps == 0 {
		grid.Steps = 100
	}
	strengths := make([]float64, grid.Steps)
	place := func(i int) float64 { return float64(i) / float64(max(grid.Steps-1, 1)) }
	if f.settings.Mode == penalty.Ivanov {
		last, err := f.lastRadius(ctx, grid.MinRatio)
		for i := range strengths {
			strengths[i] = last * place(i)
		}
		return strengths, err
	}
	first, empty := f.solver.Onset()
	if !(first > 0) || math.IsInf(first, 1) {
		return nil, ErrNoPath
	}
	if grid.MinRatio == 0 {
		if grid.MinRatio = 1e-4; float64(len(f.units.Factor)) > f.units.Weight {
			grid.MinRatio = 0.01
		}
		if !empty {
			grid.MinRatio /= 10 // such a penalty often does best when very weak
		}
	}
	if !empty {
		grid.MinRatio /= 200
	}
	for i := range strengths {
		strengths[i] = first * f.strengthUnit * math.Pow(grid.MinRatio, place(i))
	}
	return strengths, nil
}

// lastRadius is the norm of a rough Tikhonov fit, cut to three digits.
func (f *Fitter) lastRadius(ctx context.Context, minRatio float64) (float64, error) {
	pilot := f.pilot(algos.Limits{Tolerance: 1e-3, MaxIterations: 100_000})
	ends, err := pilot.Strengths(ctx, Grid{Steps: 2, MinRatio: minRatio})
	if err != nil {
		return 0, err
	}
	fit, err := pilot.Fit(ctx, ends[1])
	if err != nil {
		return 0, err
	}
	return strconv.ParseFloat(strconv.FormatFloat(fit.Norm, 'e', 2, 64), 64)
}

var errSaturated = errors.New("the path has saturated")

// Follow fits along a grid, and calls step after each fit with the grid's length.
// Only the default grid stops early: once a fit explains 99.9% of the loss, or
// gains less than one part in 10⁵ on the last.
func (f *Fitter) Follow(ctx context.Context, grid Grid, step func(total int)) ([]*Fit, error) {
	strengths, err := f.Strengths(ctx, grid)
	if err != nil {
		return nil, err
	}
	fits := make([]*Fit, len(strengths))
	mayStop := f.settings.Relax == 0 && len(grid.Values) == 0 && grid.Steps == 0
	err = f.Path(ctx, strengths, func(i int, fit *Fit) error {
		fits[i] = fit
		step(len(strengths))
		if mayStop && i >= 5 && fit.Converged() &&
			(fit.Explained >= 0.999 || fit.Explained-fits[i-1].Explained < 1e-5*fit.Explained) {
			fits = fits[:i+1]
			return errSaturated
		}
		return nil
	})
	if errors.Is(err, errSaturated) {
		return fits, nil
	}
	return fits, err
}
