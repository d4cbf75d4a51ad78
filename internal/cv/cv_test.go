package cv

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/dataio"
	"owlreg/internal/model"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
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

// byHand fits a copy of each fold's training rows, and scores it on a copy of the rest.
func byHand(t *testing.T, data oracle.Regression, folds Folds, row Row) (mean, se float64) {
	var scores, shares []float64
	for k := range folds.Count {
		train, test := make([]bool, len(data.Y)), make([]bool, len(data.Y))
		for i, part := range folds.Part {
			train[i], test[i] = int(part) != k, int(part) == k
		}
		in, out := data.Rows(train), data.Rows(test)
		problem, err := model.Prepare(t.Context(), &dataio.Dataset{X: in.Dense(), Y: in.Y}, nil, row.Settings.Preparation, 1)
		must(t, err)
		fit, err := problem.Fitter(row.Settings).Fit(t.Context(), row.Strength)
		must(t, err)
		predictions := make([]float64, len(out.Y))
		fit.Predict(predictions, out.Dense())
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
		folds, err := Random(shape[0], 4, 1)
		must(t, err)
		run := func(threads int) *Result {
			result, err := Run(t.Context(), &dataio.Dataset{X: data.Sparse(), Y: data.Y}, Plan{
				Candidates: []model.Settings{slope(0.05), slope(0.4)}, Grid: model.Grid{Steps: 4, MinRatio: 0.05},
				Folds: folds, Threads: threads, Step: func(int) {},
			})
			must(t, err)
			return result
		}
		result, other := run(1), run(5)
		if len(result.Rows) != 8 {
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
		row := func(candidate int, strength, mean float64) Row {
			return Row{Candidate: candidate, Settings: model.Settings{Mode: mode}, Strength: strength, Mean: mean, SE: 1}
		}
		result := Result{Rows: []Row{row(0, 9, 5.5), row(1, 3, 5), row(1, 2, 5.9), row(1, 4, 6), row(1, 5, 6.1), row(1, 1, 7)}}
		result.choose()
		if strongest, weakest := result.Edges(); result.Best != 1 || result.OneSE != want || strongest || weakest {
			t.Errorf("%s: chose rows %d and %d", mode, result.Best, result.OneSE)
		}
	}
}

func TestRandomFoldsAreBalancedAndSeeded(t *testing.T) {
	deal := func(seed uint64) []int32 {
		folds, err := Random(11, 3, seed)
		must(t, err)
		return folds.Part
	}
	if !slices.Equal(slices.Sorted(slices.Values(deal(1))), []int32{0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2}) ||
		!slices.Equal(deal(1), deal(1)) || slices.Equal(deal(1), deal(2)) {
		t.Errorf("seeds 1 and 2 give %v and %v", deal(1), deal(2))
	}
}

func TestErrors(t *testing.T) {
	var e Errors
	if e.Add(1, 2); e.R2() != nil {
		t.Error("a constant response has an R²")
	}
	e.Add(3, 3)
	e.Add(8, 5)
	if !oracle.Near(e.MSE(), 10.0/3, 1e-15) || !oracle.Near(e.MAE(), 4.0/3, 1e-15) || !oracle.Near(*e.R2(), 1-10.0/26, 1e-15) {
		t.Errorf("got %v, %v and %v", e.MSE(), e.MAE(), *e.R2())
	}
}
