package model

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"owlreg/internal/algos"
	"owlreg/internal/memory"
	"owlreg/internal/usage"
)

// Path is the fits along a grid.
type Path struct {
	Fits []*Fit
	// Planned is the grid's length. The Fits are fewer if the path has saturated, or has met the grid's MaxTerms.
	Planned     int
	MetMaxTerms bool
}

var errEnded = errors.New("the path has ended")

// FitGrid fits along a grid, and calls step after each fit with the grid's length. Only the default steps saturate.
func (f *Fitter) FitGrid(ctx context.Context, grid Grid, step func(total int)) (Path, error) {
	layOut := f.Strengths
	if f.settings.Penalty.Continuation && f.err == nil {
		layOut = func(_ context.Context, grid Grid) ([]float64, error) { return f.radii(grid) }
	}
	strengths, err := layOut(ctx, grid)
	if err != nil {
		return Path{}, err
	}
	path, kept := Path{Fits: make([]*Fit, len(strengths)), Planned: len(strengths)}, Ledger{Data: f.problem.data}
	mayStop := f.settings.Relax == 0 && grid.Steps == 0 && (len(grid.Values) == 0 || f.settings.Penalty.Continuation)
	err = f.FitEach(ctx, strengths, func(i int, fit *Fit) error {
		if path.MetMaxTerms = grid.Excludes(len(fit.Terms)); path.MetMaxTerms && kept.count == 0 {
			return grid.ErrTooManyTerms(len(fit.Terms))
		} else if path.MetMaxTerms {
			return errEnded
		}
		path.Fits[i] = fit
		step(len(strengths))
		if mayStop && fit.Converged() && f.saturated(path.Fits[:i+1]) {
			return errEnded
		}
		return kept.Keep(fit)
	})
	if path.Fits = slices.DeleteFunc(path.Fits, func(fit *Fit) bool { return fit == nil }); errors.Is(err, errEnded) {
		return path, nil
	}
	return path, err
}

// saturated reports whether a path should end: its last fit explains 99.9% of the loss, or gains less than
// one part in 10⁵ on the fit before, or lies strictly inside a continued orbitope.
func (f *Fitter) saturated(fits []*Fit) bool {
	fit, penalty := fits[len(fits)-1], f.settings.Penalty
	if penalty.Continuation && fit.Norm < fit.Strength/(1+*penalty.Growth/2) {
		return true
	}
	if len(fits) <= 5 {
		return false
	}
	// Where constraints exclude the empty model, the first fits are alike, and may be worse than it.
	gain, moved := fit.Saturation-fits[len(fits)-2].Saturation, fit.Saturation-fits[0].Saturation > 1e-3 || !f.settings.Constraints.Given()
	return fit.Saturation >= 0.999 || moved && gain < 1e-5*math.Abs(fit.Saturation)
}

// radii returns the radii of a continuation, each 1 + growth times the one before. The first is the grid's
// one value, or 1 for a given seed. A random seed starts small.
func (f *Fitter) radii(grid Grid) ([]float64, error) {
	first, growth := 1.0, *f.settings.Penalty.Growth
	if len(grid.Values) > 0 {
		first = grid.Values[0]
	} else if f.settings.Penalty.Seed == nil {
		start, _, err := f.firstStrength()
		if err != nil {
			return nil, err
		}
		first = start / 2
	}
	// By default there is room to grow a millionfold.
	radii := make([]float64, cmp.Or(grid.Steps, 1+int(min(math.Log(1e6)/math.Log1p(growth), 1e5))))
	for i := range radii {
		radii[i] = first * math.Pow(1+growth, float64(i))
		if radii[i] > 1e100 {
			return nil, usage.Errorf("the radius passes 1e100 at step %d: lower --steps or --growth", i+1)
		}
	}
	return radii, nil
}

// continuation returns the radii that a continuation on these rows goes through.
func (f *Fitter) continuation(ctx context.Context, grid Grid) ([]float64, error) {
	radii, err := f.radii(grid)
	if err != nil || grid.Steps != 0 {
		return radii, err
	}
	path, err := f.pilot(algos.Limits{Tolerance: 1e-4, MaxIterations: 100_000}).FitGrid(ctx, grid, func(int) {})
	return radii[:len(path.Fits)], err
}

// Ledger counts the memory of fits that are kept.
type Ledger struct {
	Data  *Data
	count int
	// bytes is what the fits take, and spare what they may.
	bytes, spare float64
}

// Keep adds a fit. It returns an error once the fits take more than the data leaves of its
// budget. They may always take 64 MB, since a tiny budget is a way to ask for streaming.
func (l *Ledger) Keep(fit *Fit) error {
	const fitBytes, termBytes, blockBytes = 600, 70, 32
	l.count, l.bytes = l.count+1, l.bytes+fitBytes+termBytes*float64(len(fit.Terms))+blockBytes*float64(len(fit.Blocks))
	if l.spare == 0 {
		l.spare = max(l.Data.Memory.Bytes()-l.Data.MatrixBytes(), 64e6)
	}
	if l.bytes <= l.spare {
		return nil
	}
	return usage.Errorf("the coefficients of the first %d fits take over %s of memory, which is all there is for them; use fewer --steps, or a larger --memory",
		l.count, memory.Size(l.spare))
}
