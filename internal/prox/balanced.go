package prox

import "math"

// Balanced is the prox of a penalty h whose coefficients lie on very different scales. It
// works on u, where the penalty's own coefficient j is balance[j]·u[j]. The columns that go
// with u have like lengths, so one step size suits them all.
type Balanced interface {
	// Apply sets dst to argmin ½‖u − v‖² + t·h(balance∘u). Each balance is a power of two,
	// so that ties survive the conversion.
	Apply(dst, v, balance []float64, t float64)
	// Jacobian is the derivative of the last Apply.
	Jacobian(j *Jacobian)
}

// BalancedNorm is a Balanced prox whose penalty is a norm, or half its square.
type BalancedNorm interface {
	Balanced
	// Norm returns the norm of the last result. It sets pull to the gradient of h in u,
	// along the directions in which that result is free to move.
	Norm(pull []float64) float64
}

// BalancedElasticNet is ElasticNet as a Balanced prox.
type BalancedElasticNet struct {
	// L1Ratio is ρ, in [0, 1].
	L1Ratio float64

	jacobian Jacobian
}

// Apply implements Balanced.
func (e *BalancedElasticNet) Apply(dst, v, balance []float64, t float64) {
	e.jacobian.Reset()
	for i, x := range v {
		dst[i] = 0
		if excess := math.Abs(x) - t*e.L1Ratio*balance[i]; excess > 0 {
			slope := 1 / (1 + t*(1-e.L1Ratio)*balance[i]*balance[i])
			dst[i] = math.Copysign(excess*slope, x)
			e.jacobian.Clusters.Add(i, math.Sqrt(slope))
			e.jacobian.Clusters.Close()
		}
	}
}

// Jacobian implements Balanced.
func (e *BalancedElasticNet) Jacobian(j *Jacobian) { j.set(&e.jacobian) }
