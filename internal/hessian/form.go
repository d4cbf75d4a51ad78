package hessian

import (
	"math"

	"owlreg/internal/design"
)

// ExpectReduce tells the set that it will mostly be asked to Reduce, which the columns can do only for few
// clusters. It then has a Gram matrix whenever that is not far larger than the columns.
func (w *WorkingSet) ExpectReduce() { w.reduces = true }

// prefersGram settles the account, with the upkeep that some added features would take, and reports
// whether to go on with a Gram matrix.
func (w *WorkingSet) prefersGram(added int) bool {
	size, none := len(w.features), new(design.Clusters)
	gram, columns, building := gramCosts(size, w.columns.z.Bulk(), none), w.columns.Costs(none), w.columns.gramCost()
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
	case size <= 128 || columns.Approximate > 30*gram.Approximate && w.columns.fitsGram() && !w.columns.z.Packed():
		w.regret = 0
		return true
	case !w.columns.fitsGram():
		w.regret = 0
		return false
	case w.regret > building, w.gram != nil && w.regret > building/4: // The upkeep of a growing set never passes one building.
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
