package cv

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/sums"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/memory"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/resample"
	"owlreg/internal/score"
	"owlreg/internal/wording"
)

// awkwardTable has columns far from 0, one that drifts, one with gaps, one that is
// constant but in fold 0, a copy, and a category with a level that comes late.
func awkwardTable(seed uint64, rows int) string {
	rng := rand.New(rand.NewPCG(seed, 3))
	var text strings.Builder
	text.WriteString("a,far,drift,gappy,rare,twice,kind,w,o,fold,group,y\n")
	for i := range rows {
		a, far, drift, gappy, kind := rng.NormFloat64(), rng.NormFloat64(), 1e3*float64(i)+rng.NormFloat64(), rng.ExpFloat64(), rng.IntN(2+2*i/rows)
		fold, offset, rare := rng.IntN(4), rng.Float64(), "7"
		y := 1e6 + 2*a - far + drift/1e3/float64(rows) + gappy + float64(kind) + offset + rng.NormFloat64()
		shown := fmt.Sprint(1e9 + gappy)
		if fold == 0 {
			rare = fmt.Sprint(rng.Float64())
		}
		if rng.IntN(10) == 0 {
			shown, rare = "NA", "NA"
		}
		fmt.Fprintf(&text, "%v,%v,%v,%s,%s,%v,%c,%d,%v,%d,g%d,%v\n", a, 1e9+far, drift, shown, rare, 2*a, 'w'-kind, rng.IntN(3), offset, fold, rng.IntN(1+i/200), y)
	}
	return text.String()
}

func piped(text string) dataio.Source {
	return dataio.Source{Path: "-", Stdin: strings.NewReader(text)}
}

// streamCase is a cross-validation, as the command sets it up.
type streamCase struct {
	opts       dataio.Options
	prep       design.Preparation
	repeats    int
	metric     score.Metric
	validation string
}

func (c streamCase) run(t *testing.T, text string, budget memory.Budget, threads int) (*Result, refit) {
	t.Helper()
	deal, opts := resample.Deal{Count: 3, Repeats: max(c.repeats, 1), Seed: 5}, c.opts
	opts.Memory, opts.Threads, opts.Stream = budget, threads, &sums.Streaming{Extremes: c.prep.Scaling == design.MaxAbs}
	if opts.Fold == "" && opts.RowGroup == "" && c.validation == "" {
		opts.Stream.Dealer = deal
	}
	set, err := dataio.Load(t.Context(), piped(text), opts, wording.Silent{})
	must(t, err)
	if streamed := set.Sums != nil; streamed != (budget > 0) {
		t.Fatalf("streamed is %v with a budget of %d", streamed, budget)
	}
	data, err := model.NewData(set, loss.Squared, wording.Silent{})
	must(t, err)
	settings := slope(0.1)
	settings.Preparation = c.prep
	settings.Penalty, err = settings.Penalty.Resolve(data.PenalizedCount())
	must(t, err)
	plan := Plan{
		Candidates: []model.Settings{settings}, Blends: []float64{0, 0.5}, Grid: model.Grid{Steps: 3, MinRatio: 0.01},
		Metric: score.MSE, Threads: threads, Step: func(int) {},
	}
	deal.Rows, deal.RowGroups, deal.Sums = set.RowCount(), set.RowGroup, set.Sums
	switch {
	case c.validation != "":
		plan.Metric = c.metric
		err = plan.Validate(t.Context(), data, wording.Silent{}, dataio.Batches(t.Context(), piped(c.validation), opts, set.Schema, roles.WithResponse, wording.Silent{}))
	case set.Fold != nil:
		plan.Folds, err = resample.FromColumn(set.Fold)
	default:
		plan.Folds, err = deal.Folds()
	}
	must(t, err)
	work, err := Begin(t.Context(), data, plan)
	must(t, err)
	result, err := work.Finish(t.Context(), nil)
	must(t, err)
	fit, err := work.Whole().Fitter(settings).Fit(t.Context(), result.Rows[2].Strength)
	must(t, err)
	return result, refit{fit, work.Whole()}
}

// refit is a fit to all the rows, with those rows.
type refit struct {
	*model.Fit
	whole *model.Problem
}

// figures lists all that a cross-validation reports.
func figures(result *Result, fit refit) []float64 {
	var all []float64
	for k, row := range result.Rows {
		all = append(all, row.Strength)
		if k%3 > 0 { // At the first strength, rounding decides what is refitted.
			all = append(all, row.Mean, row.SE, row.NonZeros)
		}
	}
	for _, term := range fit.Terms {
		all = append(all, float64(term.Feature), term.Coefficient)
	}
	for _, j := range slices.Concat(fit.whole.Constant(penalty.Spec{}), fit.whole.Redundant()) {
		all = append(all, float64(j))
	}
	return append(all, float64(fit.Rows), fit.Objective, fit.Intercepts[0])
}

func TestStreamedEqualsKept(t *testing.T) {
	text := awkwardTable(1, 9500)
	usual := []string{"a", "far", "drift", "kind"}
	gappy := append([]string{"gappy", "rare"}, usual...)
	for name, c := range map[string]streamCase{
		"plain":        {opts: dataio.Options{Features: usual}},
		"repeats":      {opts: dataio.Options{Features: usual, RowWeights: "w", Offset: "o"}, repeats: 2},
		"drop":         {opts: dataio.Options{Features: gappy, Missing: dataset.MissingDrop, Fold: "fold"}},
		"mean":         {opts: dataio.Options{Features: gappy, Missing: dataset.MissingMean, Fold: "fold", RowWeights: "w"}},
		"groups":       {opts: dataio.Options{Features: usual, RowGroup: "group"}, repeats: 2},
		"unpenalized":  {opts: dataio.Options{Features: append([]string{"twice"}, usual...), Unpenalized: []string{"a", "twice", "kind"}, RowWeights: "w"}},
		"l2":           {opts: dataio.Options{Features: usual, RowWeights: "w"}, prep: design.Preparation{Scaling: design.L2}},
		"max-abs":      {opts: dataio.Options{Features: usual, RowWeights: "w"}, prep: design.Preparation{Scaling: design.MaxAbs}},
		"unscaled":     {opts: dataio.Options{Features: []string{"a", "far", "kind"}}, prep: design.Preparation{Scaling: design.Unscaled}},
		"no intercept": {opts: dataio.Options{Target: "a", Accept: dataset.Accepted{dataset.CheckCopy}, Features: []string{"o", "w", "fold", "twice"}, Unpenalized: []string{"w"}}, prep: design.Preparation{NoIntercept: true}},
		"validation":   {opts: dataio.Options{Features: gappy, Missing: dataset.MissingMean, RowWeights: "w"}, metric: score.MAE, validation: awkwardTable(2, 9500)},
	} {
		t.Run(name, func(t *testing.T) {
			want, got := figures(c.run(t, text, 0, 2)), figures(c.run(t, text, 1, 2))
			if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-6*math.Abs(b)+1e-9 }) {
				t.Errorf("streamed gives\n%v, and kept\n%v", got, want)
			}
			if again := figures(c.run(t, text, 1e6, 1)); !slices.Equal(again, got) {
				t.Errorf("another budget and thread count gives\n%v, not\n%v", again, got)
			}
		})
	}
}
