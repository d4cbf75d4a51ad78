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

	// Scratch space.
	support []int
	scaled  []float64
	sorter  norms.Sorter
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
	f := &Fitter{problem: p, settings: settings, units: p.loss.Units(), lossUnit: 1, strengthUnit: 1}
	if settings.LossScale == Sum {
		f.lossUnit = float64(f.units.Rows)
		if settings.Mode == penalty.Tikhonov {
			f.strengthUnit = f.lossUnit
		}
	}
	f.term = settings.Penalty.Term(settings.Mode, f.units.Rows, p.loss.Features())
	f.solver = algos.NewSolver(settings.Method, p.loss, f.term)
	return f
}

// Fit solves at one strength.
func (f *Fitter) Fit(ctx context.Context, strength float64) (*Fit, error) {
	var trace func(algos.Progress)
	if f.Trace != nil {
		trace = func(p algos.Progress) {
			fit := f.describe(strength, p)
			f.Trace(TraceRow{strength, p.Iterations, p.Elapsed.Seconds(), fit.Objective, fit.Gap, len(fit.Terms), fit.Clusters})
		}
	}
	result, err := f.solver.Solve(ctx, strength/f.strengthUnit, f.settings.Limits, trace)
	if err != nil {
		return nil, err
	}
	fit := f.describe(strength, result.Progress)
	fit.Stop = result.Stop
	if sum := fit.Objective + fit.Gap.Value + fit.Intercept; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return nil, errors.New("the fit overflowed: bring the strength, the weights and the data nearer to 1")
	}
	return fit, nil
}

// Path solves at each strength, the strongest first, and passes each fit to
// visit with its place in the list. It ends early if visit returns false.
func (f *Fitter) Path(ctx context.Context, strengths []float64, visit func(place int, fit *Fit) bool) error {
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
		if err != nil || !visit(i, fit) {
			return err
		}
	}
	return nil
}

// sameMagnitude is the relative difference within which coefficients are one
// cluster. A prox ties them exactly; this allows for the methods that mix points.
const sameMagnitude = 1e-10

// describe puts a solver's point in the data's units.
func (f *Fitter) describe(strength float64, p algos.Progress) *Fit {
	fit := &Fit{
		Settings: f.settings, Strength: strength, Rows: f.units.Rows, Features: len(p.Beta),
		Intercept: f.units.Level, Objective: p.Objective * f.lossUnit,
		Gap: Gap{p.Gap, p.Certified}, Iterations: p.Iterations, Elapsed: p.Elapsed,
	}
	if null := f.solver.Null(); null > 0 {
		fit.Explained = 1 - p.Loss/null
	}
	f.support, f.scaled = f.support[:0], f.scaled[:0]
	for j, b := range p.Beta {
		if b != 0 && f.units.Factor[j] != 0 {
			f.support, f.scaled = append(f.support, j), append(f.scaled, b)
		}
	}
	fit.Terms = make([]Term, len(f.support))
	for k, j := range f.support {
		fit.Terms[k] = Term{Feature: j, Coefficient: f.scaled[k] * f.units.Factor[j]}
		fit.Intercept -= fit.Terms[k].Coefficient * f.units.Centre[j]
	}
	leader := math.Inf(1)
	for _, e := range f.sorter.NonZero(f.scaled) {
		if e.Magnitude < leader*(1-sameMagnitude) {
			leader = e.Magnitude
			fit.Clusters++
		}
		fit.Terms[e.Index].Cluster = fit.Clusters
	}
	fit.Norm = f.term.Gauge(f.scaled)
	return fit
}
