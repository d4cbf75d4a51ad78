package loss

import (
	"slices"

	"owlreg/internal/kernel"
)

// rowHessian is the Hessian D of the loss in the linear predictors, less what the free
// columns F absorb: D − DF(FᵀDF)⁻¹FᵀD.
type rowHessian struct {
	family *Family
	rows   *Rows
	basis  [][]float64 // F
	factor kernel.Cholesky
}

// weigh sets dst = D·src.
func (h *rowHessian) weigh(dst, src [][]float64) { h.family.Curve(dst, h.rows, src) }

// correlate sets dst = Fᵀv. Free parameter k·len(basis) + a is column a in class k.
func (h *rowHessian) correlate(dst []float64, v [][]float64) {
	for k, vector := range v {
		for a, column := range h.basis {
			dst[k*len(h.basis)+a] = kernel.Dot(column, vector)
		}
	}
}

// add adds scale·F·free to v.
func (h *rowHessian) add(v [][]float64, scale float64, free []float64) {
	for k, vector := range v {
		for a, column := range h.basis {
			kernel.Axpy(vector, scale*free[k*len(h.basis)+a], column)
		}
	}
}

// prepare factors FᵀDF, with the damping added to its diagonal. It overwrites two scratch
// vectors for each class. It reports false if the matrix has overflowed, and then leaves
// the factor of the identity.
func (h *rowHessian) prepare(src, dst [][]float64, damping float64) bool {
	u, size := len(h.basis), len(h.basis)*len(src)
	matrix := make([]float64, size*size)
	for f := range size {
		for _, vector := range src {
			clear(vector)
		}
		copy(src[f/u], h.basis[f%u])
		h.weigh(dst, src)
		h.correlate(matrix[f*size:], dst)
	}
	// Adding one number to every class's predictor changes nothing. A term that
	// resists just that makes the matrix regular, and leaves the steps as they are.
	for a := 0; a < u && h.family.PerClass && len(src) > 1; a++ {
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
		h.factor.Reset(size)
		for f := range size {
			row := h.factor.Row(f)
			copy(row, matrix[f*size+f:])
			row[0] += ridge*row[0] + damping + 1e-200
		}
		if h.factor.Factor() {
			return true
		}
	}
	h.factor.Reset(size)
	for f := range size {
		clear(h.factor.Row(f))
		h.factor.Row(f)[0] = 1
	}
	h.factor.Factor()
	return false
}

// Apply sets dst to the Hessian times src. It takes from src what the free columns absorb.
func (h *rowHessian) Apply(dst, src [][]float64) {
	h.weigh(dst, src)
	if len(h.basis) == 0 {
		return
	}
	free := make([]float64, len(h.basis)*len(src))
	h.correlate(free, dst)
	h.factor.Solve(free)
	h.add(src, -1, free)
	h.weigh(dst, src)
}

// frozen returns a copy that later evaluations do not change.
func (h *rowHessian) frozen(src, dst [][]float64) *rowHessian {
	out := &rowHessian{family: h.family, rows: &Rows{weights: h.rows.weights}, basis: h.basis}
	if !h.family.Quadratic {
		for _, variance := range h.rows.variance {
			out.rows.variance = append(out.rows.variance, slices.Clone(variance))
		}
	}
	out.prepare(src, dst, 0) // it fails only where the loss has reported no dual point
	return out
}
