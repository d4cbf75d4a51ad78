package bench

import (
	"context"
	"fmt"

	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report/plot"
	"owlreg/internal/simulate"
)

// fdrCell is a point of the experiment's grid.
type fdrCell struct {
	Q       float64 `json:"q"`
	Signals int     `json:"signals"`
}

// discovery is what SLOPE selects from one response.
type discovery struct {
	fdrCell
	Repetition int `json:"repetition"`
	Selected   int `json:"selected"`
	False      int `json:"false"`
}

// fdrLevels are the values of q to try.
var fdrLevels = []float64{0.05, 0.1, 0.2}

// selector has the words for a method whose false discovery rate is measured.
type selector struct {
	// selects is what it selects, and signals is the label for how many of those have an effect.
	name, selects, signals string
	// title is that of the figure, and evidence says why the rate should be below q.
	title, evidence string
}

var plainSLOPE = selector{
	name: "SLOPE", selects: "features", signals: "True non-zero coefficients", title: "SLOPE on an orthogonal design",
	evidence: "proved for orthogonal designs",
}

func planFDR(c Config) study {
	features, repetitions := bySize(c.Size, 100, 1000, 5000), bySize(c.Size, 20, 500, 1000)
	signals := mapped([]int{0, 1, 2, 5, 10, 20, 35, 50}, func(percent int) int { return percent * features / 100 })
	var shared latest[*model.Data]
	run := func(ctx context.Context, l *lab, unit int) (rows []discovery, err error) {
		k := signals[unit%len(signals)]
		sample, err := simulate.New(ctx, simulate.Spec{Design: simulate.Orthogonal, Features: features, NonZeros: &k})
		if err != nil {
			return nil, err
		}
		identity, _ := shared.get(0, func() (*model.Data, error) { return newData(sample.Matrix()), nil })
		rng := simulate.Random(simulate.Derive(c.Seed, unit))
		y := mapped(sample.Truth, func(b float64) float64 { return b + sample.Noise*rng.NormFloat64() })
		problem, err := l.prepare(ctx, newData(identity.X, y))
		if err != nil {
			return nil, err
		}
		for _, q := range fdrLevels {
			spec := penalty.Spec{Name: "slope", Q: &q, Sequence: penalty.BH}
			fit, err := l.fit(ctx, problem.Fitter(with(asGiven, spec).Settings()), sample.Noise)
			if err != nil {
				return nil, err
			}
			wrong := where(fit.Terms, func(t model.Term) bool { return sample.Truth[t.Feature] == 0 })
			rows = append(rows, discovery{fdrCell{q, k}, unit/len(signals) + 1, len(fit.Terms), len(wrong)})
		}
		return rows, nil
	}
	return newStudy(repetitions*len(signals), run, func(rows []discovery, p page) {
		p.setting(paper, "Penalty", "SLOPE with the Benjamini–Hochberg weights, times the known noise level, beside the summed loss")
		p.setting(ours, "Design", fmt.Sprintf("the identity of size %d; every orthonormal design gives the same law of selections", features))
		p.setting(ours, "Signals", fmt.Sprintf("%v coefficients equal to 5√(2 ln p), in noise of variance 1", signals))
		p.setting(ours, "Repetitions", fmt.Sprint(repetitions))
		plainSLOPE.judge(rows, p)
	})
}

// judge estimates the false discovery rates, and compares them with their levels.
func (s selector) judge(rows []discovery, p page) {
	type rate struct {
		fdrCell
		FDR      float64 `json:"fdr"`
		SE       float64 `json:"se"`
		Selected float64 `json:"mean_selected"`
	}
	key := func(d discovery) fdrCell { return d.fdrCell }
	shares := summarise(rows, key, func(d discovery) float64 { return float64(d.False) / float64(max(d.Selected, 1)) })
	selected := summarise(rows, key, func(d discovery) float64 { return float64(d.Selected) })
	rates := mapped(distinct(rows, key), func(c fdrCell) rate { return rate{c, shares[c].mean, shares[c].se(), selected[c].mean} })
	raw(p, "raw", rows)
	summary(p, "Means over the repetitions", rates)

	panel := plot.Panel{X: plot.Dimension{Label: s.signals}, Y: plot.Dimension{Label: "False discovery rate"}}
	for i, q := range distinct(rates, func(r rate) float64 { return r.Q }) {
		mine, colour := where(rates, func(r rate) bool { return r.Q == q }), plot.Colour(i)
		measured := curve(fmt.Sprintf("%s at q = %v", s.name, q), plot.Style{Colour: colour, Mark: plot.Knotted}, mine, func(r rate) (x, y float64) { return float64(r.Signals), r.FDR })
		measured.Error = mapped(mine, func(r rate) float64 { return 2 * r.SE })
		level := curve(fmt.Sprintf("the level %v", q), plot.Style{Colour: colour, Dash: plot.Dashed}, mine, func(r rate) (x, y float64) { return float64(r.Signals), q })
		panel.Series = append(panel.Series, measured, level)

		worst := least(mine, func(r rate) float64 { return 3*r.SE - r.FDR })
		highest := least(mine, func(r rate) float64 { return -r.FDR })
		// With no signal the rate is close to q itself, so an estimate is often a little above it.
		p.test(claim{fmt.Sprintf("The false discovery rate stays below q = %v", q), s.evidence, "no estimate is more than three standard errors above q"},
			worst.FDR-3*worst.SE <= q, fmt.Sprintf("from %.4f to %.4f ± %.2g, which is with %d signals", least(mine, func(r rate) float64 { return r.FDR }).FDR, highest.FDR, highest.SE, highest.Signals))
	}
	p.figure("rate", "The mean share of selected "+s.selects+" that are false, with bars of two standard errors.", plot.Chart{Title: s.title, Panels: []plot.Panel{panel}})
}
