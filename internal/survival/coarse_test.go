package survival_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/survival"
)

// A coarse baseline agrees with the exact one at its own times, has five events or more between them, and lies between
// those values elsewhere.
func TestACoarseBaselineSpansSeveralEvents(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 5))
	for trial := range 50 {
		times, eta := &survival.Times{}, make([]float64, 12+rng.IntN(80))
		for i := range eta {
			eta[i] = rng.NormFloat64()
			stop := rng.ExpFloat64() * math.Exp(-eta[i])
			if trial%2 == 1 {
				stop = math.Ceil(4 * stop)
			}
			times.Stop, times.Event = append(times.Stop, stop), append(times.Event, i < 6 || rng.IntN(3) > 0)
		}
		baselines := survival.Baselines(times, nil, survival.Breslow, eta, 1)
		exact := baselines[0]
		survival.Coarsen(baselines, times, nil)
		coarse, before, higher := baselines[0], 0.0, 1.0
		if err := coarse.Validate(); err != nil {
			t.Fatal(err)
		}
		for _, knot := range coarse.Times {
			events := 0
			for i, stop := range times.Stop {
				if times.Event[i] && stop > before && stop <= knot {
					events++
				}
			}
			got, _ := coarse.Survival(knot, 0)
			want, _ := exact.Survival(knot, 0)
			wantNear(t, "the survival at a step", got, want, 1e-12)
			middle, _ := coarse.Survival((before+knot)/2, 0)
			wantNear(t, "the survival half way", middle, math.Sqrt(higher*want), 1e-12)
			if isOwn := trial%2 == 0 && knot < coarse.End && slices.Contains(times.Stop, knot); events < 5 || isOwn {
				t.Errorf("trial %d: the step to %v has %d events", trial, knot, events)
			}
			before, higher = knot, want
		}
	}
}

func TestOnlyRoundingMakesTies(t *testing.T) {
	entry, exit := 61.3, 63.4
	times := &survival.Times{Stop: []float64{2.1, exit - entry, 2.1001, 1.7e9, 1.7e9 + 1}}
	if !times.TieRounded() || times.Stop[0] != times.Stop[1] || len(slices.Compact(times.Stop)) != 4 {
		t.Errorf("got %v", times.Stop)
	}
}
