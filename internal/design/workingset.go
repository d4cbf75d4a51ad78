package design

import (
	"owlreg/internal/kernel"
)

// Hessian is H = ZᵀMZ, for a Metric M, on the features of a working set, in their order.
type Hessian interface {
	// Approximate is Apply to about seven digits, and may be faster.
	Approximate(dst, v []float64)
	// Apply sets dst = Hv.
	Apply(dst, v []float64)
	// Reduce writes QᵀHQ into c.
	Reduce(c *kernel.Cholesky, q *Clusters)
	// Costs estimates the work of the three, in units of about a nanosecond. It
	// counts operations, so that choices based on it can be reproduced.
	Costs(q *Clusters) (approximate, exact, reduce float64)
}

// WorkingSet is a changing set of features, with their Hessian. It keeps a Gram
// matrix while that is small, and afterwards multiplies by the columns themselves.
type WorkingSet struct {
	Hessian
	features []int
	gram     *gramBlock // nil once it is outgrown
	source   source
}

// source is a problem as its working set sees it.
type source interface {
	// suitsGram reports whether to keep a Gram matrix of these features.
	suitsGram(features []int) bool
	// cross sets rows[k][i] to the product of columns features[first+k] and
	// features[i], for i ≤ first+k. It may write up to batchSize entries further.
	cross(rows [][]float64, features []int, first int)
	// columns returns the Hessian of the features, by way of their columns.
	columns(features []int) Hessian
}

func newWorkingSet(s source, threads int) *WorkingSet {
	gram := &gramBlock{unit: 1e-200, threads: threads}
	return &WorkingSet{Hessian: gram, gram: gram, source: s}
}

// WorkingSet returns an empty working set for so many vectors of coefficients.
// Its feature k·p + j is column j in vector k.
func (s *Scaled) WorkingSet(classes int, metric Metric) *WorkingSet {
	b := &columnBlock{crosser: crosser{Scaled: s}, metric: metric, split: NewSplit(len(s.all), classes)}
	return newWorkingSet(b, s.threads)
}

// WorkingSet returns an empty working set.
func (g *Gram) WorkingSet() *WorkingSet { return newWorkingSet(g, 1) }

// Features lists the members. It is valid until the next Change.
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
	if w.gram == nil || !w.source.suitsGram(w.features) {
		w.gram, w.Hessian = nil, w.source.columns(w.features)
		return
	}
	w.gram.remove(remove)
	w.source.cross(w.gram.grow(len(add)), w.features, first)
	w.gram.update(remove, first)
}

// SetMetric replaces the Metric of a working set that came from a Scaled.
func (w *WorkingSet) SetMetric(metric Metric) {
	w.source.(*columnBlock).metric = metric
	if w.gram != nil {
		w.source.cross(w.gram.rows[:w.gram.size], w.features, 0)
		w.gram.update(nil, 0)
	}
}

// PassCost estimates the work of evaluating a loss that is not quadratic on the
// members, as Costs does.
func (w *WorkingSet) PassCost() float64 {
	b := w.source.(*columnBlock)
	dense, sparse := b.entriesOf(w.features)
	return 0.2*float64(dense) + float64(sparse) + 30*float64(b.stackLength())
}

// MetricCost estimates the work of SetMetric, as Costs does.
func (w *WorkingSet) MetricCost() float64 {
	if w.gram == nil {
		return 0
	}
	b, size := w.source.(*columnBlock), float64(len(w.features))
	dense, sparse := b.entriesOf(w.features)
	return size * (0.012*float64(dense) + 0.05*float64(sparse) + float64(b.x.Rows*len(b.split.Classes)) + size)
}

func (g *Gram) suitsGram([]int) bool { return true }

func (g *Gram) columns([]int) Hessian { return nil }

func (g *Gram) cross(rows [][]float64, features []int, first int) {
	for k, row := range rows {
		whole := g.zz[features[first+k]]
		for i, j := range features[:first+k+1] {
			row[i] = whole[j]
		}
	}
}
