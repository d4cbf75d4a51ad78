package bench

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
)

func TestSummariseKeepsEveryDigit(t *testing.T) {
	rows := [][2]float64{{1e-9, 1e-12}, {2e-9, 7}, {1e-9, 2e-12}, {1e-9, 6e-12}}
	got := summarise(rows, func(r [2]float64) float64 { return r[0] }, func(r [2]float64) float64 { return r[1] })
	if s := got[1e-9]; s.count != 3 || s.median != 2e-12 || math.Abs(s.mean/3e-12-1)+math.Abs(s.sd/math.Sqrt(7e-24)-1) > 1e-14 {
		t.Errorf("got %+v", s)
	}
	if s := got[2e-9]; s != (spread{1, 7, 7, 0}) {
		t.Errorf("a single repetition gave %+v", s)
	}
}

func TestTakeRepeatsRows(t *testing.T) {
	x := &design.Matrix{Rows: 4, Columns: []design.Column{{Values: []float64{1, 2, 3, 4}}, {Index: []int32{1, 3}, Values: []float64{5, 6}}}}
	got := take(newData(x, []float64{10, 20, 30, 40}), []int{2, 1, 0, 1})
	if text := fmt.Sprint(got.X.(*design.Matrix).Columns, got.Y); text != "[{[] [1 2 2 3]} {[1 2] [5 5]}] [10 20 20 30]" {
		t.Error(text)
	}
}

func TestOnlyThePublishedProtocolLeaks(t *testing.T) {
	data := twoClasses(t, 295)
	positives := len(where(data.Y, func(y float64) bool { return y > 0 }))
	for _, p := range protocols {
		parts := cancerParts(data, p, 1)
		shared := where(parts[2], func(i int) bool { return slices.Contains(parts[0], i) || slices.Contains(parts[1], i) })
		if (len(shared) > 0) != (p == leaky) || len(slices.Concat(parts[:]...)) != 295+2*positives {
			t.Errorf("%s: %d of the test rows are shared, in %v", p, len(shared), parts)
		}
		if p == leaky && (len(parts[0]) != 100 || len(parts[1]) != 100) {
			t.Errorf("%d and %d rows", len(parts[0]), len(parts[1]))
		}
	}
}

func TestTheElasticNetGridHasEveryPair(t *testing.T) {
	pairs := map[[2]int]int{}
	for _, p := range (powerGrid{lowest: -3}).paths(elasticNet) {
		for _, alpha := range p.Strengths {
			i, j := math.Log10(alpha**p.Penalty.L1Ratio), math.Log10(alpha*(1-*p.Penalty.L1Ratio)/2)
			if math.Abs(i-math.Round(i))+math.Abs(j-math.Round(j)) > 1e-6 || min(i, j) < -3.1 || max(i, j) > 5.1 {
				t.Errorf("λ1 = 10^%v and λ2 = 10^%v", i, j)
			}
			pairs[[2]int{int(math.Round(i)), int(math.Round(j))}]++
		}
	}
	if len(pairs) != 9*9 {
		t.Errorf("%d pairs", len(pairs))
	}
}

func TestTheMeasuredGapIsTheSolvers(t *testing.T) {
	problem, err := (&lab{threads: 1}).cgProblem(t.Context(), 40, 1)
	if err != nil {
		t.Fatal(err)
	}
	fit, err := problem.fitter(cgI, 0, 10).Fit(t.Context(), problem.radius)
	if err != nil {
		t.Fatal(err)
	}
	gap, excess := problem.measure(coefficients(fit))
	if math.Abs(gap/(fit.Gap.Value*fit.Objective)-1)+math.Abs((excess+problem.optimum)/fit.Objective-1) > 1e-9 {
		t.Errorf("gap %v and error %v, for %+v", gap, excess, fit)
	}
}

func TestFitsThatFallShortAreTold(t *testing.T) {
	settings := with(asGiven, penalty.Spec{Name: "lasso"}).Settings()
	var l lab
	l.count(nil)
	budgeted := &model.Fit{Settings: settings, Stop: algos.IterationLimit}
	budgeted.Settings.Limits.MaxIterations = 10
	l.count(budgeted)
	if warnings, ok := Shortfalls([]Result{{Fits: l.tally}}); !ok || len(warnings) != 1 || !strings.HasPrefix(warnings[0], "1 of 2 fits") {
		t.Errorf("at a budget: %v, %v", warnings, ok)
	}
	l.count(&model.Fit{Settings: settings, Stop: algos.Stalled, Strength: 1e-15, Gap: model.Gap{Value: 0.5}})
	l.count(&model.Fit{Settings: settings, Stop: algos.IterationLimit, Gap: model.Gap{Value: 0.1}})
	if warnings, ok := Shortfalls([]Result{{Fits: l.tally}}); ok || !strings.HasPrefix(warnings[0], "2 of 4 fits did not converge; at worst, lasso at alpha 1e-15 has a gap of 0.5") {
		t.Errorf("stalled: %v, %v", warnings, ok)
	}
}
