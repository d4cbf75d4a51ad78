package kernel

import "math"

// Cholesky factors a symmetric positive definite matrix as UᵀU, in place. Its
// storage is reused from one matrix to the next.
type Cholesky struct {
	n, stride int
	cells     []float64
}

// Reset makes room for an n×n matrix, to be written through Row.
func (c *Cholesky) Reset(n int) {
	// An odd number of cache lines per row spreads a column over the cache.
	c.n, c.stride = n, Pad(n)|8
	if need := Pad(n) * c.stride; need > len(c.cells) {
		c.cells = Aligned[float64](need + need/2)
	}
	// Tiles read the padding and the corner below the diagonal. Clearing them
	// keeps stale values from growing into slow or non-finite ones.
	for i := range Pad(n) {
		row := c.cells[i*c.stride:][:Pad(n)]
		if i < n {
			clear(row[i&^7 : i])
			clear(row[n:])
		} else {
			clear(row[i&^7:])
		}
	}
}

// Row returns row i of the matrix from the diagonal on.
func (c *Cholesky) Row(i int) []float64 { return c.cells[i*c.stride+i : i*c.stride+c.n] }

// Factor replaces the matrix by U. It reports false if a pivot is not positive.
func (c *Cholesky) Factor() bool {
	const band = 48 // rows that share one pass over the rows above them
	size := Pad(c.n)
	for top := 0; top < size; top += band {
		bottom := min(top+band, size)
		for from := 0; from < top; from += 192 {
			for j := top; j < size; j += 24 {
				for i := top; i < min(bottom, j+24); i += 8 {
					c.update(i, max(i, j), min(j+24, size), from, min(from+192, top))
				}
			}
		}
		for i := top; i < bottom; i += 8 {
			if i > top {
				c.update(i, i, size, top, i)
			}
			if !c.factorStrip(i) {
				return false
			}
		}
	}
	return true
}

// update eliminates finished rows [from, to) from columns [left, right) of the
// eight rows that start at i.
func (c *Cholesky) update(i, left, right, from, to int) {
	target, a, b := c.cells[i*c.stride+left:], c.cells[from*c.stride+i:], c.cells[from*c.stride+left:]
	updateStrip(target, a, b, right-left, to-from, c.stride)
}

// updateStrip subtracts aᵀb from eight rows of c. a and b have depth rows, and all three have one stride.
func updateStrip(c, a, b []float64, width, depth, stride int) {
	if active == Go {
		updateStripGo(c, a, b, width, depth, stride)
		return
	}
	_, _, _ = c[7*stride+width-1], a[(depth-1)*stride+7], b[(depth-1)*stride+width-1]
	updateStripAsm(&c[0], &a[0], &b[0], width, depth, stride)
}

// factorStrip finishes the eight rows that start at top. It works from column
// top, so that every vector is aligned, and leaves the corner below the diagonal
// meaningless.
func (c *Cholesky) factorStrip(top int) bool {
	width := Pad(c.n) - top
	var rows [8][]float64
	var none [4]float64
	for r := range min(8, c.n-top) {
		row := c.cells[(top+r)*c.stride+top:][:width]
		rows[r] = row
		for q := 0; q < r; q += 4 {
			var factors [4]float64
			above := [4][]float64{rows[q], rows[q], rows[q], rows[q]}
			for k := q; k < min(q+4, r); k++ {
				factors[k-q], above[k-q] = -rows[k][r], rows[k]
			}
			Axpy4(row, &factors, &above, &none)
		}
		if !(row[r] > 0) {
			return false
		}
		Scale(row, 1/math.Sqrt(row[r]))
	}
	return true
}

// Solve replaces x by the solution of UᵀU·solution = x.
func (c *Cholesky) Solve(x []float64) {
	for i := range c.n {
		row := c.Row(i)
		x[i] /= row[0]
		Axpy(x[i+1:], -x[i], row[1:])
	}
	for i := c.n - 1; i >= 0; i-- {
		row := c.Row(i)
		x[i] = (x[i] - Dot(row[1:], x[i+1:])) / row[0]
	}
}
