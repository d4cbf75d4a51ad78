package loss

import (
	"math"

	"owlreg/internal/kernel"
)

// Poisson is Poisson regression: a row's loss is e^η − yη − y + y·log y.
var Poisson = &Family{
	Name: "poisson", Response: Count, RowBytes: 130,
	OffsetScale: "a logarithm: give the log of an exposure", Likelihood: poisson{},
}

type poisson struct{ independent }

// maxLog is where a solver's Poisson mean stops growing, far above any count that is
// accepted. The loss goes on along its tangent, and so stays convex and finite.
const maxLog = 200

func (p poisson) Value(r *Rows, eta [][]float64) float64 { return r.meanOver(eta, p.HalfDeviances) }

func (poisson) Differentiate(r *Rows) {
	eta, residual, mean := r.eta[0], r.residual[0], r.variance[0]
	r.each(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			mean[i] = math.Exp(min(eta[i], maxLog))
			residual[i] = r.weights[i] * (r.y[i] - mean[i])
		}
	})
}

func (poisson) Depletion(r *Rows, move [][]float64) (largest float64) {
	for i, x := range move[0] {
		if r.weights[i] > 0 {
			largest = max(largest, -x)
		}
	}
	return largest
}

func (poisson) Predict(eta [][]float64) [][]float64 {
	mean := vectors(1, len(eta[0]))
	for i, x := range eta[0] {
		mean[0][i] = math.Exp(x)
	}
	return mean
}

func (poisson) HalfDeviances(dst, y []float64, eta [][]float64) {
	for i, x := range eta[0] {
		within, beyond := min(x, maxLog), max(x-maxLog, 0)
		if y[i] == 0 {
			dst[i] = math.Exp(within) * (1 + beyond)
			continue
		}
		d := within - math.Log(y[i]) // in terms of log(μ/y), large counts cancel no digits
		dst[i] = y[i] * (math.Expm1(d)*(1+beyond) - d)
	}
}

// exponential is a Likelihood whose mean is e^η. From far above its optimum, a Newton step
// lowers η by only 1.
type exponential interface {
	// interceptShift returns the change that makes the intercept the best, or 0 if it is near that.
	interceptShift(r *Rows) float64
	// beyondTangent returns what the true loss at some predictors has over the Value.
	beyondTangent(r *Rows, eta [][]float64) float64
}

func (poisson) interceptShift(r *Rows) float64 {
	observed, expected := kernel.Dot(r.weights, r.y), kernel.Dot(r.weights, r.variance[0])
	if expected < 2*observed && expected > observed/2 {
		return 0
	}
	// The means are summed relative to the largest, which may itself overflow.
	top, relative := math.Inf(-1), 0.0
	for i, eta := range r.eta[0] {
		if r.weights[i] > 0 {
			top = max(top, eta)
		}
	}
	for i, eta := range r.eta[0] {
		if r.weights[i] > 0 {
			relative += r.weights[i] * math.Exp(eta-top)
		}
	}
	return math.Log(observed/relative) - top
}

func (poisson) beyondTangent(r *Rows, eta [][]float64) (sum float64) {
	for i, x := range eta[0] {
		if x > maxLog && r.weights[i] > 0 {
			sum += r.weights[i] * (math.Exp(x) - math.Exp(maxLog)*(1+x-maxLog))
		}
	}
	return sum
}
