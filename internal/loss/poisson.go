package loss

import (
	"math"

	"owlreg/internal/kernel"
)

// Poisson is Poisson regression: a row's loss is e^η − yη − y + y·log y.
var Poisson = &Family{
	Name: "poisson", Response: Count, Independent: true, RowBytes: 130,
	OffsetScale: "a logarithm: give the log of an exposure", Likelihood: poisson{},
}

type poisson struct{ independent }

// maxLog is where a solver's Poisson mean stops growing, far above any count that is
// accepted. The loss goes on along its tangent, and so stays convex and finite.
const maxLog = 200

func (poisson) Value(r *Rows, eta [][]float64) float64 {
	if r.logY == nil {
		r.logY = kernel.Aligned[float64](len(r.y))
		kernel.Log(r.logY, r.y)
	}
	return r.sum(func(lo, hi int) float64 {
		var losses [block]float64
		kernel.PoissonLosses(losses[:], r.y[lo:hi], r.logY[lo:hi], eta[0][lo:hi], maxLog)
		return kernel.WeightedSum(r.weights[lo:hi], losses[:])
	})
}

func (poisson) Differentiate(r *Rows) {
	r.each(func(lo, hi int) {
		kernel.PoissonResiduals(r.residual[0][lo:hi], r.variance[0][lo:hi], r.y[lo:hi], r.weights[lo:hi], r.eta[0][lo:hi], maxLog)
	})
}

func (poisson) Depletion(r *Rows, move [][]float64) float64 {
	return kernel.LargestFall(r.weights, move[0])
}

func (poisson) Predict(eta [][]float64) [][]float64 {
	mean := vectors(1, len(eta[0]))
	kernel.Exp(mean[0], eta[0])
	return mean
}

func (poisson) HalfDeviances(dst, y []float64, eta [][]float64) {
	var logY [block]float64
	for lo := 0; lo < len(eta[0]); lo += block {
		hi := min(lo+block, len(eta[0]))
		kernel.Log(logY[:], y[lo:hi])
		kernel.PoissonLosses(dst[lo:hi], y[lo:hi], logY[:], eta[0][lo:hi], maxLog)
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
