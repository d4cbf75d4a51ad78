package loss

import (
	"slices"

	"owlreg/internal/kernel"
)

// metric is the Hessian D of the loss in the linear predictors, less what the free
// columns F absorb: D − DF(FᵀDF)⁻¹FᵀD. It implements design.Metric.
type metric struct {
	weights  []float64
	variance [][]float64 // as in rows; nil for Squared
	basis    [][]float64 // F
	factor   kernel.Cholesky
}

// weigh sets dst = D·src.
func (m *metric) weigh(dst, src [][]float64) {
	switch len(m.variance) {
	case 0:
		kernel.Standardize(dst[0], src[0], 0, 1, m.weights)
	case 1:
		kernel.Standardize(dst[0], src[0], 0, 1, m.weights)
		kernel.Standardize(dst[0], dst[0], 0, 1, m.variance[0])
	default:
		// A row's D is diag(μ) − μμᵀ. Measuring src from the likeliest class keeps the digits
		// of a probability that rounds to 1.
		for i, w := range m.weights {
			likeliest, origin := 0.0, 0.0
			for k, probability := range m.variance {
				if probability[i] > likeliest {
					likeliest, origin = probability[i], src[k][i]
				}
			}
			mean := 0.0
			for k, probability := range m.variance {
				mean += probability[i] * (src[k][i] - origin)
			}
			for k, probability := range m.variance {
				dst[k][i] = w * probability[i] * (src[k][i] - origin - mean)
			}
		}
	}
}

// correlate sets dst = Fᵀv. Free parameter k·len(basis) + a is column a in class k.
func (m *metric) correlate(dst []float64, v [][]float64) {
	for k, vector := range v {
		for a, column := range m.basis {
			dst[k*len(m.basis)+a] = kernel.Dot(column, vector)
		}
	}
}

// add adds scale·F·free to v.
func (m *metric) add(v [][]float64, scale float64, free []float64) {
	for k, vector := range v {
		for a, column := range m.basis {
			kernel.Axpy(vector, scale*free[k*len(m.basis)+a], column)
		}
	}
}

// prepare factors FᵀDF, with the damping added to its diagonal. It overwrites two scratch
// vectors for each class. It reports false if the matrix has overflowed, and then leaves
// the factor of the identity.
func (m *metric) prepare(src, dst [][]float64, damping float64) bool {
	u, size := len(m.basis), len(m.basis)*len(src)
	matrix := make([]float64, size*size)
	for f := range size {
		for _, vector := range src {
			clear(vector)
		}
		copy(src[f/u], m.basis[f%u])
		m.weigh(dst, src)
		m.correlate(matrix[f*size:], dst)
	}
	// Adding one number to every class's predictor changes nothing. A term that
	// resists just that makes the matrix regular, and leaves the steps as they are.
	for a := 0; a < u && len(src) > 1; a++ {
		pin := 0.0
		for f := a; f < size; f += u {
			pin += matrix[f*size+f] / float64(len(src)*len(src))
		}
		for f := a; f < size; f += u {
			for g := a; g < size; g += u {
				matrix[f*size+g] += pin
			}
		}
	}
	for ridge := 1e-15; ridge < 1e3; ridge *= 1000 {
		m.factor.Reset(size)
		for f := range size {
			row := m.factor.Row(f)
			copy(row, matrix[f*size+f:])
			row[0] += ridge*row[0] + damping + 1e-200
		}
		if m.factor.Factor() {
			return true
		}
	}
	m.factor.Reset(size)
	for f := range size {
		clear(m.factor.Row(f))
		m.factor.Row(f)[0] = 1
	}
	m.factor.Factor()
	return false
}

// Apply implements design.Metric.
func (m *metric) Apply(dst, src [][]float64) {
	if m.weigh(dst, src); len(m.basis) == 0 {
		return
	}
	free := make([]float64, len(m.basis)*len(src))
	m.correlate(free, dst)
	m.factor.Solve(free)
	m.add(src, -1, free)
	m.weigh(dst, src)
}

// frozen returns a copy that later evaluations do not change.
func (m *metric) frozen(src, dst [][]float64) *metric {
	out := &metric{weights: m.weights, basis: m.basis}
	for _, variance := range m.variance {
		out.variance = append(out.variance, slices.Clone(variance))
	}
	out.prepare(src, dst, 0) // it fails only where the loss has reported no dual point
	return out
}
