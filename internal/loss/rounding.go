package loss

import (
	"math"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// Noise describes the features for the purposes of Rounding.
func (m *Profile) Noise() design.Noise {
	if m.noise.Length == nil {
		m.noise = m.z.Units().Noise(len(m.eta))
	}
	return m.noise
}

// Rounding estimates the errors of an evaluation at the listed coefficients. They come
// from the error of each linear predictor, which grows with its terms, however much of
// them cancels.
func (m *Profile) Rounding(features []int, beta []float64) design.Rounding {
	free := m.Free(features, beta)
	if m.certain || m.exact && len(m.support) == 0 {
		return design.Rounding{Variance: 1}
	}
	// terms sums the squares of the terms of a predictor, and centres those of their means.
	terms, centres := 0.0, kernel.Dot(m.levels, m.levels)
	add := func(units design.Units, j int, coefficient float64) {
		term, centre := coefficient*units.Lengths[j], coefficient*units.Centre[j]*units.Factor[j]
		terms, centres = terms+term*term, centres+centre*centre
	}
	units := m.z.Units()
	for _, f := range m.support {
		add(units, f%len(units.Lengths), m.beta[f])
	}
	for f, coefficient := range free {
		if j := f%m.width - 1; j >= 0 {
			add(m.unpenalized.Units(), j, coefficient)
		} else if !m.family.Quadratic {
			terms += coefficient * coefficient
		}
	}
	// The rows' independent errors add up in the loss by the squares of their weighted
	// residuals, whose sum is leverage.
	var squares, leverage, variance float64
	for k, residual := range m.residual {
		squares += kernel.Pearson(residual, m.weights, m.z.Ones())
		leverage += kernel.Dot(residual, residual)
		variance += kernel.Dot(m.weights, m.variance[k])
	}
	if m.family.Quadratic {
		variance = 1
	} else if m.family.Response == Time {
		variance = m.risk.current.TraceBound()
	}
	if m.offset != nil {
		_, square := kernel.Moments(m.offset, 0, m.weights)
		terms += square
	}
	const e = design.Epsilon
	sum := e * (1 + math.Sqrt(float64(units.Rows))/16) * m.loss
	return design.Rounding{
		Loss:     sum + 2*e*math.Sqrt(terms*leverage) + e*e*(terms+centres/4)*variance,
		Gradient: e * math.Sqrt(squares), Residual: math.Sqrt(squares), Variance: variance,
	}
}

// HessianProduct sets dst to the entries, for the features onto, of the Hessian at the current point
// times the vector that has the listed entries v. It multiplies by the rows, and so keeps
// the digits that a Gram matrix loses on nearly collinear columns. It returns the
// depletion of the move v: see Runaway.
func (m *Profile) HessianProduct(dst []float64, onto, features []int, v []float64) (depletion float64) {
	if m.certain {
		clear(dst)
		return 0
	}
	m.split.Reset()
	for k, f := range features {
		m.split.Add(f, 0, v[k])
	}
	move, change := m.spare[0], m.spare[1]
	m.split.Multiply(m.z, move)
	// This adds the free parameters' part to the move. Where that cancels most of it, a second
	// pass removes the rounding error of the first.
	for range 1 + min(len(m.free), 1) {
		m.hessian.Apply(change, move)
	}
	m.split.Set(onto)
	m.split.Correlate(m.z, dst, change)
	return m.family.Depletion(&m.Rows, move)
}

// LossAt is the loss of the model with these free parameters, as Free lays them out, and
// the listed coefficients. It minimises nothing, and leaves the current point alone.
func (m *Profile) LossAt(free []float64, features []int, beta []float64) float64 {
	m.split.Reset()
	for k, f := range features {
		m.split.Add(f, 0, beta[k])
	}
	eta, part := m.spare[0], m.spare[1][0]
	m.split.Multiply(m.z, eta)
	for k, vector := range eta {
		own := free[k*m.width:][:m.width]
		if m.unpenalized != nil {
			m.unpenalized.Multiply(part, m.unpenalized.All(), own[1:])
			kernel.Axpy(vector, 1, part)
		}
		if m.offset != nil {
			kernel.Axpy(vector, 1, m.offset)
		}
		intercept := own[0]
		if m.family.Quadratic {
			intercept -= m.levels[k] // as the response was centred
		}
		kernel.Axpy(vector, intercept, m.z.Ones())
	}
	value := m.family.Value(&m.Rows, eta)
	if family, ok := m.family.Likelihood.(exponential); ok {
		value += family.beyondTangent(&m.Rows, eta)
	}
	return value
}
