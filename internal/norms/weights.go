package norms

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// CheckWeights explains why w does not define an OWL norm, or returns nil.
func CheckWeights(w []float64) error {
	for i, x := range w {
		switch {
		case math.IsNaN(x) || math.IsInf(x, 0) || x < 0:
			return fmt.Errorf("weight %d is %v, but weights must be finite and not negative", i+1, x)
		case i > 0 && x > w[i-1]:
			return fmt.Errorf("weight %d (%v) exceeds weight %d (%v), but weights must not rise", i+1, x, i, w[i-1])
		}
	}
	if len(w) == 0 || w[0] == 0 {
		return errors.New("the first weight must be positive")
	}
	return nil
}

// BH returns the Benjamini–Hochberg weights Φ⁻¹(1 − i·q/2p), for 0 < q < 1.
func BH(p int, q float64) []float64 {
	w := make([]float64, p)
	for i := range w {
		// The lower tail keeps the digits that 1 − x would lose.
		w[i] = -mathext.NormalQuantile(float64(i+1) * q / float64(2*p))
	}
	return w
}

// Gaussian returns the BH weights inflated for a Gaussian design of n rows, and
// held flat from where they would rise (Bogdan et al. 2015).
func Gaussian(p, n int, q float64) []float64 {
	w := BH(p, q)
	squares := 0.0
	for i := 1; i < p; i++ {
		squares += w[i-1] * w[i-1]
		freedom := n - (i + 1)
		w[i] *= math.Sqrt(1 + squares/float64(max(freedom, 1)))
		if freedom < 1 || w[i] > w[i-1] {
			for j := i; j < p; j++ {
				w[j] = w[i-1]
			}
			break
		}
	}
	return w
}

// OSCAR returns the weights lambda1 + lambda2·(p − i), for i from 1.
func OSCAR(p int, lambda1, lambda2 float64) []float64 {
	w := make([]float64, p)
	for i := range w {
		w[i] = lambda1 + lambda2*float64(p-1-i)
	}
	return w
}

// Lasso returns the weights of the ℓ₁ norm.
func Lasso(p int) []float64 { return slices.Repeat([]float64{1}, p) }

// LInf returns the weights of the ℓ∞ norm.
func LInf(p int) []float64 {
	w := make([]float64, p)
	w[0] = 1
	return w
}
