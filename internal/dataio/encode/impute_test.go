package encode

import (
	"math"
	"slices"
	"testing"
)

func TestMeanKeepsConstantsAndRange(t *testing.T) {
	for _, value := range []float64{0.1, 1e9 + 0.1, -1.7e308} {
		if got := mean(slices.Repeat([]float64{value}, 1001), nil, nil); got != value {
			t.Errorf("the mean of %g repeated is %g", value, got)
		}
	}
	if got := mean([]float64{1.5e308, -1.5e308}, nil, nil); got != 0 {
		t.Errorf("the mean of opposites is %g", got)
	}
}

func TestWeightedMeanKeepsItsRange(t *testing.T) {
	for _, c := range []struct {
		values, weights []float64
		want            float64
	}{
		{[]float64{1.5e308, -1.5e308}, []float64{maxWeight, maxWeight}, 0},
		{[]float64{1, 3}, []float64{5e-324, 5e-324}, 2},
		{[]float64{1e30, 2, math.NaN()}, []float64{1e-60, 1, maxWeight}, 2},
	} {
		if got := mean(c.values, c.weights, nil); got != c.want {
			t.Errorf("%+v: got %g", c, got)
		}
	}
}
