package bench

import (
	"context"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/estimator"
	"owlreg/internal/penalty"
	"owlreg/internal/report/plot"
	"owlreg/internal/simulate"
)

var orbits = []family{permutahedron, signedPermutahedron}

// orbitData is the orbit paper's model, at d features.
type orbitData struct{ features, heldOut int }

func newOrbitData(size Size) orbitData {
	return orbitData{bySize(size, 20, 500, 500), bySize(size, 40, 1000, 1000)}
}

// share scales one of the paper's counts, which are for d = 500.
func (o orbitData) share(count int) int { return count * o.features / 500 }

func (o orbitData) draw(ctx context.Context, rows, nonZeros int, seed uint64) (split, []float64, error) {
	return syntheticSplit(ctx, simulate.Spec{Design: simulate.Orbit, Features: o.features, NonZeros: &nonZeros, Seed: seed}, shares{rows, o.heldOut, o.heldOut})
}

func (o orbitData) describe(p page) {
	p.setting(paperIf(o.features == 500), "Features d", fmt.Sprint(o.features))
	p.setting(paper, "Model", "normal features of variance 1/d; k uniform coefficients, less their mean, of norm 1; noise of 0.3 times a feature's standard deviation")
	p.setting(ours, "Held-out rows", fmt.Sprintf("%d for validation, and as many for testing", o.heldOut))
	p.setting(ours, "Baselines' grid", "α from 1 to 1e-4 for the lasso and from 100 to 0.001 for ridge, in sixths of a decade, beside the summed loss")
	p.setting(ours, "Solver", "auto, to a relative gap of 1e-6; the paper uses conditional gradient")
}

// baseline is the path of the lasso or ridge.
func baseline(f family) estimator.Config {
	strengths := decades(0, -4, 6)
	if f == ridge {
		strengths = decades(2, -3, 6)
	}
	return with(asGiven, penalty.Spec{Name: string(f)}, strengths...)
}

// lessonCell is a point of a learning curve.
type lessonCell struct {
	K       int    `json:"k"`
	Rows    int    `json:"rows"`
	Penalty family `json:"penalty"`
}

// lesson is one trial at such a point.
type lesson struct {
	lessonCell
	Trial int `json:"trial"`
	choice
}

func planOrbitLearning(c Config) study {
	o, trials := newOrbitData(c.Size), bySize(c.Size, 2, 10, 10)
	nonZeros := mapped(bySize(c.Size, []int{150, 500}, []int{150, 250, 400, 500}, []int{150, 250, 400, 500}), o.share)
	counts := mapped(bySize(c.Size, []int{200, 400}, []int{100, 200, 300, 400, 500}, []int{50, 100, 150, 200, 250, 300, 350, 400, 450, 500, 600, 700}), o.share)
	var factors []float64
	for i := 1; i <= 12; i++ {
		factors = append(factors, float64(i)/10)
	}
	run := func(ctx context.Context, l *lab, unit int) (rows []lesson, err error) {
		n, k, trial := counts[unit%len(counts)], nonZeros[unit/len(counts)%len(nonZeros)], unit/len(counts)/len(nonZeros)+1
		s, truth, err := o.draw(ctx, n, k, simulate.Derive(c.Seed, unit))
		if err != nil {
			return nil, err
		}
		slices.Sort(truth) // the seed tells the values, and not their places
		for _, f := range slices.Concat(orbits, []family{lasso, ridge}) {
			config := baseline(f)
			if slices.Contains(orbits, f) {
				config = with(asGiven, penalty.Spec{Name: "orbit", Orbit: penalty.Symmetry(f), Seed: truth}, factors...)
			}
			_, chosen, err := l.choose(ctx, s, config)
			if err != nil {
				return nil, err
			}
			rows = append(rows, lesson{lessonCell{k, n, f}, trial, chosen})
		}
		return rows, nil
	}
	return newStudy(trials*len(nonZeros)*len(counts), run, func(rows []lesson, p page) {
		o.describe(p)
		p.setting(paperIf(c.Size != Tiny), "Trials", fmt.Sprintf("%d, for each k of %v", trials, nonZeros))
		p.setting(paper, "Seed of the orbit", "the true coefficients, times a factor chosen on the validation rows")
		p.setting(ours, "Factors", "0.1 to 1.2, in steps of 0.1")
		p.setting(ours, "Training rows", fmt.Sprint(counts))
		judgeOrbitLearning(rows, o.features, p)
	})
}

func judgeOrbitLearning(rows []lesson, features int, p page) {
	type mean struct {
		lessonCell
		Mean float64 `json:"mean_test_mse"`
		SD   float64 `json:"sd"`
	}
	key := func(r lesson) lessonCell { return r.lessonCell }
	mse := summarise(rows, key, func(r lesson) float64 { return r.TestMSE })
	means := mapped(distinct(rows, key), func(c lessonCell) mean { return mean{c, mse[c].mean, mse[c].sd} })
	raw(p, "raw", rows)
	summary(p, "Means over the trials", means)

	chart := plot.Chart{Title: "Learning curves with a perfect seed", Columns: 2}
	for _, k := range distinct(rows, func(r lesson) int { return r.K }) {
		panel := plot.Panel{Title: fmt.Sprintf("k = %d non-zeros of %d", k, features), X: plot.Dimension{Label: "Training rows"}, Y: plot.Dimension{Label: "Test MSE"}}
		for _, f := range distinct(rows, func(r lesson) family { return r.Penalty }) {
			mine := where(means, func(m mean) bool { return m.K == k && m.Penalty == f })
			s := curve(string(f), plot.Style{Colour: f.colour(), Mark: plot.Knotted}, mine, func(m mean) (x, y float64) { return float64(m.Rows), m.Mean })
			s.Error = mapped(mine, func(m mean) float64 { return m.SD })
			if f == signedPermutahedron {
				s.Dash = plot.Dotted // it often lies on the other
			}
			panel.Series = append(panel.Series, s)
		}
		chart.Panels = append(chart.Panels, panel)
	}
	p.figure("curves", "Means and standard deviations over the trials. The paper shows the lasso where k is below d, and ridge where it is d.", chart)

	points := where(means, func(m mean) bool { return m.Penalty == permutahedron })
	at := func(m mean, f family) spread { return mse[lessonCell{m.K, m.Rows, f}] }
	gain := func(m mean) float64 {
		rival := lasso
		if m.K == features {
			rival = ridge
		}
		return max(m.Mean, at(m, signedPermutahedron).mean) / at(m, rival).mean
	}
	gains := mapped(points, gain)
	p.test(claim{"A perfect seed beats the baseline", "beneficial, against ℓ1 for k < d and ℓ2 for k = d", "both orbits have the lower mean test MSE at every k and number of rows"},
		slices.Max(gains) < 1, fmt.Sprintf("at %d of %d points; their MSE is %.3f to %.3f of the baseline's",
			len(where(gains, func(g float64) bool { return g < 1 })), len(points), slices.Min(gains), slices.Max(gains)))
	differences := mapped(points, func(m mean) float64 {
		a, b := at(m, permutahedron), at(m, signedPermutahedron)
		return math.Abs(a.mean-b.mean) / max(math.Hypot(a.se(), b.se()), 1e-100)
	})
	p.test(claim{"The two orbits do equally well", "no significant difference", "their means are within two standard errors at every point"},
		slices.Max(differences) <= 2, fmt.Sprintf("they differ by at most %.2g standard errors", slices.Max(differences)))
}
