package loss

import "math"

// Name names a loss.
type Name string

// The losses.
const (
	Squared     Name = "squared"
	Logistic    Name = "logistic"
	Poisson     Name = "poisson"
	Multinomial Name = "multinomial"
)

// Names lists the losses.
var Names = []Name{Squared, Logistic, Poisson, Multinomial}

// Classifies reports whether the response is a class, counted from 0.
func (n Name) Classifies() bool { return n == Logistic || n == Multinomial }

// maxLog is where the Poisson mean stops growing, far above any count that is
// accepted. The loss goes on along its tangent, and so stays convex and finite.
const maxLog = 200

// Mean sets mean to the expected response at one row's linear predictors: a
// number, or a probability for each predictor.
func (n Name) Mean(mean, eta []float64) {
	switch n {
	case Squared:
		mean[0] = eta[0]
	case Logistic:
		mean[0], _ = sigmoid(eta[0])
	case Poisson:
		mean[0] = math.Exp(eta[0])
	case Multinomial:
		softmax(mean, eta)
	}
}

// HalfDeviance is one row's loss.
func (n Name) HalfDeviance(y float64, eta []float64) float64 {
	switch n {
	case Logistic:
		margin := (2*y - 1) * eta[0]
		return math.Log1p(math.Exp(-math.Abs(margin))) + max(-margin, 0)
	case Poisson:
		within, beyond := min(eta[0], maxLog), max(eta[0]-maxLog, 0)
		if y == 0 {
			return math.Exp(within) * (1 + beyond)
		}
		// In terms of log(μ/y), so that large counts cancel no digits.
		d := within - math.Log(y)
		return y * (math.Expm1(d)*(1+beyond) - d)
	case Multinomial:
		top, rest := spread(eta)
		return math.Log1p(rest) + (eta[top] - eta[int(y)])
	default:
		return (y - eta[0]) * (y - eta[0]) / 2
	}
}

// sigmoid returns the probabilities of 1 and of 0, each to full precision.
func sigmoid(eta float64) (one, zero float64) {
	e := math.Exp(-math.Abs(eta))
	likely := 1 / (1 + e)
	if eta < 0 {
		return e * likely, likely
	}
	return likely, e * likely
}

// spread returns the largest predictor's class, and the others' odds against it.
func spread(eta []float64) (top int, rest float64) {
	for k, x := range eta {
		if x > eta[top] {
			top = k
		}
	}
	for k, x := range eta {
		if k != top {
			rest += math.Exp(x - eta[top])
		}
	}
	return top, rest
}

func softmax(mean, eta []float64) {
	top, total := math.Inf(-1), 0.0
	for _, x := range eta {
		top = max(top, x)
	}
	for k, x := range eta {
		mean[k] = math.Exp(x - top)
		total += mean[k]
	}
	for k := range mean {
		mean[k] /= total
	}
}
