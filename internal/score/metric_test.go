package score

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"

	"owlreg/internal/dataset"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/oracle"
)

// tally scores a model whose last linear predictor is eta, and whose others are 0.
func tally(t *testing.T, metric Metric, name *loss.Family, classes int, eta, y, weights []float64) *Tally {
	linear := model.Linear{Loss: name, Intercepts: []float64{0}}
	if name == loss.Multinomial {
		linear.Intercepts = make([]float64, classes)
	}
	linear.Terms = []model.Term{{Predictor: len(linear.Intercepts) - 1, Coefficient: 1}}
	for k := range classes {
		linear.Classes = append(linear.Classes, model.Class{Value: float64(k)})
	}
	var predictions model.Predictions
	linear.Predict(&predictions, oracle.Regression{X: [][]float64{eta}, Y: y}.Dense(), nil)
	out := &Tally{Metric: metric}
	must(t, out.AddBatch(dataset.Batch{Rows: dataset.Rows{Response: dataset.Response{Y: y}, Weights: weights}}, &predictions))
	return out
}

func TestMetricsByHand(t *testing.T) {
	ln := math.Log
	for _, c := range []struct {
		name    *loss.Family
		classes int
		eta, y  []float64
		want    map[Metric]float64
	}{
		{loss.Squared, 0, []float64{2, 5}, []float64{1, 8}, map[Metric]float64{MSE: 7, MAE: 2.5, Deviance: 7}},
		{loss.Squared, 2, []float64{0.6, 0.7}, []float64{0, 1}, map[Metric]float64{Accuracy: 0.75, AUC: 1}},
		{loss.Poisson, 0, []float64{ln(2), ln(2)}, []float64{0, 4}, map[Metric]float64{MSE: 4, MAE: 2, Deviance: 1 + 1.5*(4*ln(2)-2)}},
		// The probabilities of the observed classes are 1/4 and 4/5.
		{loss.Logistic, 2, []float64{ln(3), ln(4)}, []float64{0, 1},
			map[Metric]float64{MSE: 0.5*0.5625 + 1.5*0.04, MAE: 0.375 + 0.3, Deviance: -0.5*ln(0.25) - 1.5*ln(0.8), Accuracy: 0.75, AUC: 1}},
		// The probabilities are (1/4, 1/4, 1/2) in both rows.
		{loss.Multinomial, 3, []float64{ln(2), ln(2)}, []float64{0, 2},
			map[Metric]float64{MSE: 0.25*0.875 + 0.75*0.375, MAE: 0.375 + 0.75, Deviance: -0.5*ln(0.25) - 1.5*ln(0.5), Accuracy: 0.75}},
	} {
		for metric, want := range c.want {
			if got := tally(t, metric, c.name, c.classes, c.eta, c.y, []float64{1, 3}).Score(); !oracle.Near(got.Value, want, 1e-14) || got.Weight != 4 {
				t.Errorf("the %s of %s is %+v, want %v", metric, c.name, got, want)
			}
		}
	}
}

func TestR2(t *testing.T) {
	if r2 := tally(t, MSE, loss.Squared, 0, []float64{2, 3, 5}, []float64{1, 3, 8}, nil).R2(); !oracle.Near(*r2, 1-10.0/26, 1e-15) {
		t.Errorf("got %v", *r2)
	}
	if r2 := tally(t, MSE, loss.Squared, 0, []float64{2, 3}, []float64{1, 1}, nil).R2(); r2 != nil {
		t.Error("a constant response has an R²")
	}
}

func TestAUCCountsAllPairs(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 3))
	for range 50 {
		eta := oracle.Vector(rng, 1+rng.IntN(20))
		var y, weights []float64
		for range eta {
			y, weights = append(y, float64(rng.IntN(2))), append(weights, float64(rng.IntN(3)))
		}
		var wins, pairs float64
		for a := range eta {
			for b := range eta {
				weight := weights[a] * weights[b] * y[a] * (1 - y[b])
				pairs, wins = pairs+weight, wins+weight*float64(1+cmp.Compare(eta[a], eta[b]))/2
			}
		}
		if got := tally(t, AUC, loss.Logistic, 2, eta, y, weights).Score(); (got.Weight == 0) != (pairs == 0) || !oracle.Near(got.Value*pairs, wins, 1e-13) {
			t.Errorf("got %+v, want %v of %v", got, wins, pairs)
		}
	}
}

func TestPoolSkipsUnscoredFoldsAndAveragesRepeats(t *testing.T) {
	mean, se, ok := Pool([]Score{{Value: 1, Weight: 1}, {Value: 3, Weight: 1}, {}, {Value: 2, Weight: 3}, {Value: 6, Weight: 1}, {}}, 3)
	if !ok || mean != 2.5 || !oracle.Near(se, math.Sqrt2, 1e-15) {
		t.Errorf("got %v ± %v", mean, se)
	}
}

func TestBoundedAUCIsWithinItsDoubt(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, score := range []func() float64{
		rng.NormFloat64,
		func() float64 { return 1e9 + rng.NormFloat64() },
		func() float64 { return float64(rng.IntN(9) - 4) },
	} {
		exact, bounded := ranking{}, ranking{most: 4096}
		for range 30_000 {
			s, positive, weight := score(), rng.IntN(3) == 0, rng.Float64()
			if positive {
				s++
			}
			share := indicator(positive)
			exact.insert(s, weight*share, weight*(1-share))
			if bounded.insert(s, weight*share, weight*(1-share)); len(bounded.ranks) > 4096 {
				t.Fatalf("%d ranks are kept", len(bounded.ranks))
			}
		}
		if off, doubt := math.Abs(bounded.score().Value-exact.score().Value), bounded.doubt(); off > doubt+1e-14 || doubt > 2e-3 {
			t.Errorf("the AUC is off by %v, with a doubt of %v", off, doubt)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
