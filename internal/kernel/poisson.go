package kernel

import "math"

// PoissonLosses sets dst[i] = e^η − yη − y + y·log y, for y = y[i] and η = eta[i]. Beyond the limit,
// e^η gives way to its tangent. logY holds the logarithms of y, and may be dst.
func PoissonLosses(dst, y, logY, eta []float64, limit float64) {
	poissonLosses(dst[:len(y)], y, logY, eta, limit)
}

func poissonLossesGo(dst, y, logY, eta []float64, limit float64) {
	for i := range dst {
		within, tangent := min(eta[i], limit), 1+max(eta[i]-limit, 0)
		if y[i] == 0 {
			dst[i] = math.Exp(within) * tangent
			continue
		}
		d := within - logY[i] // in terms of log(μ/y), large counts cancel no digits
		dst[i] = y[i] * (math.Expm1(d)*tangent - d)
	}
}

// PoissonResiduals sets mean[i] = e^min(eta[i], limit) and residual[i] = w[i]·(y[i] − mean[i]).
func PoissonResiduals(residual, mean, y, w, eta []float64, limit float64) {
	poissonResiduals(residual[:len(y)], mean, y, w, eta, limit)
}

func poissonResidualsGo(residual, mean, y, w, eta []float64, limit float64) {
	for i := range residual {
		mean[i] = math.Exp(min(eta[i], limit))
		residual[i] = w[i] * (y[i] - mean[i])
	}
}
