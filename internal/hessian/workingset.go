package hessian

import "owlreg/internal/design"

// WorkingSet is a changing set of features, with their Hessian. That is either a Gram matrix, whose
// products are cheap but whose upkeep is not, or the columns themselves. The set keeps account of what
// the other form would have cost, and changes to it once that would have paid for a new Gram matrix.
type WorkingSet struct {
	Hessian
	features []int
	gram     *gramBlock // nil while the columns are in use
	// cross sets rows[k][i] to the Hessian's entry for features[first+k] and features[i], for
	// i ≤ first+k. It may write up to batchSize entries further.
	cross    func(rows [][]float64, features []int, first int)
	columns  *columnBlock // nil if the set came FromMatrix
	repeated *repeated    // nil unless the set came from Repeated, whose gram is that of one predictor

	// shift is that of the last Factor, or 0 if the Hessian has changed since.
	shift float64
	// used counts the calls since the last Change. regret is how much more the calls before it have cost
	// than they would have in the other form.
	used    calls
	regret  float64
	reduces bool // see ExpectReduce
}

// FromColumns returns an empty working set of a model with one vector of coefficients for each
// class. With p columns in z, its feature k·p + j is column j in class k.
func FromColumns(z *design.Scaled, classes int, curvature OfPredictors) *WorkingSet {
	columns, gram := newColumnBlock(z, classes, curvature), newGramBlock(z.Threads(), z.Bulk())
	return &WorkingSet{Hessian: gram, gram: gram, cross: columns.cross, columns: columns}
}

// FromMatrix returns an empty working set whose Hessian is part of a symmetric matrix of all the features.
func FromMatrix(whole [][]float64) *WorkingSet {
	gram := newGramBlock(1, 0)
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

// HasGram reports whether the Hessian is a Gram matrix. If not, Apply costs as much as a pass over the rows.
func (w *WorkingSet) HasGram() bool { return w.gram != nil }

// Apply implements Hessian.
func (w *WorkingSet) Apply(dst, v []float64) {
	w.used.apply++
	w.Hessian.Apply(dst, v)
}

// Approximate implements Hessian.
func (w *WorkingSet) Approximate(dst, v []float64) {
	w.used.approximate++
	w.Hessian.Approximate(dst, v)
}

// Solve implements Hessian.
func (w *WorkingSet) Solve(v []float64) {
	w.used.solve++
	w.Hessian.Solve(v)
}

// HasFactor reports whether the last factor still holds, and its shift is within a factor of 2 of this one.
func (w *WorkingSet) HasFactor(shift float64) bool { return w.shift > shift/2 && w.shift < 2*shift }

// FactorNear is Factor for a caller whom any shift will do that HasFactor accepts. It returns the shift
// that Solve will use, or 0 if rounding prevents one.
func (w *WorkingSet) FactorNear(shift float64) float64 {
	if !w.HasFactor(shift) {
		w.used.factor++
		w.shift = shift
		if !w.Factor(shift) {
			w.shift = 0
		}
	}
	return w.shift
}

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
	if w.repeated != nil {
		w.follow()
		return
	}
	changed := len(remove)+len(add) > 0
	if w.columns != nil {
		if changed {
			w.columns.on(w.features)
		}
		switch gram := w.prefersGram(len(add)); {
		case gram && w.gram == nil:
			w.gram, remove, first, changed = newGramBlock(w.columns.z.Threads(), w.columns.z.Bulk()), nil, 0, true
			w.Hessian = w.gram
		case !gram && w.gram != nil:
			w.gram, w.Hessian, changed = nil, w.columns, true
		}
	}
	if !changed {
		return
	}
	w.shift = 0
	if w.gram != nil {
		w.gram.remove(remove)
		w.cross(w.gram.grow(len(w.features)-first), w.features, first)
		w.gram.update(remove, first)
	}
}

// Refresh recomputes the Hessian from a new one in the predictors. The set must have come from
// FromColumns.
func (w *WorkingSet) Refresh(curvature OfPredictors) {
	w.columns.curvature, w.shift = curvature, 0
	if w.gram != nil {
		w.used.refresh++
		w.cross(w.gram.rows[:w.gram.size], w.features, 0)
		w.gram.update(nil, 0)
	}
}

// PassCost estimates the work of one evaluation of a non-quadratic loss on the set, in the units of Costs.
// The set must have come from FromColumns.
func (w *WorkingSet) PassCost() float64 {
	b := w.columns
	return 0.2*float64(b.dense) + float64(b.sparse) + 6*float64(b.stackLength())
}

// RefreshCost estimates the work of Refresh, in the units of Costs.
func (w *WorkingSet) RefreshCost() float64 {
	if w.gram == nil {
		return 0
	}
	return w.columns.gramCost()
}
