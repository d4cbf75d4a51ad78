package kernel

import (
	"math"

	"owlreg/internal/parallel"
)

// Triangle is a symmetric matrix held as a float32 lower triangle, so that a
// product reads a quarter of the bytes. The zero value is ready for Resize.
//
// The matrix is L + Lᵀ, so L has half the diagonal. L is stored in bands of 8
// rows, and each band in chunks of 16 columns, in the order they are read.
type Triangle struct {
	cells, v []float32
	y        [2][]float32
}

// bandStart returns the number of cells that are stored before a band.
func bandStart(band int) int { return 128 * (band/2 + 1) * ((band + 1) / 2) }

// Resize makes room for n rows, and keeps the entries that are set.
func (t *Triangle) Resize(n int) {
	if n <= len(t.v) {
		return
	}
	n = (max(n, min(2*len(t.v), len(t.v)+320)) + 15) &^ 15
	cells := Aligned[float32](bandStart(n / 8))
	copy(cells, t.cells)
	t.cells, t.v, t.y = cells, Aligned[float32](n), [2][]float32{Aligned[float32](n), Aligned[float32](n)}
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
func (t *Triangle) Multiply(dst, v []float64, scale float64, threads int) {
	length := math.Sqrt(Dot(v, v))
	if length == 0 {
		clear(dst)
		return
	}
	narrow(t.v, v, 1/length)
	clear(t.v[len(v) : (len(v)+15)&^15])
	bands := Pad(len(v)) / 8
	if len(v) < splitFrom {
		t.multiplyBands(t.y[0], 0, bands)
	} else {
		// Two halves of equal area. Each tends to stay in one core's cache.
		parallel.For(threads, 2, func(_, half int) {
			cuts := [3]int{bands, bands * 7 / 10, 0}
			t.multiplyBands(t.y[half], cuts[half+1], cuts[half])
		})
		for i, y := range t.y[1][:8*(bands*7/10)] {
			t.y[0][i] += y
		}
	}
	widen(dst[:len(v)], t.y[0], scale*length)
}

// splitFrom is the size from which a product is shared between two threads.
const splitFrom = 480

func (t *Triangle) multiplyBands(y []float32, from, to int) {
	clear(y[:(8*to+15)&^15])
	if active == Go {
		triangleGo(y, t.cells[bandStart(from):], t.v, from, to)
	} else {
		triangleAsm(&y[0], &t.cells[bandStart(from)], &t.v[0], from, to)
	}
}

// narrow sets dst[i] = x[i]·scale. It may write on to the next multiple of eight.
func narrow(dst []float32, x []float64, scale float64) {
	if active == Go {
		narrowGo(dst, x, scale)
	} else {
		narrowAsm(&dst[:Pad(len(x))][0], &x[0], scale, len(x))
	}
}

// widen sets dst[i] = x[i]·scale. It may read on to the next multiple of eight.
func widen(dst []float64, x []float32, scale float64) {
	if active == Go {
		widenGo(dst, x, scale)
	} else {
		widenAsm(&dst[0], &x[:Pad(len(dst))][0], scale, len(dst))
	}
}
