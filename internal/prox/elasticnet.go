package prox

import "math"

// ElasticNet is the prox of t·(ρ‖x‖₁ + (1 − ρ)/2·‖x‖²).
type ElasticNet struct {
	// L1Ratio is ρ, in [0, 1].
	L1Ratio float64

	support []int
	slope   float64
}

// Apply sets dst to the prox of v.
func (e *ElasticNet) Apply(dst, v []float64, t float64) {
	e.support, e.slope = e.support[:0], 1/(1+t*(1-e.L1Ratio))
	for i, x := range v {
		dst[i] = 0
		if excess := math.Abs(x) - t*e.L1Ratio; excess > 0 {
			dst[i] = math.Copysign(excess*e.slope, x)
			e.support = append(e.support, i)
		}
	}
}

// Jacobian sets j to the derivative of the last prox.
func (e *ElasticNet) Jacobian(j *Jacobian) {
	j.Reset()
	for _, i := range e.support {
		j.Clusters.Add(i, math.Sqrt(e.slope))
		j.Clusters.Close()
	}
}
