package cv

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"owlreg/internal/design"
	"owlreg/internal/memory"
	"owlreg/internal/model"
	"owlreg/internal/resample"
	"owlreg/internal/score"
	"owlreg/internal/shard"
)

// chained draws features whose neighbours have some correlation, and a response to so many of them.
func chained(rng *rand.Rand, rows, features, effects int, correlation, noise float64) *model.Data {
	columns, y := make([]design.Column, features), make([]float64, rows)
	for j := range columns {
		values, effect := make([]float64, rows), 0.0
		if rng.IntN(features) < effects {
			effect = rng.NormFloat64()
		}
		for i := range values {
			if values[i] = rng.NormFloat64(); j > 0 {
				values[i] = correlation*columns[j-1].Values[i] + math.Sqrt(1-correlation*correlation)*values[i]
			}
			y[i] += effect * values[i]
		}
		columns[j].Values = values
	}
	for i := range y {
		y[i] += noise * rng.NormFloat64()
	}
	return squared(design.NewMatrix(rows, columns), y)
}

func openPlan(t *testing.T, data *model.Data) Plan {
	folds, err := resample.Deal{Rows: data.RowCount(), Count: 5, Repeats: 1, Seed: 1}.Folds()
	must(t, err)
	settings := slope(0.1)
	settings.Limits.Tolerance = 1e-6
	return Plan{Candidates: []model.Settings{settings}, Metric: score.MSE, Rule: Best, Folds: folds, Threads: 1, Step: func(int) {}}
}

func TestTheScoresEndTheGridWhereALongOneHasItsBest(t *testing.T) {
	rng, short, long := rand.New(rand.NewPCG(27, 1)), 0, 0
	for problem := range 24 {
		data := chained(rng, 30+rng.IntN(60), 5+rng.IntN(60), rng.IntN(8), []float64{0, 0.7, 0.9999}[problem%3], []float64{2, 0.3, 1e-3, 1}[problem%4])
		plan := openPlan(t, data)
		work, err := Begin(t.Context(), data, plan)
		must(t, err)
		open, err := work.Finish(t.Context(), nil)
		must(t, err)
		plan.Grid.Values = work.grids[0]
		whole, err := runPlan(t.Context(), data, plan)
		must(t, err)
		if got, want := open.Rows[open.Best], whole.Rows[whole.Best]; got.Mean > want.Mean+want.SE/10 {
			t.Errorf("problem %d: the best of %d steps is %v, and the long grid's is %v ± %v", problem, len(open.Rows), got.Mean, want.Mean, want.SE)
		}
		if len(open.Rows) < model.UsualSteps {
			short++
		} else if open.Best >= model.UsualSteps {
			long++
		}
	}
	if short < 3 || long < 3 {
		t.Errorf("%d grids ended early, and %d found their best past the usual end", short, long)
	}
}

func TestThreadsWavesAndShardsGiveOneResult(t *testing.T) {
	data := chained(rand.New(rand.NewPCG(27, 2)), 40, 90, 4, 0.5, 1)
	plan := openPlan(t, data)
	plan.Nested = true
	want, err := runPlan(t.Context(), data, plan)
	must(t, err)
	same := func(name string, got *Result, err error) {
		must(t, err)
		if len(got.Rows) != len(want.Rows) || got.Rows[got.Best].Mean != want.Rows[want.Best].Mean || !reflect.DeepEqual(got.Nested, want.Nested) {
			t.Errorf("%s: %d steps and the nested score %v, want %d and %v", name, len(got.Rows), got.Nested, len(want.Rows), want.Nested)
		}
	}
	var shares []Share
	for _, text := range []string{"1/3", "2/3", "3/3"} {
		part, err := shard.ParsePart(text)
		must(t, err)
		work, err := Begin(t.Context(), data, plan)
		must(t, err)
		share, err := work.Score(t.Context(), part)
		must(t, err)
		shares = append(shares, share)
	}
	work, err := Begin(t.Context(), data, plan)
	must(t, err)
	got, err := work.Finish(t.Context(), shares)
	same("shards", got, err)
	plan.Threads = 3
	got, err = runPlan(t.Context(), data, plan)
	same("threads", got, err)
	data.Memory = memory.Budget(1_200_000) // room for two paths at once
	got, err = runPlan(t.Context(), data, plan)
	same("waves", got, err)
}

func TestTheNestedScoreIsThatOfSeparateRuns(t *testing.T) {
	data := chained(rand.New(rand.NewPCG(27, 3)), 50, 30, 3, 0.3, 1)
	plan := openPlan(t, data)
	plan.Nested, plan.Grid.Values = true, []float64{1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01}
	result, err := runPlan(t.Context(), data, plan)
	must(t, err)
	// lossOn is the squared error on one fold of the fit that leaves out some.
	lossOn := func(strength float64, folds ...int) (sum float64) {
		problem, err := model.Prepare(t.Context(), data, plan.Folds.Without(0, folds...), design.Preparation{}, 1)
		must(t, err)
		fit, err := problem.Fitter(slope(0.1)).Fit(t.Context(), strength)
		must(t, err)
		var p model.Predictions
		fit.Predict(&p, data.X, nil)
		for _, i := range plan.Folds.Rows(0, folds[0]) {
			miss := data.Y[i] - p.Eta[0][i]
			sum += miss * miss
		}
		return sum
	}
	want := 0.0
	for outer := range 5 {
		chosen, least := 0.0, math.Inf(1)
		for _, strength := range plan.Grid.Values {
			sum := 0.0
			for inner := range 5 {
				if inner != outer {
					sum += lossOn(strength, inner, outer)
				}
			}
			if sum < least {
				chosen, least = strength, sum
			}
		}
		want += lossOn(chosen, outer) / 50
	}
	if math.Abs(result.Nested.Mean-want) > 1e-3*want {
		t.Errorf("the nested score is %v, want %v", result.Nested.Mean, want)
	}
}
