package model

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/algos"
	"owlreg/internal/penalty"
)

// errOverflow reports a result that float64 cannot hold.
var errOverflow = errors.New("the fit overflowed: bring the strength, the weights and the data nearer to 1")

// errOverflowAtStart reports that the solver found no way on from a first feasible point.
var errOverflowAtStart = errors.New("the means overflow at the coefficients that were found to meet the constraints: bring the columns' values nearer to 1")

// printed is what follows from a model's coefficients alone, as they are printed.
type printed struct {
	loss float64
	// beta has the penalised coefficients on the penalty's scale.
	beta penalty.Coefficients
}

// evaluate recomputes the loss of a model from its coefficients in the data's units. It
// takes nothing from the solver.
func (f *Fitter) evaluate(l Linear) printed {
	p := f.problem
	count, width := len(p.penalized.features), 1+len(p.unpenalized.features)
	free, intercepts := make([]float64, len(p.classes)*width), make([]exactSum, len(p.classes))
	s := solution{support: make([]int, 0, len(l.Terms)), values: make([]float64, 0, len(l.Terms))}
	standard := p.penalized.Standard()
	for _, term := range l.Terms {
		fitted, _ := slices.BinarySearch(p.classes, term.Predictor)
		k, unpenalized := slices.BinarySearch(p.unpenalized.features, term.Feature)
		if unpenalized {
			free[fitted*width+1+k] = term.Coefficient / p.unpenalized.Factor[k]
			intercepts[fitted].add(term.Coefficient, p.unpenalized.Centre[k])
			continue
		}
		k = term.Feature - k // its place among the penalised features
		s.support, s.values = append(s.support, fitted*count+k), append(s.values, term.Coefficient/f.factorIn(&standard, k))
		intercepts[fitted].add(term.Coefficient, standard.Centre[k])
	}
	if p.penalized.Bases != nil {
		s = p.convert(s, p.converter.FromStandard)
	}
	for fitted, class := range p.classes {
		intercepts[fitted].add(l.Intercepts[class], 1)
		free[fitted*width] = intercepts[fitted].value()
	}
	return printed{p.loss.LossAt(free, s.support, s.values), penalty.Coefficients{Count: p.loss.Features(), Features: s.support, Values: f.penalized(s)}}
}

// describe sets the parts of a fit that follow from a solution. It returns errOverflow
// unless they are all finite.
func (f *Fitter) describe(fit *Fit, s solution) (printed, error) {
	fit.solution, fit.Linear, fit.Clusters = s, f.linear(s), s.count
	if f.blocks != nil {
		fit.Blocks = f.describeBlocks(s)
	}
	snap(fit.Terms, f.settings.Constraints)
	have := f.evaluate(fit.Linear)
	fit.Norm = have.beta.Norm(f.penalty)
	if null := f.solver.Null(); null > 0 && len(s.support) > 0 {
		fit.Saturation = 1 - have.loss/null
	}
	if fit.Explained = fit.Saturation; f.problem.interceptLoss > 0 {
		fit.Explained = 1 - have.loss/f.problem.interceptLoss
	}
	if fit.Loss.Quadratic {
		fit.RMSE = math.Sqrt(2 * have.loss)
	}
	sum := fit.Norm + fit.Explained + have.loss + floats.Norm(fit.Intercepts, 1)
	for _, term := range fit.Terms {
		sum += math.Abs(term.Coefficient)
	}
	if math.IsNaN(sum) || math.IsInf(sum, 0) {
		return have, errOverflow
	}
	return have, nil
}

// check stands between every solver and the output. It makes a solver's result the fit's,
// and lets it count as converged only if the printed coefficients are finite, meet every
// constraint, and have an objective that is within the tolerance of the solver's bound.
func (f *Fitter) check(fit *Fit, result algos.Result) error {
	have, err := f.describe(fit, f.solution(result.Beta))
	if err == nil && missed(fit.Linear, f.settings.Constraints, 1e-12) != "" {
		// A slight miss is not worth a new term or a broken tie.
		repaired := f.solution(f.solver.Repair(result.Beta))
		alike := len(repaired.support) <= len(fit.solution.support) && repaired.count <= fit.solution.count
		if alike || missed(fit.Linear, f.settings.Constraints, 1e-9) != "" {
			have, err = f.describe(fit, repaired)
		}
	}
	if err != nil && f.settings.Constraints.Given() && result.Stop != algos.Converged && !fit.Loss.Quadratic {
		return errOverflowAtStart
	}
	if err != nil {
		return err
	}
	objective, slack := have.loss+have.beta.Value(f.penalty), 2*result.Rounding
	scale := algos.GapScale(objective, f.solver.Null())
	if f.settings.Mode == penalty.Morozov {
		objective, scale, slack = fit.Norm, fit.Norm, 0
	}
	fit.Objective, fit.Stop, fit.IsUnbounded = objective*f.lossUnit, result.Stop, result.Separated
	fit.Gap = Gap{result.Gap + f.disagreement(objective, result.Objective, slack, scale) + f.basisDoubt(scale), result.Certified}
	if math.IsInf(fit.Objective, 0) {
		return errOverflow
	}
	if !(fit.Gap.Value <= math.MaxFloat64) {
		// The gap is NaN or infinite. The optimum is at least 0, so a relative gap of 1 always holds.
		fit.Gap.Value = 1
	}
	fit.Broken = f.broken(fit, have, result)
	switch {
	case fit.Broken != "":
		fit.Gap.Certified = false
		if fit.Stop == algos.Converged || fit.Stop == algos.Unreachable {
			fit.Stop = algos.Infeasible
		}
	case fit.Stop == algos.Converged && fit.Gap.Value > f.settings.Limits.Tolerance:
		fit.Stop = algos.Rounded
	}
	return nil
}

// disagreement is the part of the difference between a recomputed objective and the
// solver's that the gap has not allowed for already, over the gap's divisor.
func (f *Fitter) disagreement(recomputed, reported, allowed, scale float64) float64 {
	difference := math.Abs(recomputed-reported) - allowed - 2e-15*recomputed
	// An exact empty model has the loss 0 to the solver, and rounding error here.
	if difference <= 0 || f.solver.Null() == 0 && reported == 0 {
		return 0
	}
	return difference / scale
}

// broken names a constraint that a fit misses, or returns "".
func (f *Fitter) broken(fit *Fit, have printed, result algos.Result) string {
	if origin := missed(fit.Linear, f.settings.Constraints, 1e-6); origin != "" {
		return origin
	}
	// Where rounding leaves the norm or the loss in more doubt than the tolerance, a limit on it cannot be said to hold.
	met, tolerance := true, f.settings.Limits.Tolerance
	switch {
	case result.Stop == algos.Unreachable:
	case f.settings.Mode == penalty.Ivanov:
		met = have.beta.WithinRadius(f.penalty, fit.Strength) && (fit.Norm == 0 || f.problem.basisError() <= tolerance)
	case f.settings.Mode == penalty.Morozov:
		met = result.Certified && have.loss <= fit.Strength*fit.Strength/2*(1+1e-14)+2*result.Rounding &&
			result.Rounding <= tolerance*algos.GapScale(have.loss, f.solver.Null())
	}
	if !met {
		return "--" + f.settings.Mode.Strength()
	}
	return ""
}
