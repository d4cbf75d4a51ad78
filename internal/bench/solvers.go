package bench

import (
	"context"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/simulate"
)

// layout is the law of a course's rows.
type layout string

const (
	correlated layout = "correlated"
	gaussian   layout = "gaussian"
)

// course is a problem that the solvers race on.
type course struct {
	Response response `json:"response"`
	Design   layout   `json:"design"`
	Rows     int      `json:"rows"`
	Features int      `json:"features"`
}

func (c course) String() string { return fmt.Sprintf("%s %d × %d", c.Design, c.Rows, c.Features) }

// stride is one iteration of a variant on a course.
type stride struct {
	course
	variant
	Iteration int     `json:"iteration"`
	Seconds   float64 `json:"seconds"`
	// Distance is ‖β − β*‖/‖β*‖.
	Distance float64 `json:"distance"`
	Gap      float64 `json:"gap"`
}

// raceTolerance ends a run before its budget does.
const raceTolerance = 1e-9

func planSolvers(c Config) study {
	var courses []course
	for _, p := range owlFeatures(c.Size) {
		for _, shape := range []course{{drawn, correlated, p, p}, {drawn, gaussian, p, p}, {drawn, gaussian, p / 5, p}, {drawn, gaussian, p / 10, p}} {
			courses = append(courses, shape, course{standardised, shape.Design, shape.Rows, p})
		}
	}
	budget := bySize(c.Size, 300, 10_000, 10_000)
	var shared latest[race]
	run := func(ctx context.Context, l *lab, unit int) ([]stride, error) {
		place := unit / len(variants)
		r, err := shared.get(place, func() (race, error) { return l.race(ctx, courses[place], simulate.Derive(c.Seed, place/2)) })
		if err != nil {
			return nil, err
		}
		if unit%len(variants) == 0 {
			l.count(r.solution)
		}
		return r.run(ctx, l, variants[unit%len(variants)], budget)
	}
	return newStudy(len(courses)*len(variants), run, func(rows []stride, p page) {
		owlSettings(p, c.Size)
		p.setting(davis, "Correlated design", "square, with column covariance 0.8^|i−j|, centred and standardised")
		p.setting(ours, "Gaussian designs", "square, and with p/5 and p/10 rows")
		p.setting(ours, "Response", "both as drawn and, as in Davis's script, standardised, which in effect strengthens the penalty")
		p.setting(paper, "Radius", "the norm of the solution β* of OWL-T, so that both modes share it")
		p.setting(ours, "The solution β*", "from the auto solver at a relative gap of 1e-11; the paper uses FISTA")
		p.setting(ours, "End of a run", fmt.Sprintf("a relative gap of %g or, but for auto, %d iterations", raceTolerance, budget))
		p.setting(ours, "Clock", "one run each, from β = 0; it counts finding the step size and each iteration's gap, and stops for the trace")
		judgeSolvers(rows, p)
	})
}

// race is a course with its solution.
type race struct {
	course
	owlProblem
	solution *model.Fit
}

func (l *lab) race(ctx context.Context, c course, seed uint64) (r race, err error) {
	spec := simulate.Spec{Design: simulate.OWLGaussian, Rows: c.Rows, Features: c.Features, Seed: seed}
	r.course = c
	if c.Design == correlated {
		spec.Design = simulate.OWLCorrelated
	}
	if r.owlProblem, err = l.owlProblem(ctx, spec, c.Response); err != nil {
		return r, err
	}
	r.solution, err = r.fitter(autoT, tight, estimator.DefaultIterations).Fit(ctx, 1)
	return r, err
}

func (r race) run(ctx context.Context, l *lab, v variant, budget int) (rows []stride, err error) {
	// A fresh Problem keeps what one solver has cached from helping the next.
	if r.Problem, err = l.prepare(ctx, r.data); err != nil {
		return nil, err
	}
	goal, strength := coefficients(r.solution), 1.0
	if v.Mode == penalty.Ivanov {
		strength = r.solution.Norm
	}
	if !slices.Contains(published, v) {
		budget = estimator.DefaultIterations
	}
	began := time.Now()
	fitter := r.fitter(v, raceTolerance, budget)
	setup, size := time.Since(began).Seconds(), floats.Norm(goal, 2)
	var thin thinner
	fitter.Trace = func(t model.TraceRow) {
		if thin.keeps(t.Iteration) {
			rows = append(rows, stride{r.course, v, t.Iteration, setup + t.Seconds, floats.Distance(t.Beta, goal, 2) / size, t.Gap.Value})
		}
	}
	fit, err := l.fit(ctx, fitter, strength)
	if err != nil {
		return nil, err
	}
	rows = where(rows, func(s stride) bool { return s.Iteration < fit.Iterations })
	return append(rows, stride{r.course, v, fit.Iterations, setup + fit.Elapsed.Seconds(), floats.Distance(coefficients(fit), goal, 2) / size, fit.Gap.Value}), nil
}
