package model

import (
	"math"
	"math/rand/v2"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/dataset"
	"owlreg/internal/loss"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

func TestEstimateFindsTheNoiseAndKeepsFalseDiscoveriesRare(t *testing.T) {
	const rows, sigma, effects, runs = 200, 3.0, 5, 20
	for _, features := range []int{50, 400} {
		var meanSigma, falseShare float64
		for seed := range uint64(runs) {
			rng := rand.New(rand.NewPCG(12, seed))
			data := oracle.Regression{Y: oracle.Normal(rng, rows)}
			for j := range features {
				data.X = append(data.X, oracle.Normal(rng, rows))
				for i, x := range data.X[j] {
					if j == 0 {
						data.Y[i] *= sigma
					}
					if j < effects {
						data.Y[i] += 2 * x
					}
				}
			}
			settings := Settings{
				Penalty: penalty.Spec{Name: "slope", Q: new(0.1), Sequence: penalty.Gaussian}, Mode: penalty.Tikhonov,
				Method: algos.Methods[0], Limits: algos.Limits{Tolerance: 1e-6, MaxIterations: 10_000},
			}
			problem, err := Prepare(t.Context(), &Data{Dataset: &dataset.Dataset{Rows: &dataset.Rows{X: data.Dense(), Response: dataset.Response{Y: data.Y}}}, Loss: loss.Squared}, nil, settings.Preparation, 1)
			if err != nil {
				t.Fatal(err)
			}
			fitter := problem.Fitter(settings)
			estimate, err := fitter.EstimateAlpha(t.Context())
			if err != nil || (estimate.Rounds > 0) != (features > rows) || !oracle.Near(estimate.Alpha, estimate.Sigma/math.Sqrt(rows), 1e-12) {
				t.Fatalf("got %+v, %v", estimate, err)
			}
			fit, err := fitter.Fit(t.Context(), estimate.Alpha)
			if err != nil || len(fit.Terms) < effects || fit.Terms[effects-1].Feature != effects-1 {
				t.Fatalf("got %+v, %v", fit, err)
			}
			meanSigma += estimate.Sigma / runs
			falseShare += float64(len(fit.Terms)-effects) / float64(len(fit.Terms)) / runs
		}
		// Both bounds are about three standard errors out.
		if math.Abs(meanSigma/sigma-1) > 0.05 || falseShare > 0.1+0.08 {
			t.Errorf("%d features: the noise is %v and the false share %v", features, meanSigma, falseShare)
		}
	}
}

func TestACycleEndsAtItsLargestAlpha(t *testing.T) {
	estimates := []Estimate{{Alpha: 9}, {Alpha: 2}, {Alpha: 3}, {Alpha: 1}}
	if cycle, settled := endOfCycle(estimates, 1), endOfCycle(estimates, 3); cycle != (Estimate{Alpha: 3, Rounds: 4, Cycle: 3}) || settled != (Estimate{Alpha: 1, Rounds: 4}) {
		t.Errorf("got %+v and %+v", cycle, settled)
	}
}
