package kernel

import "math"

// Cholesky factors a symmetric positive definite matrix as UᵀU, in place. Its
// storage is reused from one matrix to the next.
type Cholesky struct {
	n, stride int
	cells     []float64
	outer     []float64 // scratch space for AddOuter
}

// Reset makes room for an n×n matrix, to be written through Row.
func (c *Cholesky) Reset(n int) {
	// An odd number of cache lines per row spreads a column over the cache.
	c.n, c.stride = n, Pad(n)|8
	if need := Pad(n) * c.stride; need > len(c.cells) {
		c.cells = Aligned[float64](need + max(need/2, min(3*need, 1<<16)))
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

// Solve replaces x by the solution of UᵀU·solution = x. It takes four rows at a time, so that x is read
// and written less often.
func (c *Cholesky) Solve(x []float64) {
	var none, sums [4]float64
	x = x[:c.n]
	whole := c.n &^ 3
	for i := 0; i < whole; i += 4 {
		corner, rest := c.fourRows(i)
		own := (*[4]float64)(x[i:])
		own[0] *= 1 / corner[0][0]
		own[1] = (own[1] - own[0]*corner[0][1]) * (1 / corner[1][1])
		own[2] = (own[2] - own[0]*corner[0][2] - own[1]*corner[1][2]) * (1 / corner[2][2])
		own[3] = (own[3] - own[0]*corner[0][3] - own[1]*corner[1][3] - own[2]*corner[2][3]) * (1 / corner[3][3])
		sums = [4]float64{-own[0], -own[1], -own[2], -own[3]}
		Axpy4(x[i+4:], &sums, &rest, &none)
	}
	for i := whole; i < c.n; i++ {
		row := c.Row(i)
		x[i] /= row[0]
		axpyGo(x[i+1:], -x[i], row[1:])
	}
	for i := c.n - 1; i >= whole; i-- {
		row := c.Row(i)
		x[i] = (x[i] - dotGo(row[1:], x[i+1:])) / row[0]
	}
	for i := whole - 4; i >= 0; i -= 4 {
		corner, rest := c.fourRows(i)
		Dot4(&sums, &rest, &none, x[i+4:])
		own := (*[4]float64)(x[i:])
		own[3] = (own[3] - sums[3]) * (1 / corner[3][3])
		own[2] = (own[2] - sums[2] - own[3]*corner[2][3]) * (1 / corner[2][2])
		own[1] = (own[1] - sums[1] - own[3]*corner[1][3] - own[2]*corner[1][2]) * (1 / corner[1][1])
		own[0] = (own[0] - sums[0] - own[3]*corner[0][3] - own[2]*corner[0][2] - own[1]*corner[0][1]) * (1 / corner[0][0])
	}
}

// fourRows returns the four rows from i on: their square on the diagonal, and what lies to its right.
func (c *Cholesky) fourRows(i int) (corner [4]*[4]float64, rest [4][]float64) {
	for q := range 4 {
		row := c.cells[(i+q)*c.stride:][i:c.n]
		corner[q], rest[q] = (*[4]float64)(row), row[4:]
	}
	return corner, rest
}

// AddOuter adds sign·Σ vₖvₖᵀ to a matrix that has not been factored, over count vectors that write supplies.
func (c *Cholesky) AddOuter(sign float64, count int, write func(dst []float64, k int)) {
	const batch = 64
	size := Pad(c.n)
	if len(c.outer) < 2*batch*c.stride {
		c.outer = Aligned[float64](2 * batch * c.stride)
	}
	left, right := c.outer, c.outer[batch*c.stride:]
	for first := 0; first < count; first += batch {
		taken := min(batch, count-first)
		depth := (taken + 3) &^ 3
		clear(left[:depth*c.stride])
		for k := range taken {
			write(left[k*c.stride:][:c.n], first+k)
		}
		copy(right, left[:depth*c.stride])
		Scale(right[:depth*c.stride], -sign)
		for i := 0; i < size; i += 8 {
			updateStrip(c.cells[i*c.stride+i:], left[i:], right[i:], size-i, depth, c.stride)
		}
	}
}
