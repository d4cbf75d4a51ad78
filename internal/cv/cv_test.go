package cv

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/dataio"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
	"owlreg/internal/resample"
	"owlreg/internal/score"
	"owlreg/internal/wording"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func slope(q float64) model.Settings {
	return model.Settings{
		Penalty: penalty.Spec{Name: "slope", Q: &q, Sequence: penalty.Gaussian}, Mode: penalty.Tikhonov,
		Method: algos.Methods[0], Limits: algos.Limits{Tolerance: 1e-12, MaxIterations: 100_000},
	}
}

func squared(x *design.Matrix, y []float64) *model.Data {
	return &model.Data{Dataset: &dataset.Dataset{Rows: &dataset.Rows{X: x, Response: dataset.Response{Y: y}}}, Loss: loss.Squared}
}

// byHand fits a copy of each fold's training rows, and scores it on a copy of the rest.
func byHand(t *testing.T, data oracle.Regression, folds resample.Folds, row Row) (mean, se float64) {
	var scores, shares []float64
	for k := range folds.Count {
		train, test := make([]bool, len(data.Y)), make([]bool, len(data.Y))
		for i, part := range folds.Repeats[0] {
			train[i], test[i] = int(part) != k, int(part) == k
		}
		in, out := data.Rows(train), data.Rows(test)
		problem, err := model.Prepare(t.Context(), squared(in.Dense(), in.Y), nil, row.Settings.Preparation, 1)
		must(t, err)
		fit, err := problem.Fitter(row.Settings).Fit(t.Context(), row.Strength)
		must(t, err)
		predictions := slices.Repeat(fit.Intercepts, len(out.Y))
		for _, term := range fit.Terms {
			for i, x := range out.X[term.Feature] {
				predictions[i] += term.Coefficient * x
			}
		}
		scores = append(scores, math.Pow(oracle.Distance(predictions, out.Y), 2)/float64(len(out.Y)))
		shares = append(shares, float64(len(out.Y))/float64(len(data.Y)))
	}
	mean = oracle.Dot(scores, shares)
	for k, score := range scores {
		se += shares[k] * (score - mean) * (score - mean) / float64(folds.Count-1)
	}
	return mean, math.Sqrt(se)
}

func TestRunEqualsSeparateFits(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 1))
	for _, shape := range [][2]int{{103, 8}, {103, 8}, {23, 70}, {23, 70}} {
		data := oracle.Awkward(rng, shape[0], shape[1])
		folds, err := resample.Deal{Rows: shape[0], Count: 4, Repeats: 1, Seed: 1}.Folds()
		must(t, err)
		run := func(threads int) *Result {
			result, err := runPlan(t.Context(), squared(data.Sparse(), data.Y), Plan{
				Candidates: []model.Settings{slope(0.05), slope(0.4)}, Grid: model.Grid{Steps: 4, MinRatio: 0.05},
				Blends: []float64{0, 0.5}, Metric: score.MSE, Folds: folds, Threads: threads, Step: func(int) {},
			})
			must(t, err)
			return result
		}
		result, other := run(1), run(5)
		if len(result.Rows) != 16 {
			t.Fatalf("got %d rows", len(result.Rows))
		}
		for i, row := range result.Rows {
			mean, se := byHand(t, data, folds, row)
			if !oracle.Near(row.Mean, mean, 1e-5) || !oracle.Near(row.SE, se, 1e-5) || row.Mean != other.Rows[i].Mean {
				t.Errorf("shape %v, row %d: %v ± %v, and %v on more threads; want %v ± %v", shape, i, row.Mean, row.SE, other.Rows[i].Mean, mean, se)
			}
		}
	}
}

