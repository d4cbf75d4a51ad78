package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"owlreg/internal/inference"
	"owlreg/internal/score"
)

// scoreAnswer is the JSON of score, and testedAnswer that of a fit with no penalty.
type (
	scoreAnswer struct {
		MSE, R2, MAE, Deviance, Accuracy, AUC, Concordance float64
		Slope                                              float64 `json:"calibration_slope"`
		Brier                                              float64 `json:"brier_1"`
		Intervals                                          map[string]score.Interval
	}
	testedAnswer struct{ Terms []inference.Estimate }
)

// trialTable draws rows whose responses, of every kind, have the coefficient 1 on a. Families share some noise and some of a.
func trialTable(rng *rand.Rand, rows int) string {
	var text strings.Builder
	text.WriteString("a,b,family,y,shared,case,count,time,event\n")
	var ofFamily, noise float64
	for i := range rows {
		if i%4 == 0 {
			ofFamily, noise = rng.NormFloat64(), rng.NormFloat64()
		}
		a, b := (ofFamily+rng.NormFloat64())/2, rng.NormFloat64()
		death, censoring, count := rng.ExpFloat64()*math.Exp(-a), 3*rng.ExpFloat64(), -1
		for left := math.Exp(a+1) * rng.ExpFloat64(); left > 0; left -= rng.ExpFloat64() {
			count++ // A Poisson count whose mean varies is overdispersed.
		}
		fmt.Fprintf(&text, "%.4f,%.4f,%d,%.4f,%.4f,%t,%d,%.6f,%t\n", a, b, i/4, a+rng.NormFloat64(), a+noise, rng.Float64() < 1/(1+math.Exp(-a)),
			count, min(death, censoring)+1e-6, death < censoring)
	}
	return text.String()
}

// coverageRuns is enough to tell a coverage of 95% from one of 85%.
const coverageRuns = 200

func wantCoverage(t *testing.T, name string, covered int) {
	t.Helper()
	if share := float64(covered) / coverageRuns; share < 0.9 || share > 0.995 {
		t.Errorf("%s: the 95%% interval covered the truth in %.1f%% of the runs", name, 100*share)
	}
	t.Logf("%s: %.1f%%", name, 100*float64(covered)/coverageRuns)
}

func TestIntervalsOfScoresCoverTheTruth(t *testing.T) {
	t.Parallel()
	saved := filepath.Join(t.TempDir(), "model.json")
	for fit, scoring := range map[string]string{"-y y": "", "-y case": "", "-y time --event event": " --times 1"} {
		rng := rand.New(rand.NewPCG(27, uint64(len(fit))))
		runOnTable[answer](t, "fit - --features a,b --alpha 0.02 -o "+saved+" "+fit, trialTable(rng, 200))
		command := "score " + saved + " -" + scoring
		all := runOnTable[scoreAnswer](t, command, trialTable(rng, 60_000))
		truth := map[string]float64{
			"mse": all.MSE, "r2": all.R2, "mae": all.MAE, "deviance": all.Deviance, "accuracy": all.Accuracy, "auc": all.AUC,
			"concordance": all.Concordance, "calibration_slope": all.Slope, "brier_1": all.Brier,
		}
		if scoring != "" {
			delete(truth, "deviance") // That of a partial likelihood grows with the rows.
		}
		covered := map[string]int{}
		for range coverageRuns {
			for name, interval := range runOnTable[scoreAnswer](t, command, trialTable(rng, 100)).Intervals {
				if want, ok := truth[name]; ok && interval.Low <= want && want <= interval.High {
					covered[name]++
				}
			}
		}
		for name, want := range truth {
			if want != 0 {
				wantCoverage(t, fit+", "+name, covered[name])
			}
		}
	}
}

func TestIntervalsOfCoefficientsCoverTheTruth(t *testing.T) {
	t.Parallel()
	for _, flags := range []string{"-y y", "-y shared --group-column family", "-y case", "-y count --loss poisson", "-y time --event event"} {
		rng, covered := rand.New(rand.NewPCG(27, 5)), 0
		for range coverageRuns {
			if a := runOnTable[testedAnswer](t, "fit - --features a,b --alpha 0 "+flags, trialTable(rng, 300)).Terms[0]; a.Low <= 1 && 1 <= a.High {
				covered++
			}
		}
		wantCoverage(t, flags, covered)
	}
}

// Neither the choice of a strength, nor a transform, nor the filling of cells may let a held-out row see its own class.
func TestTheNestedScoreOfNoiseIsChance(t *testing.T) {
	t.Parallel()
	const runs = 30
	var nested, best []float64
	for k, flags := range []string{"", "--missing mean", "--transform log1p", "--transform log-cpm", "--transform clr", "--relax 0,1 --missing mean"} {
		rng, own := rand.New(rand.NewPCG(27, uint64(k))), []float64{}
		for range runs {
			var table strings.Builder
			for i := range 30 {
				for range 40 {
					if strings.Contains(flags, "missing") && rng.IntN(5) == 0 {
						table.WriteString("NA,")
					} else {
						fmt.Fprint(&table, int(math.Exp(3+rng.NormFloat64())), ",")
					}
				}
				fmt.Fprintln(&table, i%2)
			}
			got := runOnTable[gridAnswer](t, "cv - -y x41 --metric auc --folds 5 --steps 12 --min-ratio 0.1 --accept missing-codes "+flags, table.String())
			own, best = append(own, got.Nested.Mean), append(best, got.Best.Mean)
		}
		if mean, sd := stat.MeanStdDev(own, nil); math.Abs(mean-0.5) > 3*sd/math.Sqrt(runs) {
			t.Errorf("%q: the nested AUC of noise is %.3f, with a spread of %.3f", flags, mean, sd)
		}
		nested = append(nested, own...)
	}
	if got, optimistic := stat.Mean(nested, nil), stat.Mean(best, nil); math.Abs(got-0.5) > 0.025 || optimistic < 0.55 {
		t.Errorf("the nested AUC of noise is %.3f, and the best of the grid %.3f", got, optimistic)
	}
}
