package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/algos"
)

// Estimate is an alpha that was taken from the noise level.
type Estimate struct {
	Alpha, Sigma float64
	// Rounds is how many fits it took, or 0 if least squares on all features gave it.
	Rounds int
	// Cycle is the length of the cycle that the selected sets fell into, or 0 if
	// they converged. Alpha is then the largest of the cycle.
	Cycle int
	// RankAssumed says that the features were too many to find their rank, and were taken
	// to be independent.
	RankAssumed bool
}

// spareRows is how many more rows than parameters least squares needs to estimate
// the noise well.
const spareRows = 30

// EstimateAlpha returns the alpha that puts the penalty's weights on the scale of
// the noise, for the squared loss (Bogdan et al. 2015, Algorithm 5).
func (f *Fitter) EstimateAlpha(ctx context.Context) (Estimate, error) {
	if f.err != nil {
		return Estimate{}, f.err
	}
	units := f.problem.penalized.Units
	e := noiseEstimator{Fitter: f.pilot(algos.Limits{Tolerance: 1e-8, MaxIterations: 1_000_000}), freedom: units.Weight}
	e.freedom -= float64(len(f.problem.unpenalized.features) - len(f.problem.redundant))
	if !f.settings.Preparation.NoIntercept {
		e.freedom--
	}
	if estimate, ok, err := e.fromAllFeatures(ctx); ok || err != nil {
		return estimate, err
	}
	return e.fromSelected(ctx)
}

// noiseEstimator finds the noise level with a pilot Fitter.
type noiseEstimator struct {
	*Fitter
	// freedom is the rows' total weight, less the intercept and the unpenalised columns.
	freedom float64
}

var errExactFit = errors.New("--alpha estimate: the selected features fit the rows exactly, so the noise cannot be estimated; try --sequence gaussian or a lower --q, or choose alpha with cv")

// fromAllFeatures uses least squares on all the features, if their rank leaves enough rows
// to spare. Features that outnumber the rows must leave half of them, since a few repeated
// rows would otherwise be all that measures the noise.
func (e noiseEstimator) fromAllFeatures(ctx context.Context) (estimate Estimate, ok bool, err error) {
	all := solution{}
	for j, factor := range e.problem.penalized.Factor {
		if factor != 0 {
			all.support, all.values = append(all.support, j), append(all.values, 0)
		}
	}
	most := e.freedom - spareRows
	if float64(len(all.support)) >= e.freedom {
		most = min(most, e.freedom/2)
	}
	if most < 0 {
		return Estimate{}, false, nil
	}
	if float64(len(all.support)) > most {
		rank, _, err := e.solver.Rank(ctx, all.support, int(most)+1)
		if err != nil || float64(rank) > most {
			return Estimate{}, false, err
		}
	}
	estimate, err = e.leastSquares(ctx, all)
	if errors.Is(err, errExactFit) && len(all.support)+1 >= min(e.problem.penalized.Rows, int(most)) {
		return Estimate{}, false, nil // the rows repeat, and a selection may still leave a residual
	}
	return estimate, err == nil, err
}

// fromSelected alternates between the noise that a set of features leaves, and the set that
// the noise selects.
func (e noiseEstimator) fromSelected(ctx context.Context) (Estimate, error) {
	var sets [][]int
	var estimates []Estimate
	for selected := (solution{}); len(sets) < 200; {
		if at := slices.IndexFunc(sets, func(set []int) bool { return slices.Equal(set, selected.support) }); at >= 0 {
			return endOfCycle(estimates, at), nil
		}
		next, err := e.leastSquares(ctx, selected)
		if err != nil {
			return Estimate{}, err
		}
		sets, estimates = append(sets, selected.support), append(estimates, next)
		fit, err := e.Fit(ctx, next.Alpha)
		if err != nil {
			return Estimate{}, err
		}
		if !fit.Converged() {
			return Estimate{}, fmt.Errorf("--alpha estimate: the fit at alpha %.6g, which measures the noise, did not converge; centre and scale the columns, or choose alpha with cv", next.Alpha)
		}
		selected = fit.solution
	}
	return Estimate{}, errors.New("--alpha estimate: the selected set still changes after 200 rounds; choose alpha with cv")
}

// leastSquares returns the estimate from the residual of a solution's features.
func (e noiseEstimator) leastSquares(ctx context.Context, s solution) (Estimate, error) {
	s.clusters = nil
	fit, err := e.refit(ctx, s)
	if err != nil {
		return Estimate{}, err
	}
	if fit.Stop != algos.Converged && fit.Gap > 1e-6 {
		remedy := "drop one of them, centre them"
		if e.problem.data.Sums != nil {
			remedy += ", keep the rows with a larger --memory"
		}
		return Estimate{}, fmt.Errorf("--alpha estimate: some columns are so nearly collinear that rounding hides the residual of least squares; %s, or choose alpha with cv", remedy)
	}
	rank, counted, err := e.solver.Rank(ctx, s.support, len(s.support))
	if err != nil {
		return Estimate{}, err
	}
	units, freedom := e.problem.penalized.Units, e.freedom-float64(rank)
	switch {
	case freedom < 1 && units.Weight < float64(units.Rows):
		return Estimate{}, fmt.Errorf("--alpha estimate: the row weights are frequencies, and these sum to %.6g, which leaves no rows to estimate the noise from; scale the weights to sum to the %d rows",
			units.Weight, units.Rows)
	case freedom < 1 && rank == 0:
		return Estimate{}, errors.New("--alpha estimate: the rows are too few to estimate the noise from; give --alpha")
	case e.solver.Null() == 0:
		return Estimate{}, errors.New("--alpha estimate: the response is constant, or the unpenalised columns fit it exactly, so there is no noise to estimate")
	case freedom < 1 || fit.Loss <= max(1e-14*e.solver.Null(), fit.Rounding):
		return Estimate{}, errExactFit
	}
	sigma := math.Sqrt(2 * fit.Loss * units.Weight / freedom)
	return Estimate{Alpha: sigma * units.TypicalLength() / math.Sqrt(units.Weight) * e.strengthUnit, Sigma: sigma, RankAssumed: !counted}, nil
}

// endOfCycle ends an iteration whose next set is the one it had at an earlier round.
func endOfCycle(estimates []Estimate, earlier int) Estimate {
	cycle := estimates[earlier:]
	best := slices.MaxFunc(cycle, func(a, b Estimate) int { return cmp.Compare(a.Alpha, b.Alpha) })
	best.Rounds = len(estimates)
	if len(cycle) > 1 {
		best.Cycle = len(cycle)
	}
	return best
}
