package prox

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
)

// dualNewton finds the Newton directions of a Within.
type dualNewton struct {
	free             []int // the rows whose multipliers may move
	d                []float64
	x, r, p, product []float64 // the vectors of conjugate gradients, on the free rows
	spread, reduced  []float64
}

// direction returns a descent direction of the dual, no longer than the radius. A
// row that is about to become active stays out if its multiplier would take the
// wrong sign.
func (n *dualNewton) direction(w *Within, radius float64) []float64 {
	rows, at := w.rows, &w.at
	n.free, n.d = n.free[:0], sized(n.d, len(rows))
	for i, y := range at.y {
		if y != 0 || at.residual[i] != 0 || rows[i].Lower == rows[i].Upper {
			n.free = append(n.free, i)
		}
	}
	for range 4 {
		n.solve(w, radius)
		clear(n.d)
		for k, i := range n.free {
			n.d[i] = n.x[k]
		}
		before := len(n.free)
		n.free = slices.DeleteFunc(n.free, func(i int) bool {
			wrong := at.y[i] == 0 && n.d[i]*at.residual[i] < 0 && rows[i].Lower != rows[i].Upper
			if wrong {
				n.d[i] = 0
			}
			return wrong
		})
		if len(n.free) == before {
			break
		}
	}
	return n.d
}

// solve sets x to the solution of B·J·Bᵀ·x = residual on the free rows, by conjugate
// gradients that stop at the radius (Steihaug 1983). The matrix is singular wherever
// rows depend on each other, or act on zeros or on one cluster.
func (n *dualNewton) solve(w *Within, radius float64) {
	n.x, n.r, n.product = sized(n.x, len(n.free)), n.r[:0], sized(n.product, len(n.free))
	for _, i := range n.free {
		n.r = append(n.r, w.at.residual[i])
	}
	clear(n.x)
	n.p = append(n.p[:0], n.r...)
	square := kernel.Dot(n.r, n.r)
	enough := max(1e-20*square, rounding*rounding*w.size*w.size/4)
	for step := 0; step < 3*len(n.free) && square > enough; step++ {
		n.multiply(w)
		xx, xp, pp := kernel.Dot(n.x, n.x), kernel.Dot(n.x, n.p), kernel.Dot(n.p, n.p)
		edge := (math.Sqrt(xp*xp+pp*max(radius*radius-xx, 0)) - xp) / pp
		curve := kernel.Dot(n.p, n.product)
		if square >= edge*curve {
			kernel.Axpy(n.x, edge, n.p)
			return
		}
		kernel.Axpy(n.x, square/curve, n.p)
		kernel.Axpy(n.r, -square/curve, n.product)
		next := kernel.Dot(n.r, n.r)
		kernel.Scale(n.p, next/square)
		kernel.Axpy(n.p, 1, n.r)
		square = next
	}
}

// multiply sets product to B·J·Bᵀ·p.
func (n *dualNewton) multiply(w *Within) {
	n.spread, n.reduced = sized(n.spread, len(w.v)), sized(n.reduced, w.jacobian.Clusters.Len())
	clear(n.spread)
	for k, i := range n.free {
		w.rows[i].AddTo(n.spread, n.p[k])
	}
	w.jacobian.Gather(n.reduced, n.spread)
	w.jacobian.Spread(n.spread, n.reduced)
	for k, i := range n.free {
		n.product[k] = w.rows[i].Dot(n.spread)
	}
}
