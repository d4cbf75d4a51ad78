package oracle

import "math"

// Family is an exponential family, whose loss is A(η) − ⟨y, η⟩ + A*(y). Here y and
// η have one entry, or one for each class.
type Family struct {
	// Mean is A's gradient, and Conjugate is A*.
	Partition func(eta []float64) float64
	Mean      func(eta []float64) []float64
	Conjugate func(mean []float64) float64
}

func xLogX(x float64) float64 {
	if x <= 0 {
		return 0
	}
	return x * math.Log(x)
}

func logSumExp(eta []float64) (sum float64) {
	top := math.Inf(-1)
	for _, x := range eta {
		top = max(top, x)
	}
	for _, x := range eta {
		sum += math.Exp(x - top)
	}
	return top + math.Log(sum)
}

// Families maps the name of each loss to its Family.
var Families = map[string]Family{
	"squared": {
		func(eta []float64) float64 { return eta[0] * eta[0] / 2 },
		func(eta []float64) []float64 { return []float64{eta[0]} },
		func(mean []float64) float64 { return mean[0] * mean[0] / 2 },
	},
	"logistic": {
		func(eta []float64) float64 { return logSumExp([]float64{0, eta[0]}) },
		func(eta []float64) []float64 { return []float64{1 / (1 + math.Exp(-eta[0]))} },
		func(mean []float64) float64 { return xLogX(mean[0]) + xLogX(1-mean[0]) },
	},
	"poisson": {
		func(eta []float64) float64 { return math.Exp(eta[0]) },
		func(eta []float64) []float64 { return []float64{math.Exp(eta[0])} },
		func(mean []float64) float64 { return xLogX(mean[0]) - mean[0] },
	},
	"multinomial": {
		logSumExp,
		func(eta []float64) (mean []float64) {
			for _, x := range eta {
				mean = append(mean, math.Exp(x-logSumExp(eta)))
			}
			return mean
		},
		func(mean []float64) (sum float64) {
			for _, x := range mean {
				sum += xLogX(x)
			}
			return sum
		},
	},
}
