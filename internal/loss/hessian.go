package loss

import (
	"slices"

	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
)

// rowHessian is the Hessian D of the loss in the linear predictors, less what the free
// columns F absorb: D − DF(FᵀDF)⁻¹FᵀD. Free parameter k·basis.size() + a is column a in class k.
type rowHessian struct {
	family *Family
	rows   *Rows
	basis  *basis      // F
	system *freeSystem // FᵀDF

	described hessian.RowCurvature   // of a frozen copy, made when first asked for
	products  *hessian.ClassProducts // scratch space, which frozen copies share
}

var _ hessian.Profiled = (*rowHessian)(nil)

func newRowHessian(family *Family, rows *Rows, b *basis, classes int) *rowHessian {
	return &rowHessian{family: family, rows: rows, basis: b, system: newFreeSystem(classes, b), products: new(hessian.ClassProducts)}
}

// weigh sets dst = D·src.
func (h *rowHessian) weigh(dst, src [][]float64) { h.family.Curve(dst, h.rows, src) }

// correlate sets dst = Fᵀv.
func (h *rowHessian) correlate(dst []float64, v [][]float64) {
	for k, vector := range v {
		h.basis.correlate(dst[k*h.basis.size():], vector)
	}
}

// add adds scale·F·free to v.
func (h *rowHessian) add(v [][]float64, scale float64, free []float64) {
	for k, vector := range v {
		h.basis.add(vector, scale, free[k*h.basis.size():])
	}
}

// prepare factors FᵀDF, with the damping added to its diagonal. It overwrites two scratch
// vectors for each class. It reports false if the matrix has overflowed, and then leaves
// the factor of the identity.
func (h *rowHessian) prepare(src, dst [][]float64, damping float64) bool {
	switch {
	case h.family.Quadratic: // the basis is orthonormal
		h.system.setIdentity()
		return true
	case h.family.Independent && len(src) > 1 && h.system.levels == 0:
		h.fillByProducts(src, dst)
	default:
		h.fillByColumns(src, dst)
	}
	if h.family.PerClass && len(src) > 1 {
		h.system.pin()
	}
	for share := 1e-15; share < 1e3; share *= 1000 {
		if h.system.factor(share, damping) {
			return true
		}
	}
	h.system.setIdentity()
	return false
}

// fillByColumns sets FᵀDF from the products of D with each dense column in each class, and with the sum
// of the levels' columns, which share no rows.
func (h *rowHessian) fillByColumns(src, dst [][]float64) {
	s, each := h.system, h.basis.size()
	products := make([]float64, s.classes*each)
	multiply := func(class int, column []float64) {
		alone := slices.Clone(src)
		alone[class] = column
		h.weigh(dst, alone)
		h.correlate(products, dst)
	}
	for k := 0; k < s.classes && s.classes > 1; k++ {
		clear(src[k])
	}
	for k := range s.classes {
		for a, column := range h.basis.dense {
			multiply(k, column)
			for j := range s.classes {
				copy(s.among[k*s.dense+a][j*s.dense:], products[j*each+s.levels:][:s.dense])
				for level, coupling := range s.coupling {
					coupling[j][k*s.dense+a] = products[j*each+level]
				}
			}
		}
		if s.levels == 0 {
			continue
		}
		clear(src[k])
		h.basis.levels.add(src[k], 1, slices.Repeat([]float64{1}, s.levels))
		multiply(k, src[k])
		clear(src[k])
		for level, block := range s.within {
			for j := range s.classes {
				block[k*s.classes+j] = products[j*each+level]
			}
		}
	}
}

// fillByProducts sets FᵀDF for several classes and no levels.
func (h *rowHessian) fillByProducts(diagonal, shared [][]float64) {
	d, each := hessian.RowCurvature{Diagonal: diagonal, Shared: shared}, h.basis.size()
	h.describe(d)
	x := hessian.Columns{Read: func(dst []float64, f, lo int) { h.basis.column(dst, f%each, lo) }}
	for f := range h.system.among {
		x.Classes = append(x.Classes, f/each)
	}
	h.products.Fill(h.system.among, d, x, 0, h.rows.threads)
}

// describe fills in the vectors of D for several classes.
func (h *rowHessian) describe(d hessian.RowCurvature) {
	r := h.rows
	r.each(func(lo, hi int) {
		// 1 − μ is summed from the classes before and after, which keeps its digits where μ rounds to 1.
		var space [block]float64
		others := space[:hi-lo]
		for k, probability := range r.variance {
			copy(d.Diagonal[k][lo:], others)
			kernel.Axpy(others, 1, probability[lo:hi])
		}
		clear(others)
		for k, probability := range slices.Backward(r.variance) {
			diagonal := d.Diagonal[k][lo:hi]
			kernel.Axpy(diagonal, 1, others)
			kernel.Weigh(diagonal, diagonal, r.weights[lo:hi], probability[lo:hi])
			kernel.Axpy(others, 1, probability[lo:hi])
			kernel.Standardize(d.Shared[k][lo:], probability[lo:hi], 0, 1, r.roots[lo:])
		}
	})
}

// RowCurvature implements hessian.Profiled.
func (h *rowHessian) RowCurvature() hessian.RowCurvature {
	r, classes := h.rows, h.system.classes
	if h.described.Diagonal != nil {
		return h.described
	}
	h.described.Diagonal = vectors(classes, len(r.weights))
	if classes == 1 {
		h.weigh(h.described.Diagonal, [][]float64{slices.Repeat([]float64{1}, len(r.weights))})
	} else {
		h.described.Shared = vectors(classes, len(r.weights))
		h.describe(h.described)
	}
	return h.described
}

// FreeColumns implements hessian.Profiled.
func (h *rowHessian) FreeColumns() int { return h.basis.size() }

// FreeColumn implements hessian.Profiled.
func (h *rowHessian) FreeColumn(dst []float64, a, lo int) { h.basis.column(dst, a, lo) }

// SolveFree implements hessian.Profiled.
func (h *rowHessian) SolveFree(v []float64) { h.system.solve(v) }

// Apply sets dst to the Hessian times src. It takes from src what the free columns absorb.
func (h *rowHessian) Apply(dst, src [][]float64) {
	h.weigh(dst, src)
	if h.basis.size() == 0 {
		return
	}
	free := make([]float64, h.basis.size()*len(src))
	h.correlate(free, dst)
	h.system.solve(free)
	h.add(src, -1, free)
	h.weigh(dst, src)
}

// frozen returns a copy that later evaluations do not change.
func (h *rowHessian) frozen(src, dst [][]float64) *rowHessian {
	out := newRowHessian(h.family, h.rows.frozen(h.family), h.basis, len(src))
	out.products = h.products
	out.prepare(src, dst, 0) // it fails only where the loss has reported no dual point
	return out
}
