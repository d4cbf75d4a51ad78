package bench

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report/plot"
	"owlreg/internal/selection"
	"owlreg/internal/simulate"
	"owlreg/internal/wording"
)

// selectionRate is the false discovery rate that is asked for.
const selectionRate = 0.1

// chooser is a command whose features a user might take for discoveries.
type chooser string

const (
	byCV        chooser = "cv"
	byEstimate  chooser = "alpha estimate"
	byPosterior chooser = "posterior"
	byKnockoffs chooser = "knockoffs"
	byStability chooser = "stability"
)

// dependence is a law of the features: each follows the one before it, and a few factors that all share.
type dependence struct {
	name    string
	chain   float64
	factors int
}

var dependences = []dependence{{"independent", 0, 0}, {"chain of 0.5", 0.5, 0}, {"chain of 0.9", 0.9, 0}, {"five factors", 0.3, 5}}

// selectionCell is a point of the experiment's grid.
type selectionCell struct {
	Design string  `json:"design"`
	Method chooser `json:"method"`
}

// harvest is the sets that one method selects from one data set.
type harvest struct {
	selectionCell
	Repetition int `json:"repetition"`
	Selected   int `json:"selected"`
	False      int `json:"false"`
	// Power is the share of the features with an effect that are in a selected set.
	Power float64 `json:"power"`
}

func (h harvest) falseShare() float64 { return float64(h.False) / float64(max(h.Selected, 1)) }

// Each design has many effects. One also has few, in a data set of its own.
const (
	manyEffects, fewEffects = 20, 3
	designWithFew           = "chain of 0.5"
)

// plant draws features, and a response that depends on so many of them, which it lists.
func (d dependence) plant(rows, features, effects int, rng *rand.Rand) (*model.Data, []int) {
	x, y, loadings := &design.Matrix{Rows: rows}, make([]float64, rows), make([]float64, features*d.factors)
	for range features {
		x.Columns = append(x.Columns, design.Column{Values: make([]float64, rows)})
	}
	for k := range loadings {
		loadings[k] = rng.NormFloat64() / math.Sqrt(float64(d.factors))
	}
	for i := range rows {
		own := rng.NormFloat64()
		for _, column := range x.Columns {
			own = d.chain*own + math.Sqrt(1-d.chain*d.chain)*rng.NormFloat64()
			column.Values[i] = own
		}
		for k := range d.factors {
			score := rng.NormFloat64()
			for j, column := range x.Columns {
				column.Values[i] += score * loadings[k*features+j]
			}
		}
		y[i] = rng.NormFloat64()
	}
	planted := rng.Perm(features)[:effects]
	for _, j := range planted {
		x.Columns[j].AddTo(y, math.Copysign(4+5*rng.Float64(), rng.NormFloat64())/math.Sqrt(float64(rows)))
	}
	return newData(x, y), planted
}

func planSelection(c Config) study {
	rows, features, repetitions := bySize(c.Size, 120, 300, 400), bySize(c.Size, 60, 500, 1000), bySize(c.Size, 2, 20, 200)
	run := func(ctx context.Context, l *lab, unit int) (found []harvest, err error) {
		d, seed := dependences[unit%len(dependences)], simulate.Derive(c.Seed, unit)
		cases := []struct {
			name    string
			effects int
		}{{d.name, manyEffects}, {"three effects", fewEffects}}
		if d.name != designWithFew {
			cases = cases[:1]
		}
		rng := simulate.Random(seed)
		for _, c := range cases {
			data, planted := d.plant(rows, features, c.effects, rng)
			chosen, err := l.selectEachWay(ctx, data, seed)
			if err != nil {
				return nil, err
			}
			for _, method := range []chooser{byCV, byEstimate, byPosterior, byKnockoffs, byStability} {
				sets, isPlanted := chosen[method], func(j int) bool { return slices.Contains(planted, j) }
				wrong := where(sets, func(set []int) bool { return !slices.ContainsFunc(set, isPlanted) })
				power := float64(len(where(slices.Concat(sets...), isPlanted))) / float64(c.effects)
				found = append(found, harvest{selectionCell{c.name, method}, unit/len(dependences) + 1, len(sets), len(wrong), power})
			}
		}
		return found, nil
	}
	return newStudy(repetitions*len(dependences), run, func(found []harvest, p page) {
		p.setting(ours, "Designs", fmt.Sprintf("%d rows and %d Gaussian features: independent; each correlated 0.5, or 0.9, with the one before; and a chain of 0.3 plus five shared factors", rows, features))
		p.setting(ours, "Effects", fmt.Sprintf("%d random features, with coefficients from 4/√n to 9/√n of either sign, in noise of variance 1; and %d on the %s", manyEffects, fewEffects, designWithFew))
		p.setting(ours, "Methods", fmt.Sprintf("SLOPE by cv --min-ratio 0.03 --steps 30; SLOPE by --alpha estimate --sequence gaussian; the three methods of select, at their defaults; all at the rate %v", selectionRate))
		p.setting(ours, "Discoveries", "the posterior's own sets, and for every other method those of knockoffs: a set is selected if any of its features is, and false if none has an effect")
		p.setting(ours, "Repetitions", fmt.Sprint(repetitions))
		judgeSelection(found, p)
	})
}

