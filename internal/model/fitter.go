package model

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/norms"
	"owlreg/internal/penalty"
)

// Fitter fits one Problem with one penalty, each fit starting from the last.
type Fitter struct {
	// Trace, if set, is called at the start of each fit and after each iteration.
	Trace func(TraceRow)
	// Lenient says what to do if a radius is too small for the constraints, or a target error is below that of
	// least squares. If it is set, the fit is made at the nearest strength that can be met. Otherwise that is
	// an error. It also lets large coefficients stand in for infinite ones.
	Lenient bool

	given *Problem
	// form is the form of the problem that is in use, and others are the forms to try if a fit fails in it.
	form
	others   []form
	settings Settings
	// lossUnit and strengthUnit turn the solver's figures, which are for the mean
	// loss, into the user's.
	lossUnit, strengthUnit float64
	// penalty is the penalty on its own scale, which is the solver's unless the problem is balanced.
	penalty algos.Penalty
	// blocks is nil if each coefficient is a block of its own. ofLengths is the penalty on the lengths of the
	// blocks, and spec describes it. Without blocks they are penalty and that of the settings.
	blocks    *penalty.Blocks
	ofLengths algos.Penalty
	spec      penalty.Spec
	// err says why there is no solver.
	err error

	// Scratch space.
	sorter  norms.Sorter
	support []int
}

// TraceRow is the state of a fit after one iteration.
type TraceRow struct {
	Strength           float64
	Iteration          int
	Seconds            float64
	Objective          float64
	Gap                Gap
	NonZeros, Clusters int
	// Beta is the scaled coefficients. It is valid only during the call.
	Beta []float64
}

// Fitter returns a Fitter of these rows. The settings must have passed Check, and their penalty must be
// resolved for their BlockCount.
func (p *Problem) Fitter(settings Settings) *Fitter {
	f := &Fitter{given: p, form: form{problem: p}, settings: settings, lossUnit: 1, strengthUnit: 1}
	if settings.LossScale == Sum {
		f.lossUnit = p.penalized.Weight
		if settings.Mode == penalty.Tikhonov {
			f.strengthUnit = f.lossUnit
		}
	}
	f.blocks, f.spec = p.blocks(settings), settings.Penalty
	if f.blocks != nil {
		f.spec = f.spec.ForLengths(f.blocks, f.observations())
	}
	f.ofLengths = f.spec.New(settings.Mode, f.observations(), settings.BlockCount(p.data))
	f.penalty = f.onBlocks(f.ofLengths)
	if settings.Penalty.NeedsEveryCoefficient() && len(p.classes) < p.data.Predictors() {
		f.err = errors.New("a class is missing from these rows, and an orbit needs the coefficients of all: use fewer folds, or leave out that class")
		return f
	}
	f.others = p.forms(settings.Penalty)
	f.err = f.useNextForm()                 // This makes the first solver.
	for f.err != nil && len(f.others) > 0 { // rounding may hide the constraints in just one form
		f.err = f.useNextForm()
	}
	return f
}

// onBlocks applies a penalty to the lengths of the blocks. Without blocks it returns that penalty itself.
func (f *Fitter) onBlocks(ofLengths algos.Penalty) algos.Penalty {
	if f.blocks == nil {
		return ofLengths
	}
	return f.blocks.Penalty(ofLengths)
}

// observations is the rows' total weight, as the count that a weight sequence takes.
func (f *Fitter) observations() int { return int(min(math.Round(f.problem.penalized.Weight), 1e15)) }

// pilot returns a Fitter for the preliminary fits that choose a strength. It has the same penalty in its
// first mode, with the default solver, and is not relaxed.
func (f *Fitter) pilot(limits algos.Limits) *Fitter {
	settings := f.settings
	settings.Mode, settings.Method, settings.Relax, settings.Limits = settings.Penalty.Modes()[0], algos.Methods[0], 0, limits
	return f.given.Fitter(settings)
}

