package model

import (
	"cmp"
	"context"
	"errors"
	"math"
	"strconv"

	"owlreg/internal/algos"
	"owlreg/internal/penalty"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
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
	// MaxTerms, if not 0, ends the grid before the first fit that has more terms.
	MaxTerms int
}

// UsualSteps is the length of a grid by default.
const UsualSteps = 100

// IsDefault reports whether the grid's length is left open, with some settings.
func (g Grid) IsDefault(s Settings) bool {
	return len(g.Values) == 0 && g.Steps == 0 && g.MinRatio == 0 && !s.Penalty.Continuation
}

// Excludes reports whether a fit with so many terms lies beyond the grid's end.
func (g Grid) Excludes(terms int) bool { return g.MaxTerms > 0 && terms > g.MaxTerms }

// ErrTooManyTerms says that even a grid's first fit, which has so many terms, lies beyond its end.
func (g Grid) ErrTooManyTerms(terms int) error {
	return usage.Errorf("the grid's first fit already has %s, and --max-terms is %d: raise it, or leave it out", wording.Count(terms, "term"), g.MaxTerms)
}

// ErrNoPath reports that the empty model is the best at every strength.
var ErrNoPath = errors.New("there is no path to follow: the response is constant, or no penalised feature is correlated with it")

// Strengths returns the strengths that a Grid describes. In Tikhonov mode they fall geometrically, by the
// ratio in all, from α_max, the least alpha that gives the empty model. A penalty with no α_max starts
// where the model is nearly empty, and falls 200 times further, to end at about the same fit. In Ivanov
// mode they are evenly spaced, from the least radius to the norm of the fit that ends the Tikhonov grid. In
// Morozov mode they run between the errors of those two fits.
func (f *Fitter) Strengths(ctx context.Context, grid Grid) ([]float64, error) {
	switch {
	case f.err != nil:
		return nil, f.err
	case f.settings.Penalty.Continuation:
		return f.continuation(ctx, grid)
	case len(grid.Values) > 0:
		return grid.Values, nil
	}
	at, err := f.spacing(ctx, grid.MinRatio)
	if err != nil {
		return nil, err
	}
	strengths := make([]float64, cmp.Or(grid.Steps, UsualSteps))
	for i := range strengths {
		strengths[i] = at(float64(i) / float64(max(len(strengths)-1, 1)))
	}
	return strengths, nil
}

// Beyond returns the strengths that may follow those of the default grid. Alpha goes on falling at the same rate, to
// 1e-7 of the first, and at least a thousandfold. The radius grows by 5% a step, and the error falls by 3%.
func (f *Fitter) Beyond(usual []float64) (further []float64) {
	first, last := usual[0], usual[len(usual)-1]
	rate, steps := 1.05, UsualSteps
	switch f.settings.Mode {
	case penalty.Tikhonov:
		rate = last / usual[len(usual)-2]
		steps = int(math.Ceil(math.Log(min(1e-7*first/last, 1e-3)) / math.Log(rate)))
	case penalty.Morozov:
		rate = 0.97
	case penalty.Ivanov:
	}
	for k := 1; k <= steps && last != first; k++ {
		further = append(further, last*math.Pow(rate, float64(k)))
	}
	return further
}

// spacing returns the strength at each share of the way along a grid.
func (f *Fitter) spacing(ctx context.Context, minRatio float64) (func(share float64) float64, error) {
	if f.settings.Mode == penalty.Tikhonov {
		first, empty, err := f.firstStrength()
		if !empty {
			// Such a penalty often does best when very weak.
			minRatio = cmp.Or(minRatio, f.defaultRatio()/10) / 200
		}
		minRatio = cmp.Or(minRatio, f.defaultRatio())
		return func(share float64) float64 { return first * f.strengthUnit * math.Pow(minRatio, share) }, err
	}
	last, err := f.pilot(algos.Limits{Tolerance: 1e-3, MaxIterations: 100_000}).lastFit(ctx, minRatio)
	if err != nil {
		return nil, err
	}
	floor, loss := f.solver.Floor()
	first := math.Sqrt(2 * loss)
	if f.settings.Mode == penalty.Morozov {
		fall := first - last.RMSE
		if fall < 1e-12*first {
			fall = 0 // the constraints leave one fit, and the rest is rounding error
		}
		// Near least squares the error is quadratic in the radius.
		return func(share float64) float64 { return first - fall*share*(2-share) }, nil
	}
	radius := last.Norm
	if last.Settings.Mode == penalty.Ivanov {
		radius = last.Strength
	}
	radius, err = strconv.ParseFloat(strconv.FormatFloat(radius, 'e', 2, 64), 64)
	return func(share float64) float64 { return floor + max(radius-floor, 0)*share }, err
}

// firstStrength returns the strength at which a path begins, and whether the model is empty
// there, as it is at α_max. A squared norm has no α_max, and begins at 50·Ω*(g₀)²/F₀, where the fit
// explains at most 2% of the empty model's loss F₀.
func (f *Fitter) firstStrength() (strength float64, empty bool, err error) {
	strength, empty = f.solver.AlphaMax()
	if strength == 0 {
		strength = f.solver.UnconstrainedAlphaMax() // the constraints keep every feature out, so any grid will do
	}
	switch {
	case math.IsInf(strength, 1):
		err = errOverflow
	case !(strength > 0):
		err = ErrNoPath
	}
	return strength, empty, err
}

func (f *Fitter) defaultRatio() float64 {
	if units := f.problem.penalized; float64(len(units.Factor)) > units.Weight {
		return 0.01
	}
	return 1e-4
}

// lastFit is the fit that ends a Tikhonov grid. A penalty that has only Ivanov mode
// ends where the loss falls with the radius at the ratio times its first rate, which is
// what the ratio means in Tikhonov mode too.
func (f *Fitter) lastFit(ctx context.Context, minRatio float64) (*Fit, error) {
	if f.settings.Mode == penalty.Tikhonov {
		ends, err := f.Strengths(ctx, Grid{Steps: 2, MinRatio: minRatio})
		if err != nil {
			return nil, err
		}
		return f.Fit(ctx, ends[1])
	}
	radius, _, err := f.firstStrength()
	if err != nil {
		return nil, err
	}
	least := cmp.Or(minRatio, f.defaultRatio()) * 0.2 / radius // the first radius is where the first rate would explain 20%
	for last := new(Fit); ; radius *= 1.25 {
		fit, err := f.Fit(ctx, radius)
		if err != nil || fit.Saturation-last.Saturation <= least*(radius-last.Strength) {
			return fit, err
		}
		last = fit
	}
}