func TestChoices(t *testing.T) {
	for mode, want := range map[penalty.Mode]int{penalty.Tikhonov: 3, penalty.Ivanov: 2} {
		row := func(path int, strength, mean float64) Row {
			return Row{Curve: path, Settings: model.Settings{Mode: mode}, Strength: strength, Mean: mean, SE: 1}
		}
		result := Result{Rows: []Row{row(0, 9, 5.5), row(1, 3, 5), row(1, 2, 5.9), row(1, 4, 6), row(1, 5, 6.1), row(1, 1, 7)}}
		result.choose()
		if strongest, weakest := result.Edges(); result.Best != 1 || result.OneSE != want || strongest || weakest {
			t.Errorf("%s: chose rows %d and %d", mode, result.Best, result.OneSE)
		}
		// The same scores, for a metric that points the other way.
		for i := range result.Rows {
			result.Rows[i].Mean *= -1
		}
		result.Plan.Metric, result.Best = score.AUC, 0
		if result.choose(); result.Best != 1 || result.OneSE != want {
			t.Errorf("%s: chose rows %d and %d by auc", mode, result.Best, result.OneSE)
		}
	}
}

func TestATieGoesToTheStrongerModel(t *testing.T) {
	result := Result{Plan: Plan{Metric: score.Accuracy}, Rows: []Row{{Strength: 2, Mean: 0.97}, {Strength: 1, Mean: 0.9700000000000003}}}
	if result.choose(); result.Best != 0 {
		t.Error("rounding broke the tie")
	}
}

func TestNothingLeaksFromHeldOutRows(t *testing.T) {
	for _, name := range loss.Families {
		for _, shape := range [][2]int{{60, 4}, {30, 50}} {
			for _, holes := range []bool{false, true} {
				fitWith := func(seed uint64) model.Linear {
					data := table(t, name, shape, holes, rand.New(rand.NewPCG(9, seed)))
					folds, err := resample.FromColumn(data.Fold)
					must(t, err)
					source, err := newSource(t.Context(), data, Plan{Candidates: []model.Settings{slope(0.1)}, Folds: folds, Metric: score.MSE, Threads: 1})
					must(t, err)
					training, err := source.train(t.Context(), source.splits()[0], 1)
					must(t, err)
					fit, err := training.problem.Fitter(slope(0.1)).Fit(t.Context(), 0.01)
					must(t, err)
					return fit.Linear
				}
				if one, other := fitWith(1), fitWith(2); len(one.Terms) == 0 || !reflect.DeepEqual(one, other) {
					t.Errorf("%s, %v, holes %t: %v became %v", name, shape, holes, one, other)
				}
			}
		}
	}
}

// table loads a file in which only the rows of the first fold depend on held.
func table(t *testing.T, name *loss.Family, shape [2]int, holes bool, held *rand.Rand) *model.Data {
	text, fixed := "fold,w,y", rand.New(rand.NewPCG(9, 0))
	options := dataio.Options{Target: "y", Fold: "fold", RowWeights: "w", Missing: dataset.MissingMean}
	if name == loss.Cox {
		text, options.Event = text+",event", "event"
	}
	for j := range shape[1] {
		text += fmt.Sprint(",x", j)
	}
	for i := range shape[0] {
		rng, size := fixed, 1.0
		if i%3 == 0 {
			rng, size = held, 1000
		}
		text += fmt.Sprint("\n", i%3, ",", 1+rng.IntN(3), ",", rng.IntN(2))
		if name == loss.Cox {
			text += fmt.Sprint(",", rng.IntN(2))
		}
		for j := range shape[1] {
			if holes && j == 0 && i%5 == 1 {
				text += ",NA"
			} else {
				text += fmt.Sprint(",", size*rng.NormFloat64())
			}
		}
	}
	set, err := dataio.Load(t.Context(), dataio.Source{Path: "-", Stdin: strings.NewReader(text)}, options, wording.Silent{})
	must(t, err)
	data, err := model.NewData(set, name, wording.Silent{})
	must(t, err)
	return data
}

// runPlan does all the work of a plan.
func runPlan(ctx context.Context, data *model.Data, plan Plan) (*Result, error) {
	work, err := Begin(ctx, data, plan)
	if err != nil {
		return nil, err
	}
	return work.Finish(ctx, nil)
}