// Fit solves at one strength.
func (f *Fitter) Fit(ctx context.Context, strength float64) (*Fit, error) {
	if f.err != nil {
		return nil, f.err
	}
	if floor, _ := f.solver.Floor(); f.settings.Mode == penalty.Ivanov && strength < floor*(1-1e-12) && !f.Lenient {
		return nil, f.unreachable(&Fit{Strength: strength})
	}
	fit, beta, err := f.solveInSomeForm(ctx, strength)
	if err = cmp.Or(f.given.data.Intact(), err); err != nil {
		return nil, err
	}
	if next, changed := f.settings.Penalty.Continue(f.penalty, beta); changed {
		f.penalty, f.ofLengths = next, next
		for _, form := range append([]form{f.form}, f.others...) {
			if form.solver != nil {
				form.solver.SetPenalty(f.settings.Penalty.BalancedLike(form.solver.Penalty(), next))
			}
		}
	}
	if fit.Stop == algos.Unreachable {
		if !f.Lenient {
			return nil, f.unreachable(fit)
		}
		fit.Stop = algos.Converged
	}
	relaxed, err := f.Relax(ctx, fit, []float64{f.settings.Relax})
	if err != nil {
		return nil, err
	}
	if fit = relaxed[0]; !f.Lenient && fit.Converged() && fit.Settings.Relax == 0 && fit.IsUnbounded {
		fit.Stop = algos.Unbounded
	}
	return fit, nil
}

// solve runs the solver, and checks its result. The iterations and the time count on from those of an
// earlier attempt, which is an empty Fit if there was none. It also returns the coefficients on the
// penalty's scale.
func (f *Fitter) solve(ctx context.Context, strength float64, earlier *Fit) (*Fit, []float64, error) {
	var trace func(algos.Progress)
	if f.Trace != nil {
		trace = func(p algos.Progress) {
			if p.Iterations == 0 && earlier.Intercepts != nil {
				return // the earlier attempt's last row has this number
			}
			s := f.solution(p.Beta)
			f.Trace(TraceRow{
				strength, earlier.Iterations + p.Iterations, (earlier.Elapsed + p.Elapsed).Seconds(),
				p.Objective * f.lossUnit, Gap{p.Gap, p.Certified}, len(s.support), s.count, f.onPenaltyScale(p.Beta),
			})
		}
	}
	solve, limits := f.solver.Solve, f.settings.Limits
	if f.settings.Mode == penalty.Morozov {
		solve = f.solver.SolveMorozov
	}
	limits.MaxIterations -= earlier.Iterations
	if limits.MaxTime > 0 {
		limits.MaxTime = max(limits.MaxTime-earlier.Elapsed, 1)
	}
	result, err := solve(ctx, strength/f.strengthUnit, limits, trace)
	if err != nil {
		return nil, nil, err
	}
	fit := &Fit{
		Settings: f.settings, Strength: strength, Rows: f.problem.penalized.Rows, Features: f.problem.data.FeatureCount(),
		Iterations: earlier.Iterations + result.Iterations, Elapsed: earlier.Elapsed + result.Elapsed,
	}
	return fit, f.onPenaltyScale(result.Beta), f.check(fit, result)
}

// onPenaltyScale converts all of a solver's coefficients. It may return beta itself.
func (f *Fitter) onPenaltyScale(beta []float64) []float64 {
	balance := f.problem.penalized.Balance
	if balance == nil {
		return beta
	}
	return floats.MulTo(make([]float64, len(beta)), beta, slices.Repeat(balance, len(f.problem.classes)))
}

// FitEach solves at each strength, the strongest first, and passes each fit to
// visit with its place in the list. It ends at the first error.
func (f *Fitter) FitEach(ctx context.Context, strengths []float64, visit func(place int, fit *Fit) error) error {
	for _, i := range StrongestFirst(f.settings.Mode, strengths) {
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

// StrongestFirst returns the places of some strengths, in the order in which a path takes them.
func StrongestFirst(mode penalty.Mode, strengths []float64) []int {
	order := design.Indices(len(strengths))
	slices.SortStableFunc(order, func(a, b int) int {
		if mode.Stronger(1, 0) {
			a, b = b, a
		}
		return cmp.Compare(strengths[a], strengths[b])
	})
	return order
}

// FitOnPath fits at one of a grid's strengths. It follows the path there, untraced, if a fit depends on those before
// it: a stationary point and a continued seed do, and the count of terms may, within the tolerance.
func (f *Fitter) FitOnPath(ctx context.Context, grid Grid, strength float64) (*Fit, error) {
	if spec := f.settings.Penalty; spec.Continuation || !spec.Convex() || grid.MaxTerms > 0 {
		before := slices.DeleteFunc(slices.Clone(grid.Values), func(s float64) bool { return !f.settings.Mode.Stronger(s, strength) })
		trace := f.Trace
		f.Trace = nil
		if err := f.FitEach(ctx, before, func(int, *Fit) error { return nil }); err != nil {
			return nil, err
		}
		f.Trace = trace
	}
	return f.Fit(ctx, strength)
}