// selectEachWay returns the sets of features that each method selects.
func (l *lab) selectEachWay(ctx context.Context, data *model.Data, seed uint64) (map[chooser][][]int, error) {
	chosen := map[chooser][][]int{}
	var ofKnockoffs *selection.Selector
	for _, method := range []chooser{byPosterior, byKnockoffs, byStability} {
		config := estimator.Config{Penalty: penalty.Spec{Name: selection.DefaultPenalty}, Seed: &seed}
		options, err := selection.Options{Method: selection.Method(method)}.Check(config)
		if err != nil {
			return nil, err
		}
		e, err := l.newEstimator(config, data)
		if err != nil {
			return nil, err
		}
		s, err := selection.New(ctx, selection.Request{Estimator: e, Options: options, Log: wording.Silent{}})
		if err != nil {
			return nil, err
		}
		result, err := s.Select(ctx)
		if err != nil {
			return nil, err
		}
		l.count(cmp.Or(result.Unconverged...))
		if chosen[method] = mapped(result.Discoveries(), func(set selection.Set) []int { return set.Features }); method == byKnockoffs {
			ofKnockoffs = s
		}
	}
	setOf := func(feature int) int {
		set, _ := ofKnockoffs.SetOf(feature)
		return set
	}
	for _, way := range []struct {
		method chooser
		config estimator.Config
	}{
		{byCV, estimator.Config{Steps: 30, MinRatio: 0.03, Seed: &seed}},
		{byEstimate, estimator.Config{EstimateAlpha: true, Penalty: penalty.Spec{Sequence: penalty.Gaussian}}},
	} {
		e, err := l.newEstimator(way.config, data)
		if err != nil {
			return nil, err
		}
		fit, _, err := e.Fit(ctx)
		if err != nil {
			return nil, err
		}
		l.count(fit)
		for _, set := range distinct(fit.Terms, func(t model.Term) int { return setOf(t.Feature) }) {
			chosen[way.method] = append(chosen[way.method], where(design.Indices(data.FeatureCount()), func(j int) bool { return setOf(j) == set }))
		}
	}
	return chosen, nil
}

func judgeSelection(rows []harvest, p page) {
	type outcome struct {
		selectionCell
		FDR     float64 `json:"fdr"`
		SE      float64 `json:"se"`
		Power   float64 `json:"power"`
		False   float64 `json:"mean_false"`
		FalseSE float64 `json:"false_se"`
	}
	key := func(h harvest) selectionCell { return h.selectionCell }
	shares, powers := summarise(rows, key, harvest.falseShare), summarise(rows, key, func(h harvest) float64 { return h.Power })
	counts := summarise(rows, key, func(h harvest) float64 { return float64(h.False) })
	outcomes := mapped(distinct(rows, key), func(c selectionCell) outcome {
		return outcome{c, shares[c].mean, shares[c].se(), powers[c].mean, counts[c].mean, counts[c].se()}
	})
	raw(p, "raw", rows)
	summary(p, "Means over the repetitions", outcomes)

	of := func(method chooser) []outcome {
		return where(outcomes, func(o outcome) bool { return o.Method == method })
	}
	rate := func(o outcome) string { return fmt.Sprintf("%s %.3f ± %.2g", o.Design, o.FDR, o.SE) }
	if sampled := of(byPosterior); len(sampled) > 0 { // Saved shards may lack this method.
		p.test(claim{"The posterior keeps the false discovery rate", "true on average over its prior", "no estimate is more than three standard errors above 0.1"},
			every(sampled, func(o outcome) bool { return o.FDR-3*o.SE <= selectionRate }), listed(sampled, rate))
	}
	p.test(claim{"Knockoffs keep the false discovery rate", "proved if the features' distribution is known", "no estimate is more than three standard errors above 0.1"},
		every(of(byKnockoffs), func(o outcome) bool { return o.FDR-3*o.SE <= selectionRate }), listed(of(byKnockoffs), rate))
	p.test(claim{"Stability selection makes at most one false discovery on average", "proved if features with no effect are exchangeable", "no mean is more than three standard errors above 1"},
		every(of(byStability), func(o outcome) bool { return o.False-3*o.FalseSE <= 1 }),
		listed(of(byStability), func(o outcome) string { return fmt.Sprintf("%s %.2f", o.Design, o.False) }))
	p.test(claim{"Cross-validation does not keep the rate", "not claimed there", "every estimate is above 0.1"},
		every(of(byCV), func(o outcome) bool { return o.FDR > selectionRate }), listed(of(byCV), rate))

	chart := plot.Chart{Title: "False discoveries and power, at a nominal rate of 0.1", Columns: 2}
	for _, name := range distinct(rows, func(h harvest) string { return h.Design }) {
		var rates, found []strip
		for k, o := range where(outcomes, func(o outcome) bool { return o.Design == name }) {
			mine := where(rows, func(h harvest) bool { return h.selectionCell == o.selectionCell })
			rates = append(rates, strip{name: string(o.Method), colour: plot.Colour(k), values: mapped(mine, harvest.falseShare), centre: o.FDR})
			found = append(found, strip{name: string(o.Method), colour: plot.Colour(k), values: mapped(mine, func(h harvest) float64 { return h.Power }), centre: o.Power})
		}
		left := strips(name, plot.Dimension{Label: "False share", Covers: []float64{0, 1}}, "the mean", rates)
		left.Series = append(left.Series, plot.Series{
			Label: "the nominal rate", Style: plot.Style{Colour: plot.Black, Dash: plot.Dashed}, X: []float64{selectionRate, selectionRate}, Y: []float64{-1, float64(len(rates))},
		})
		chart.Panels = append(chart.Panels, left, strips(name, plot.Dimension{Label: "Power", Covers: []float64{0, 1}}, "the mean", found))
	}
	p.figure("rate-and-power", "Each method's false discoveries and power, for each law of the features.", chart)
}
