package algos

import (
	"math"
	"testing"
)

// On a linear map of few dimensions, mixing is GMRES, and so ends. The plain steps here would take thousands.
func TestAndersonFindsTheFixedPointOfALinearMap(t *testing.T) {
	rates, fixed := []float64{0.001, 0.01, 0.1, 0.5, 1.5}, []float64{1, -2, 3, -4, 5}
	var a anderson
	a.reset(len(fixed))
	s, r := make([]float64, len(fixed)), make([]float64, len(fixed))
	for range 30 {
		for i, rate := range rates {
			r[i] = rate * (fixed[i] - s[i])
		}
		a.advance(s, r)
	}
	for i, want := range fixed {
		if !(math.Abs(s[i]-want) < 1e-3) {
			t.Fatalf("the iterate is %v", s)
		}
	}
}
