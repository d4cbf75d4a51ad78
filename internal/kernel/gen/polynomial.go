package main

import "math/big"

// economize lowers a polynomial to a degree, with little change on [−radius, radius]. It cancels
// each higher power with a multiple of the Chebyshev polynomial of that degree, which is the smallest
// there of all that would. Coefficients are listed from the constant term up.
func economize(coefficients []*big.Rat, degree int, radius *big.Rat) []float64 {
	// chebyshev[n] is Tₙ(x/radius), by the recurrence Tₙ(t) = 2t·Tₙ₋₁(t) − Tₙ₋₂(t).
	chebyshev := [][]*big.Rat{{big.NewRat(1, 1)}, {new(big.Rat), new(big.Rat).Inv(radius)}}
	twice := new(big.Rat).Quo(big.NewRat(2, 1), radius)
	for n := 2; n < len(coefficients); n++ {
		next := []*big.Rat{new(big.Rat)}
		for _, c := range chebyshev[n-1] {
			next = append(next, new(big.Rat).Mul(twice, c))
		}
		for i, c := range chebyshev[n-2] {
			next[i].Sub(next[i], c)
		}
		chebyshev = append(chebyshev, next)
	}
	for n := len(coefficients) - 1; n > degree; n-- {
		multiple := new(big.Rat).Quo(coefficients[n], chebyshev[n][n])
		for i, c := range chebyshev[n] {
			coefficients[i].Sub(coefficients[i], new(big.Rat).Mul(multiple, c))
		}
	}
	rounded := make([]float64, degree+1)
	for i := range rounded {
		rounded[i], _ = coefficients[i].Float64()
	}
	return rounded
}

// expSeries approximates (eʳ − 1 − r)/r² = 1/2! + r/3! + … for |r| ≤ ½·log 2.
func expSeries() []float64 {
	taylor := []*big.Rat{big.NewRat(1, 2)}
	for n := int64(3); n < 20; n++ {
		taylor = append(taylor, new(big.Rat).Mul(taylor[n-3], big.NewRat(1, n)))
	}
	return economize(taylor, 9, big.NewRat(3466, 10000))
}

// logSeries approximates (2·artanh s − 2s)/s³ = 2/3 + 2s²/5 + … for |s| ≤ 3 − 2√2. It is a
// polynomial in s².
func logSeries() (even []float64) {
	var taylor []*big.Rat
	for n := int64(3); n < 32; n += 2 {
		taylor = append(taylor, big.NewRat(2, n), new(big.Rat))
	}
	for i, c := range economize(taylor, 12, big.NewRat(1716, 10000)) {
		if i%2 == 0 {
			even = append(even, c)
		}
	}
	return even
}

// horner evaluates a polynomial.
func horner(coefficients []float64, x *expr) *expr {
	if len(coefficients) == 1 {
		return num(coefficients[0])
	}
	return horner(coefficients[1:], x).timesPlus(x, num(coefficients[0]))
}
