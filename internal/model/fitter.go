package model

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/norms"
	"owlreg/internal/penalty"
)

// Fitter fits one Problem with one penalty, each fit starting from the last.
type Fitter struct {
	// Trace, if set, is called at the start of each fit and after each iteration.
	Trace func(TraceRow)

	problem  *Problem
	settings Settings
	units    design.Units
	solver   *algos.Solver
	// lossUnit and strengthUnit turn the solver's figures, which are for the mean
	// loss, into the user's.
	lossUnit, strengthUnit float64
	term                   algos.Term
	refitter               *algos.Refitter
	sorter                 norms.Sorter
}

// TraceRow is the state of a fit after one iteration.
type TraceRow struct {
	Strength           float64
	Iteration          int
	Seconds            float64
	Objective          float64
	Gap                Gap
	NonZeros, Clusters int
}

// Fitter returns a Fitter for checked settings, whose penalty is resolved.
func (p *Problem) Fitter(settings Settings) *Fitter {
	f := &Fitter{problem: p, settings: settings, units: p.penalized.Units, lossUnit: 1, strengthUnit: 1}
	if settings.LossScale == Sum {
		f.lossUnit = f.units.Weight
		if settings.Mode == penalty.Tikhonov {
			f.strengthUnit = f.lossUnit
		}
	}
	f.term = settings.Penalty.Term(settings.Mode, int(min(math.Round(f.units.Weight), 1e15)), p.data.Penalized())
	f.solver = algos.NewSolver(settings.Method, p.loss, f.term)
	return f
}

// pilot returns a Fitter for the fits that choose a strength: the same penalty in
// Tikhonov mode, on the tuned solver, and not relaxed.
func (f *Fitter) pilot(limits algos.Limits) *Fitter {
	settings := f.settings
	settings.Mode, settings.Method, settings.Relax, settings.Limits = penalty.Tikhonov, algos.Methods[0], 0, limits
	return f.problem.Fitter(settings)
}

// Fit solves at one strength.
func (f *Fitter) Fit(ctx context.Context, strength float64) (*Fit, error) {
	var trace func(algos.Progress)
	if f.Trace != nil {
		trace = func(p algos.Progress) {
			s := f.problem.solution(p.Beta, &f.sorter)
			f.Trace(TraceRow{strength, p.Iterations, p.Elapsed.Seconds(), p.Objective * f.lossUnit, Gap{p.Gap, p.Certified}, len(s.support), s.count})
		}
	}
	result, err := f.solver.Solve(ctx, strength/f.strengthUnit, f.settings.Limits, trace)
	if err != nil {
		return nil, err
	}
	fit := &Fit{
		Settings: f.settings, Strength: strength, Rows: f.units.Rows, Features: len(f.problem.data.X.Columns),
		Objective: result.Objective * f.lossUnit, Gap: Gap{result.Gap, result.Certified},
		Stop: result.Stop, Iterations: result.Iterations, Elapsed: result.Elapsed,
	}
	f.describe(fit, f.problem.solution(result.Beta, &f.sorter), result.Loss)
	if sum := fit.Objective + fit.Gap.Value + fit.Intercepts[0]; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return nil, errors.New("the fit overflowed: bring the strength, the weights and the data nearer to 1")
	}
	fit.Separable = fit.Loss.Classifies() && !result.Certified && fit.Explained > 1-saturated
	relaxed, err := f.Relax(ctx, fit, []float64{f.settings.Relax})
	if err != nil {
		return nil, err
	}
	return relaxed[0], nil
}

// Path solves at each strength, the strongest first, and passes each fit to
// visit with its place in the list. It ends at the first error.
func (f *Fitter) Path(ctx context.Context, strengths []float64, visit func(place int, fit *Fit) error) error {
	order := make([]int, len(strengths))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		if f.settings.Mode == penalty.Tikhonov {
			a, b = b, a
		}
		return cmp.Compare(strengths[a], strengths[b])
	})
	for _, i := range order {
		fit, err := f.Fit(ctx, strengths[i])
		if err == nil {
			err = visit(i, fit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// describe sets the parts of a fit that follow from a solution and its loss.
func (f *Fitter) describe(fit *Fit, s solution, loss float64) {
	fit.solution, fit.Linear, fit.Clusters = s, f.problem.linear(s), s.count
	if fit.Norm = f.term.Gauge(s.values); f.solver.Null() > 0 {
		fit.Explained = 1 - loss/f.solver.Null()
	}
}
