package hessian

import (
	"math"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// Hessian is the Hessian H of a loss on the features of a working set, in the order of the set.
type Hessian interface {
	// Apply sets dst = Hv.
	Apply(dst, v []float64)
	// Approximate is a quicker Apply, whose relative error is about Accuracy.
	Approximate(dst, v []float64)
	Accuracy() float64
	// Reduce writes QᵀHQ, the Hessian in the clusters' magnitudes, into c, ready to be factored.
	Reduce(c *kernel.Cholesky, q *design.Clusters)
	// Factor prepares Solve for a positive shift. It reports false if rounding prevents that.
	Factor(shift float64) bool
	// Solve replaces v by (H + shift·I)⁻¹v. It is no more exact than Approximate.
	Solve(v []float64)
	// Costs estimates the work of each method, with Reduce on the given clusters.
	Costs(q *design.Clusters) Costs
}

// Costs are in units of about a nanosecond, and infinite for work that must not be attempted. They count
// operations and read no clock, so that choices based on them can be reproduced.
type Costs struct{ Apply, Approximate, Reduce, Factor, Solve float64 }

// FactorCost estimates the work of a Cholesky factorisation, in the units of Costs.
func FactorCost(size int) float64 {
	n := float64(size)
	return n * (60 + n*(0.4+n/280))
}

// solveCost estimates the work of a solve with that factor.
func solveCost(size int) float64 { return float64(size) * (8 + 0.03*float64(size)) }

// shifted is a matrix that Factor makes, with the copy of its factor that Solve uses.
type shifted struct {
	kernel.Cholesky
	single kernel.SingleFactor
}

func (s *shifted) factor() bool {
	if !s.Factor() {
		return false
	}
	s.single.Set(&s.Cholesky)
	return true
}

// mostFactored is the largest matrix that Factor makes, for the sake of memory.
const mostFactored = 1536

// WorkingSet is a changing set of features, with their Hessian. That is either a Gram matrix, whose
// products are cheap but whose upkeep is not, or the columns themselves. The set keeps account of what
// the other form would have cost, and changes to it once that would have paid for a new Gram matrix.
type WorkingSet struct {
	Hessian
	features []int
	gram     *gramBlock // nil while the columns are in use
	// cross sets rows[k][i] to the Hessian's entry for features[first+k] and features[i], for
	// i ≤ first+k. It may write up to batchSize entries further.
	cross   func(rows [][]float64, features []int, first int)
	columns *columnBlock // nil if the set came FromMatrix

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
	columns, gram := newColumnBlock(z, classes, curvature), newGramBlock(z.Threads())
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
	changed := len(remove)+len(add) > 0
	if w.columns != nil {
		if changed {
			w.columns.on(w.features)
		}
		switch gram := w.prefersGram(len(add)); {
		case gram && w.gram == nil:
			w.gram, remove, first, changed = newGramBlock(w.columns.z.Threads()), nil, 0, true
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

// Reconsider changes to a Gram matrix if the products with the columns have by now paid for one, and reports
// whether it did. It serves a solve that runs long between two calls of Change.
func (w *WorkingSet) Reconsider() bool {
	if w.gram != nil {
		return false
	}
	w.Change(nil, nil)
	return w.gram != nil
}

// ExpectReduce tells the set that it will mostly be asked to Reduce, which the columns can do only for few
// clusters. It then has a Gram matrix whenever that is not far larger than the columns.
func (w *WorkingSet) ExpectReduce() { w.reduces = true }

// prefersGram settles the account, with the upkeep that some added features would take, and reports
// whether to go on with a Gram matrix.
func (w *WorkingSet) prefersGram(added int) bool {
	size, none := len(w.features), new(design.Clusters)
	gram, columns, building := gramCosts(size, none), w.columns.Costs(none), w.columns.gramCost()
	kept := 1 - float64(added)/float64(max(size, 1))
	upkeep := (1 - kept*kept + w.used.refresh) * building
	excess := w.used.total(gram) + upkeep - w.used.total(columns)
	w.used = calls{}
	if w.gram == nil {
		excess = -excess
	}
	w.regret = max(w.regret+excess, 0)
	switch {
	case w.reduces:
		return w.columns.fitsGram() && size*size <= max(12*w.columns.dense+200*w.columns.sparse, 256*256)
	case size <= 128 || columns.Approximate > 30*gram.Approximate && w.columns.fitsGram():
		w.regret = 0
		return true
	case !w.columns.fitsGram():
		w.regret = 0
		return false
	case w.regret > building:
		w.regret = 0
		return w.gram == nil
	}
	return w.gram != nil
}

// calls counts the uses of a working set.
type calls struct{ apply, approximate, factor, solve, refresh float64 }

// total returns the cost of the calls, but for the refreshes. Where there can be no Solve, a few
// products would have stood in for each.
func (c calls) total(each Costs) float64 {
	sum := c.apply*each.Apply + c.approximate*each.Approximate
	instead := 4 * c.solve * each.Approximate
	if math.IsInf(each.Factor, 1) {
		return sum + instead
	}
	return sum + min(c.factor*each.Factor+c.solve*each.Solve, instead)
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
