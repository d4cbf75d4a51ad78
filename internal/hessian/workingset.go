package hessian

import (
	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// Hessian is the Hessian H of a loss on the features of a working set, in the order of the set.
type Hessian interface {
	// Approximate is Apply to about seven digits, and may be faster.
	Approximate(dst, v []float64)
	// Apply sets dst = Hv.
	Apply(dst, v []float64)
	// Reduce writes QᵀHQ, the Hessian in the clusters' magnitudes, into c, ready to be factored.
	Reduce(c *kernel.Cholesky, q *design.Clusters)
	// Costs estimates the work of Approximate, Apply and Reduce, in units of about a nanosecond. It counts
	// operations and reads no clock, so that choices based on it can be reproduced.
	Costs(q *design.Clusters) (approximate, exact, reduce float64)
}

// WorkingSet is a changing set of features, with their Hessian. It keeps a Gram
// matrix while that is small, and afterwards multiplies by the columns themselves.
type WorkingSet struct {
	Hessian
	features []int
	gram     *gramBlock // nil once the set is too large for a Gram matrix
	// cross sets rows[k][i] to the Hessian's entry for features[first+k] and features[i], for
	// i ≤ first+k. It may write up to batchSize entries further.
	cross   func(rows [][]float64, features []int, first int)
	columns *columnBlock // nil if the set came FromMatrix
}

// FromColumns returns an empty working set of a model with one vector of coefficients for each
// class. With p columns in z, its feature k·p + j is column j in class k.
func FromColumns(z *design.Scaled, classes int, curvature OfPredictors) *WorkingSet {
	columns := &columnBlock{z: z, crosser: design.NewCrosser(z), curvature: curvature, split: design.NewSplit(len(z.All()), classes)}
	gram := newGramBlock(z.Threads())
	return &WorkingSet{Hessian: gram, gram: gram, cross: columns.cross, columns: columns}
}

// FromMatrix returns an empty working set whose Hessian is part of a symmetric matrix of all the features.
func FromMatrix(whole [][]float64) *WorkingSet {
	gram := newGramBlock(1)
	return &WorkingSet{Hessian: gram, gram: gram, cross: func(rows [][]float64, features []int, first int) {
		for k, row := range rows {
			products := whole[features[first+k]]
			for i, j := range features[:first+k+1] {
				row[i] = products[j]
			}
		}
	}}
}

// Features returns the members of the set. The result is valid until the next Change.
func (w *WorkingSet) Features() []int { return w.features }

// Change removes the members at the given rising positions, and adds features.
// It may reorder the members that stay.
func (w *WorkingSet) Change(remove, add []int) {
	for k := len(remove) - 1; k >= 0; k-- {
		last := len(w.features) - 1
		w.features[remove[k]] = w.features[last]
		w.features = w.features[:last]
	}
	first := len(w.features)
	w.features = append(w.features, add...)
	if w.gram == nil || w.columns != nil && !w.columns.suitsGram(w.features) {
		w.gram, w.Hessian = nil, w.columns.on(w.features)
		return
	}
	w.gram.remove(remove)
	w.cross(w.gram.grow(len(add)), w.features, first)
	w.gram.update(remove, first)
}

// Refresh recomputes the Hessian from a new one in the predictors. The set must have come from
// FromColumns.
func (w *WorkingSet) Refresh(curvature OfPredictors) {
	w.columns.curvature = curvature
	if w.gram != nil {
		w.cross(w.gram.rows[:w.gram.size], w.features, 0)
		w.gram.update(nil, 0)
	}
}

// PassCost estimates the work of one evaluation of a non-quadratic loss on the set, in the units of Costs.
// The set must have come from FromColumns.
func (w *WorkingSet) PassCost() float64 {
	b := w.columns
	dense, sparse := b.entriesOf(w.features)
	return 0.2*float64(dense) + float64(sparse) + 30*float64(b.stackLength())
}

// RefreshCost estimates the work of Refresh, in the units of Costs.
func (w *WorkingSet) RefreshCost() float64 {
	if w.gram == nil {
		return 0
	}
	b, size := w.columns, float64(len(w.features))
	dense, sparse := b.entriesOf(w.features)
	return size * (0.012*float64(dense) + 0.05*float64(sparse) + float64(b.z.Rows()*len(b.split.Classes)) + size)
}
