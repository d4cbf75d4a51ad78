package kernel

import "math"

// Triangle is a symmetric matrix held as a float32 lower triangle, so that a
// product reads a quarter of the bytes. The zero value is ready for Resize.
//
// The matrix is L + Lᵀ, so L has half the diagonal. L is stored in bands of 8
// rows, and each band in chunks of 16 columns, in the order they are read.
type Triangle struct {
	cells, v, y []float32
}

// bandStart is the number of cells before a band.
func bandStart(band int) int { return 128 * (band/2 + 1) * ((band + 1) / 2) }

// Resize makes room for n rows, and keeps the entries that are set.
func (t *Triangle) Resize(n int) {
	if n <= len(t.v) {
		return
	}
	n = (n + n/4 + 15) &^ 15
	cells := Aligned[float32](bandStart(n / 8))
	copy(cells, t.cells)
	t.cells, t.v, t.y = cells, Aligned[float32](n), Aligned[float32](n)
}

// Set sets the entry at row i and column j < i.
func (t *Triangle) Set(i, j int, value float64) {
	t.cells[bandStart(i>>3)+(j>>4)<<7+(i&7)<<4+j&15] = float32(value)
}

// SetRow sets row i, up to the diagonal, to scale times row.
func (t *Triangle) SetRow(i int, row []float64, scale float64) {
	narrow(t.v, row[:i+1], scale)
	t.v[i] /= 2
	for j, at := 0, bandStart(i>>3)+(i&7)<<4; j <= i; j, at = j+16, at+128 {
		copy(t.cells[at:], t.v[j:min(j+16, i+1)])
	}
}

// Multiply sets dst to scale times the product of v with the first len(v) rows
// and columns.
func (t *Triangle) Multiply(dst, v []float64, scale float64) {
	length := math.Sqrt(Dot(v, v))
	if length == 0 {
		clear(dst)
		return
	}
	bands, padded := Pad(len(v))/8, (len(v)+15)&^15
	narrow(t.v, v, 1/length)
	clear(t.v[len(v):padded])
	clear(t.y[:padded])
	if active == Go {
		triangleGo(t.y, t.cells, t.v, bands)
		widenGo(dst[:len(v)], t.y, scale*length)
	} else {
		triangleAsm(t.y, t.cells, t.v, bands)
		widenAsm(dst[:len(v)], t.y, scale*length)
	}
}

// narrow sets dst[i] = x[i]·scale. It may write on to the next multiple of eight.
func narrow(dst []float32, x []float64, scale float64) {
	if active == Go {
		narrowGo(dst, x, scale)
	} else {
		narrowAsm(dst[:Pad(len(x))], x, scale)
	}
}
