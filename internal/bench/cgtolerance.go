package bench

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/report/plot"
	"owlreg/internal/simulate"
)

// cgStop is where conditional gradient stops at one tolerance.
type cgStop struct {
	Features   int `json:"features"`
	Repetition int `json:"repetition"`
	// Tolerance is a share of the empty model's loss, and Epsilon is that much loss.
	Tolerance float64 `json:"tolerance"`
	Epsilon   float64 `json:"epsilon"`
	// Reached is false if the iterations ran out first.
	Reached    bool    `json:"reached"`
	Iterations int     `json:"iterations"`
	Gap        float64 `json:"gap"`
	Excess     float64 `json:"error"`
	MSE        float64 `json:"coefficient_mse"`
}

func planCGTolerance(c Config) study {
	features, repetitions, tolerances := owlFeatures(c.Size), bySize(c.Size, 2, 4, 4), decades(0, bySize(c.Size, -2, -4, -4), 2)
	run := func(ctx context.Context, l *lab, unit int) (rows []cgStop, err error) {
		p := features[unit%len(features)]
		problem, err := l.cgProblem(ctx, p, simulate.Derive(c.Seed, unit))
		if err != nil {
			return nil, err
		}
		// The iterates do not depend on the tolerance, so one run passes every stop.
		running, stop := context.WithCancel(ctx)
		defer stop()
		empty, fitter := floats.Dot(problem.data.Y, problem.data.Y)/2, problem.fitter(cgI, 0, estimator.DefaultIterations)
		fitter.Trace = func(t model.TraceRow) {
			gap, excess := problem.measure(t.Beta)
			for _, tolerance := range tolerances[len(rows):] {
				if reached := gap <= tolerance*empty; reached || t.Iteration == estimator.DefaultIterations {
					mse := math.Pow(floats.Distance(t.Beta, problem.truth, 2), 2) / float64(p)
					rows = append(rows, cgStop{p, unit/len(features) + 1, tolerance, tolerance * empty, reached, t.Iteration, gap, excess, mse})
				}
			}
			if len(rows) == len(tolerances) {
				stop()
			}
		}
		fit, err := fitter.Fit(running, problem.radius)
		if len(rows) < len(tolerances) {
			return nil, fmt.Errorf("conditional gradient ended early: %w", err)
		}
		if rows[len(rows)-1].Reached {
			fit = nil
		}
		l.count(fit)
		return rows, nil
	}
	return newStudy(repetitions*len(features), run, func(rows []cgStop, p page) {
		cgSettings(p, c.Size)
		p.setting(paper, "Stopping rule", "the surrogate duality gap is at most ε")
		p.setting(ours, "Tolerances", fmt.Sprintf("ε from 1 to %g times the empty model's loss", tolerances[len(tolerances)-1]))
		p.setting(ours, "Repetitions", fmt.Sprint(repetitions))
		judgeCGTolerance(rows, p)
	})
}

func judgeCGTolerance(rows []cgStop, p page) {
	type cell struct {
		Features  int     `json:"features"`
		Tolerance float64 `json:"tolerance"`
	}
	type median struct {
		cell
		Iterations float64 `json:"median_iterations"`
		MSE        float64 `json:"median_coefficient_mse"`
	}
	key := func(r cgStop) cell { return cell{r.Features, r.Tolerance} }
	iterations := summarise(rows, key, func(r cgStop) float64 { return float64(r.Iterations) })
	mse := summarise(rows, key, func(r cgStop) float64 { return r.MSE })
	medians := mapped(distinct(rows, key), func(c cell) median { return median{c, iterations[c].median, mse[c].median} })
	raw(p, "raw", rows)
	summary(p, "Medians over the repetitions", medians)

	x := logAxis("Tolerance ε / loss at β = 0")
	work, miss := plot.Panel{X: x, Y: logAxis("Iterations")}, plot.Panel{X: x, Y: logAxis("MSE of the coefficients")}
	var slopes []float64
	var paths [][]median
	for i, features := range distinct(rows, func(r cgStop) int { return r.Features }) {
		mine := where(medians, func(m median) bool { return m.Features == features })
		label, style := fmt.Sprintf("cg, p = %d", features), plot.Style{Colour: cgI.style().Colour, Dash: plot.Dash(i), Mark: plot.Knotted}
		effort := curve(label, style, mine, func(m median) (x, y float64) { return m.Tolerance, max(m.Iterations, 1) })
		work.Series = append(work.Series, effort)
		miss.Series = append(miss.Series, curve(label, style, mine, func(m median) (x, y float64) { return m.Tolerance, m.MSE }))
		slopes, paths = append(slopes, -growth(effort.X, effort.Y)), append(paths, mine)
	}
	p.figure("tolerance", "Iterations, and the mean squared distance from the true coefficients, where conditional gradient stops. Medians over the repetitions.",
		plot.Chart{Title: "Conditional gradient against its tolerance", Columns: 2, Panels: []plot.Panel{work, miss}})

	worst := least(rows, func(r cgStop) float64 { return -r.Excess / r.Epsilon })
	p.test(claim{"Stopping at a gap of ε leaves an error of at most ε", "guaranteed, by its (39) to (41)", "f − f* ≤ ε at every stop"},
		worst.Excess <= worst.Epsilon, fmt.Sprintf("the error is at most %.2g ε, over %d stops", worst.Excess/worst.Epsilon, len(rows)))
	p.test(claim{"Iterations grow no faster than 1/ε", "like 1/ε, by Theorem 2", "the slope of log iterations on log 1/ε is at most 1"},
		floats.Max(slopes) <= 1, listed(slopes, func(s float64) string { return fmt.Sprintf("like 1/ε^%.2f", s) }))
	p.test(claim{"A tighter tolerance gives a lower MSE", "Figure 9 plots it, and gives no numbers", "the median MSE falls at each step of ε"},
		every(paths, func(path []median) bool { return falls(mapped(path, func(m median) float64 { return m.MSE })) }),
		listed(paths, func(path []median) string {
			first, last := path[0], path[len(path)-1]
			return fmt.Sprintf("from %.3g after %.0f iterations to %.3g after %.0f", first.MSE, first.Iterations, last.MSE, last.Iterations)
		}))
}
