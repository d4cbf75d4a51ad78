package hessian

import (
	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// Reduction makes working sets whose members are clusters of another's. The zero value is ready to use.
type Reduction struct {
	upper kernel.Cholesky
	set   WorkingSet
}

// Of returns the set with the Hessian QᵀHQ. It is valid until the next call.
func (r *Reduction) Of(h Hessian, q *design.Clusters) *WorkingSet {
	if r.set.gram == nil {
		gram := newGramBlock(1, 0)
		r.set = WorkingSet{Hessian: gram, gram: gram, cross: func(rows [][]float64, _ []int, _ int) {
			for i := range rows {
				for k, x := range r.upper.Row(i) {
					rows[i+k][i] = x
				}
			}
		}}
	}
	h.Reduce(&r.upper, q)
	r.set.features, r.set.gram.size = r.set.features[:0], 0
	r.set.Change(nil, design.Indices(q.Len()))
	return &r.set
}
