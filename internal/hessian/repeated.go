package hessian

import (
	"math"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// Repeated returns an empty working set for several linear predictors that do not interact, and that each have
// the Hessian of single, as several responses do under the squared loss. One Gram matrix and one factor then
// serve them all. single must be empty, and have so many columns. Feature k·columns + j of the result is column
// j in predictor k. The result cannot be refreshed.
func Repeated(single *WorkingSet, columns, predictors int) *WorkingSet {
	r := &repeated{single: single, predictors: predictors, places: make([]int32, columns)}
	return &WorkingSet{Hessian: r, gram: single.gram, repeated: r}
}

// repeated is the Hessian I ⊗ H, where H is that of one predictor on all the columns that have a member in the set.
type repeated struct {
	single     *WorkingSet
	predictors int
	// places is scratch space, with an entry for each column. It is zero between calls of follow.
	places []int32
	// A table has a row of stride cells for each predictor, in the order of single's features. cells has the
	// cell of each member of the set.
	cells  []int
	stride int

	// Scratch space.
	tables, rows kernel.Grid
	parts        [][]float64
	results      []float64
}

// follow brings a set that came from Repeated up to date with its features.
func (w *WorkingSet) follow() {
	r, columns := w.repeated, len(w.repeated.places)
	const wanted, held = 1, 2
	for _, feature := range w.features {
		r.places[feature%columns] = wanted
	}
	var remove, add []int
	for place, j := range r.single.features {
		if r.places[j] == wanted {
			r.places[j] = held
		} else {
			remove = append(remove, place)
		}
	}
	for _, feature := range w.features {
		if j := feature % columns; r.places[j] == wanted {
			add, r.places[j] = append(add, j), held
		}
	}
	r.single.reduces = w.reduces
	r.single.Change(remove, add)
	w.gram, w.shift = r.single.gram, r.single.shift

	for place, j := range r.single.features {
		r.places[j] = int32(place)
	}
	r.cells, r.stride = r.cells[:0], kernel.Pad(len(r.single.features))
	for _, feature := range w.features {
		r.cells = append(r.cells, feature/columns*r.stride+int(r.places[feature%columns]))
	}
	for _, j := range r.single.features {
		r.places[j] = 0
	}
	if !r.complete() {
		w.shift = 0
	}
}

// complete reports whether each of the set's columns is a member in every predictor.
func (r *repeated) complete() bool { return len(r.cells) == r.predictors*len(r.single.features) }

// split lays v out as a table, and returns its rows. It also returns those of a second table, for join.
func (r *repeated) split(v []float64) (from, to [][]float64) {
	tables, size := r.tables.Cut(2, r.predictors*r.stride), len(r.single.features)
	if !r.complete() {
		clear(tables[0])
	}
	for k, cell := range r.cells {
		tables[0][cell] = v[k]
	}
	r.results, r.parts = tables[1], r.parts[:0]
	for _, table := range tables {
		for k := range r.predictors {
			r.parts = append(r.parts, table[k*r.stride:][:size])
		}
	}
	return r.parts[:r.predictors], r.parts[r.predictors:]
}

// join reads dst from the second table of the last split.
func (r *repeated) join(dst []float64) {
	for k, cell := range r.cells {
		dst[k] = r.results[cell]
	}
}

// coarse returns the 16-bit copy of single's columns, with two vectors of rows for each predictor. The copy is
// nil unless single multiplies by it.
func (r *repeated) coarse() (columns *design.Coarse, first, second [][]float64) {
	b := r.single.columns
	if r.single.HasGram() || !b.isCoarse() {
		return nil, nil, nil
	}
	vectors := r.rows.Cut(2*r.predictors, b.z.Rows())
	for k, vector := range vectors {
		vectors[k] = vector[:b.z.Rows()]
	}
	return &b.coarseColumns()[0], vectors[:r.predictors], vectors[r.predictors:]
}

func (r *repeated) Apply(dst, v []float64) {
	from, to := r.split(v)
	for k := range from {
		r.single.Apply(to[k], from[k])
	}
	r.join(dst)
}

func (r *repeated) Approximate(dst, v []float64) {
	from, to := r.split(v)
	if columns, plain, weighed := r.coarse(); columns != nil {
		r.single.used.approximate += float64(r.predictors)
		columns.MultiplyEach(plain, from)
		for k := range plain {
			r.single.columns.curvature.Apply(weighed[k:k+1], plain[k:k+1])
		}
		columns.CorrelateEach(to, weighed)
	} else {
		for k := range from {
			r.single.Approximate(to[k], from[k])
		}
	}
	r.join(dst)
}

func (r *repeated) Accuracy() float64 { return r.single.Accuracy() }

func (r *repeated) Factor(shift float64) bool {
	r.single.shift = 0
	return r.complete() && r.single.FactorNear(shift) != 0
}

// Solve follows columnBlock.Solve if single has no Gram matrix.
func (r *repeated) Solve(v []float64) {
	from, to := r.split(v)
	if columns, rows, _ := r.coarse(); columns != nil {
		r.single.used.solve += float64(r.predictors)
		system := &r.single.columns.byRows
		columns.MultiplyEach(rows, from)
		for _, vector := range rows {
			system.shifted.single.Solve(vector)
		}
		columns.CorrelateEach(to, rows)
		for k, absorbed := range to {
			kernel.Axpy(absorbed, -1, from[k])
			kernel.Scale(absorbed, -1/system.shift)
		}
	} else {
		for k := range from {
			copy(to[k], from[k])
			r.single.Solve(to[k])
		}
	}
	r.join(v)
}

// Reduce needs single to have a Gram matrix, as Costs says.
func (r *repeated) Reduce(c *kernel.Cholesky, q *design.Clusters) {
	gram, size := r.single.gram, len(r.single.features)
	if gram.square == nil {
		gram.unfold()
	}
	onTable := design.Clusters{Ends: q.Ends, Members: make([]design.Member, len(q.Members))}
	for i, m := range q.Members {
		onTable.Members[i] = design.Member{Index: r.cells[m.Index], Weight: m.Weight}
	}
	c.Reset(q.Len())
	product := r.tables.Cut(1, r.predictors*r.stride)[0]
	for k := range q.Len() {
		clear(product)
		for _, m := range onTable.Cluster(k) {
			place := m.Index % r.stride
			kernel.Axpy(product[m.Index-place:], m.Weight, gram.square[place][:size])
		}
		onTable.GatherFrom(k, c.Row(k), product)
	}
}

func (r *repeated) Costs(q *design.Clusters) Costs {
	one, times := r.single.Costs(new(design.Clusters)), float64(r.predictors)
	copying, members := float64(len(r.cells)), float64(len(q.Members))
	costs := Costs{
		Apply: times*one.Apply + copying, Approximate: times*one.Approximate + copying, Factor: one.Factor, Solve: times*one.Solve + copying,
		Reduce: one.Reduce + members*(0.1*float64(r.stride)+0.5*float64(q.Len())) + 0.05*copying*float64(q.Len()),
	}
	if !r.single.HasGram() {
		costs.Reduce = math.Inf(1)
	}
	if !r.complete() {
		costs.Factor = math.Inf(1)
	}
	return costs
}
