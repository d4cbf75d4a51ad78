package kernel

import "math"

// The assembly of these functions is within 2.5 ulp of the truth over their whole range, denormals
// included. Their special cases are those of package math. dst may be x. The likelihoods
// include the formulas of expm1 and log1p, which are kernels of their own so that their accuracy can be tested.

// Exp sets dst[i] = e^x[i].
func Exp(dst, x []float64) { exp(dst[:len(x)], x) }

// Log sets dst[i] = log x[i].
func Log(dst, x []float64) { log(dst[:len(x)], x) }

func expGo(dst, x []float64) {
	for i := range dst {
		dst[i] = math.Exp(x[i])
	}
}

func expm1Go(dst, x []float64) {
	for i := range dst {
		dst[i] = math.Expm1(x[i])
	}
}

func logGo(dst, x []float64) {
	for i := range dst {
		dst[i] = math.Log(x[i])
	}
}

func log1pGo(dst, x []float64) {
	for i := range dst {
		dst[i] = math.Log1p(x[i])
	}
}
