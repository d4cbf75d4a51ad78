package bench

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report/plot"
	"owlreg/internal/score"
	"owlreg/internal/simulate"
)

// trail is one path on one data set.
type trail struct {
	Set     int    `json:"data_set"`
	Penalty family `json:"penalty"`
	// Start numbers the random first seeds. It is 0 for a baseline.
	Start int `json:"start"`
}

// waypoint is one fit of a trail.
type waypoint struct {
	trail
	Step          int     `json:"step"`
	Strength      float64 `json:"strength"`
	Length        float64 `json:"l2_norm"`
	Converged     bool    `json:"converged"`
	TrainingMSE   float64 `json:"training_mse"`
	ValidationMSE float64 `json:"validation_mse"`
	TestMSE       float64 `json:"test_mse"`
}

func planOrbitContinuation(c Config) study {
	const epsilon = 0.1
	o, sets, starts := newOrbitData(c.Size), bySize(c.Size, 2, 10, 50), bySize(c.Size, 2, 5, 5)
	var trails []trail
	for start := range starts {
		trails = append(trails, trail{0, signedPermutahedron, start + 1}, trail{0, permutahedron, start + 1})
	}
	trails = append(trails, trail{Penalty: lasso}, trail{Penalty: ridge})
	run := func(ctx context.Context, l *lab, unit int) (rows []waypoint, err error) {
		t := trails[unit%len(trails)]
		t.Set = unit/len(trails) + 1
		s, _, err := o.draw(ctx, o.share(250), o.share(300), simulate.Derive(c.Seed, -t.Set))
		if err != nil {
			return nil, err
		}
		config := baseline(t.Penalty)
		if t.Start > 0 {
			spec := penalty.Spec{Name: "orbit", Orbit: penalty.Symmetry(t.Penalty), Continuation: true, Growth: new(epsilon), Inertia: new(0.0)}
			config = with(asGiven, spec, epsilon)
			config.Seed = new(simulate.Derive(c.Seed, unit))
		}
		fits, err := l.path(ctx, config, s.train)
		if err != nil {
			return nil, err
		}
		for i, fit := range fits {
			mse := func(data *model.Data) float64 { return l.measure(fit, data, score.MSE) }
			rows = append(rows, waypoint{t, i + 1, fit.Strength, floats.Norm(coefficients(fit), 2), fit.Converged(), mse(s.train), mse(s.validation), mse(s.test)})
		}
		return rows, nil
	}
	return newStudy(sets*len(trails), run, func(rows []waypoint, p page) {
		o.describe(p)
		p.setting(paperIf(c.Size != Tiny), "Problem", fmt.Sprintf("%d training rows, k = %d, and %d random first seeds", o.share(250), o.share(300), starts))
		p.setting(paper, "Continuation", "ε = 0.1 and α = 0, from a seed of length ε")
		p.setting(ours, "End of a path", "when the constraint goes slack, as in the paper, or the fit explains 99.9% of the training loss or stops gaining")
		p.setting(ours, "Data sets", fmt.Sprintf("%d; the paper shows one", sets))
		judgeOrbitContinuation(rows, p)
	})
}

func judgeOrbitContinuation(rows []waypoint, p page) {
	paths := mapped(distinct(rows, func(w waypoint) trail { return w.trail }), func(t trail) []waypoint {
		return where(rows, func(w waypoint) bool { return w.trail == t })
	})
	// The validation rows choose both the start and the step.
	pick := func(w waypoint) trail { return trail{Set: w.Set, Penalty: w.Penalty} }
	chosen := mapped(distinct(rows, pick), func(t trail) waypoint {
		return least(where(rows, func(w waypoint) bool { return pick(w) == t }), func(w waypoint) float64 { return w.ValidationMSE })
	})
	key := func(w waypoint) family { return w.Penalty }
	mse := summarise(chosen, key, func(w waypoint) float64 { return w.TestMSE })
	type mean struct {
		Penalty family  `json:"penalty"`
		Mean    float64 `json:"mean_test_mse"`
		SE      float64 `json:"se"`
	}
	raw(p, "trace", rows)
	raw(p, "chosen", chosen)
	summary(p, "The models chosen on the validation rows", mapped(distinct(chosen, key), func(f family) mean { return mean{f, mse[f].mean, mse[f].se()} }))

	x := plot.Dimension{Label: "Length of the coefficients"}
	training := plot.Panel{Title: "Training rows", X: x, Y: plot.Dimension{Label: "MSE"}}
	test, longest := plot.Panel{Title: "Test rows", X: x, Y: training.Y}, 0.0
	for _, path := range where(paths, func(path []waypoint) bool { return path[0].Set == 1 }) {
		f, style := path[0].Penalty, plot.Style{Colour: path[0].Penalty.colour()}
		if f == ridge {
			style.Dash = plot.Dashed // it lies on the orbits
		}
		training.Series = append(training.Series, curve(string(f), style, path, func(w waypoint) (x, y float64) { return w.Length, w.TrainingMSE }))
		test.Series = append(test.Series, curve(string(f), style, path, func(w waypoint) (x, y float64) { return w.Length, w.TestMSE }))
		longest = max(longest, path[len(path)-1].Length)
	}
	for _, w := range where(chosen, func(w waypoint) bool { return w.Set == 1 }) {
		test.Series = append(test.Series, plot.Series{Style: plot.Style{Colour: w.Penalty.colour(), Dash: plot.Dotted}, X: []float64{0, longest}, Y: []float64{w.TestMSE, w.TestMSE}})
	}
	p.figure("path", "The first data set, with a line for each first seed. Dotted lines mark the test error of the models that the validation rows choose.",
		plot.Chart{Title: "Along the regularisation path", Columns: 2, Panels: []plot.Panel{training, test}})

	continued := where(paths, func(path []waypoint) bool { return path[0].Start > 0 })
	falling := where(continued, func(path []waypoint) bool {
		return falls(mapped(path, func(w waypoint) float64 { return w.TrainingMSE }))
	})
	p.test(claim{"Continuation lowers the training loss at every step", "proved", "it falls strictly along every path"},
		len(falling) == len(continued), fmt.Sprintf("on %d of %d paths", len(falling), len(continued)))
	for _, rival := range []family{lasso, ridge} {
		ratios := mapped(orbits, func(f family) float64 { return mse[f].mean / mse[rival].mean })
		p.test(claim{"Continuation finds a better model than " + string(rival), "slightly better", "both orbits' chosen models have the lower mean test MSE"},
			slices.Max(ratios) < 1, listed(orbits, func(f family) string {
				own, theirs := where(chosen, func(w waypoint) bool { return w.Penalty == f }), where(chosen, func(w waypoint) bool { return w.Penalty == rival })
				wins := timesLower(own, theirs, func(w waypoint) float64 { return w.TestMSE })
				return fmt.Sprintf("%s has %.3f times its MSE, and less on %d of %d data sets", f, mse[f].mean/mse[rival].mean, wins, len(own))
			}))
	}
}
