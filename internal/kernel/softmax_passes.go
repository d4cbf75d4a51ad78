package kernel

import "math"

// These are the twins of the passes that softmax.go makes. Most take one class's part of a strip, and
// update what is known of each row. top is the row's largest value over the classes.

func raiseGo(top, x []float64) {
	for i := range top {
		top[i] = max(top[i], x[i])
	}
}

func invertGo(x []float64) {
	for i := range x {
		x[i] = 1 / x[i]
	}
}

// addOddsGo sets p to the class's odds against the likeliest. It adds them to the total and,
// unless the class is the observed one, to others.
func addOddsGo(p, total, others, eta, top, y []float64, class float64) {
	for i := range p {
		p[i] = math.Exp(eta[i] - top[i])
		total[i] += p[i]
		if y[i] != class {
			others[i] += p[i]
		}
	}
}

// classResidualsGo turns the odds in p into probabilities, given the inverse of their total.
func classResidualsGo(residual, p, inverse, others, y, w []float64, class float64) {
	for i := range residual {
		shortfall := -p[i]
		if y[i] == class {
			shortfall = others[i]
		}
		residual[i], p[i] = shortfall*inverse[i]*w[i], p[i]*inverse[i]
	}
}

// addRivalsGo counts the class in ties if it is at the top, and otherwise adds its odds to rivals.
// lag is how far the observed class is below the top.
func addRivalsGo(rivals, ties, lag, eta, top, y []float64, class float64) {
	for i := range rivals {
		if eta[i] == top[i] {
			ties[i]++
		} else {
			rivals[i] += math.Exp(eta[i] - top[i])
		}
		if y[i] == class {
			lag[i] = top[i] - eta[i]
		}
	}
}

func classLossesGo(dst, rivals, ties, lag []float64) {
	for i := range dst {
		dst[i] = math.Log1p(ties[i]-1+rivals[i]) + lag[i]
	}
}

// followLikeliestGo keeps in origin the x of the first class that has the top probability.
func followLikeliestGo(top, origin, p, x []float64) {
	for i := range top {
		if p[i] > top[i] {
			top[i], origin[i] = p[i], x[i]
		}
	}
}

func addDeviationsGo(mean, p, x, origin []float64) {
	for i := range mean {
		mean[i] += p[i] * (x[i] - origin[i])
	}
}

func classCurveGo(dst, p, x, origin, mean, w []float64) {
	for i := range dst {
		dst[i] = w[i] * p[i] * (x[i] - origin[i] - mean[i])
	}
}

func addMovesGo(mean, least, p, x []float64) {
	for i := range mean {
		mean[i], least[i] = mean[i]+p[i]*x[i], min(least[i], x[i])
	}
}
