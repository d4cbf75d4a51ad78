package kernel

import (
	"math"

	"owlreg/internal/parallel"
)

// ManyShorts multiplies a Shorts by several vectors at once. It takes a few columns at a time, which stay in the
// first-level cache for all the vectors. The zero value is ready to use.
type ManyShorts struct {
	// Each vector has a copy in float32, and a result, of which one is by column and the other by row.
	byColumn, byRow [][]float32
	wide            Grid
	lengths         []float64
}

// reserve makes room for so many vectors, and returns the starts of the columns, padded to a multiple of four.
func (m *ManyShorts) reserve(s *Shorts, vectors int) (starts []int) {
	count := len(s.starts)
	if len(m.lengths) != vectors || Pad(count) > len(m.byColumn[0]) || s.rows != len(m.byRow[0]) {
		m.byColumn, m.byRow, m.lengths = make([][]float32, vectors), make([][]float32, vectors), make([]float64, vectors)
		for k := range vectors {
			m.byColumn[k], m.byRow[k] = Aligned[float32](2*Pad(count)), Aligned[float32](s.rows)
		}
	}
	padded := append(s.starts, s.starts[0], s.starts[0], s.starts[0])[:(count+3)&^3]
	s.starts = padded[:count]
	return padded
}

// share gives each thread some of the vectors. For each of those it calls before, which sets its length, then
// product on every stretch of the columns unless that length is 0, and then after.
func (m *ManyShorts) share(s *Shorts, starts []int, threads int, before func(k int), product func(k, lo int, starts []int), after func(k int)) {
	const cached = 12_000 // cells
	vectors, stretch := len(m.lengths), max(cached/s.rows&^3, 4)
	threads = parallel.Worth(threads, vectors*len(starts)*s.rows/4)
	parallel.Ranges(threads, vectors, (vectors+threads-1)/threads, func(_, first, last int) {
		for k := first; k < last; k++ {
			before(k)
		}
		for lo := 0; lo < len(starts); lo += stretch {
			for k := first; k < last; k++ {
				if m.lengths[k] != 0 {
					product(k, lo, starts[lo:min(lo+stretch, len(starts))])
				}
			}
		}
		for k := first; k < last; k++ {
			after(k)
		}
	})
}

// narrowToUnit sets dst to v at the length 1, followed by zeros up to end, and returns the length that v had.
func narrowToUnit(dst []float32, v []float64, end int) (length float64) {
	length = math.Sqrt(Dot(v, v))
	if length == 0 {
		clear(dst[:end])
		return 0
	}
	narrow(dst, v, 1/length)
	clear(dst[len(v):end])
	return length
}

// Multiply is Shorts.Multiply for each pair of dst and v. s must have a column.
func (m *ManyShorts) Multiply(s *Shorts, dst, v [][]float64, threads int) {
	count := len(s.starts)
	starts, wide := m.reserve(s, len(v)), m.wide.Cut(len(v), count)
	m.share(s, starts, threads, func(k int) {
		Standardize(wide[k], v[k][:count], 0, 1, s.scales)
		m.lengths[k] = narrowToUnit(m.byColumn[k], wide[k][:count], Pad(count))
		clear(m.byRow[k])
	}, func(k, lo int, starts []int) {
		if active == Go {
			axpyShortsGo(m.byRow[k], m.byColumn[k][lo:], s.cells, starts)
		} else {
			axpyShortsAsm(&m.byRow[k][0], &m.byColumn[k][lo], &s.cells[0], &starts[0], len(starts), s.rows)
		}
	}, func(k int) { widen(dst[k], m.byRow[k], m.lengths[k]) })
}

// Correlate is Shorts.Correlate for each pair of dst and r. s must have a column.
func (m *ManyShorts) Correlate(s *Shorts, dst, r [][]float64, threads int) {
	m.share(s, m.reserve(s, len(r)), threads, func(k int) {
		m.lengths[k] = narrowToUnit(m.byRow[k], r[k], s.rows)
		clear(m.byColumn[k][:Pad(len(s.starts))])
	}, func(k, lo int, starts []int) {
		if active == Go {
			dotShortsGo(m.byColumn[k][lo:], m.byRow[k], s.cells, starts)
		} else {
			dotShortsAsm(&m.byColumn[k][lo], &m.byRow[k][0], &s.cells[0], &starts[0], len(starts), s.rows)
		}
	}, func(k int) {
		out := dst[k][:len(s.starts)]
		widen(out, m.byColumn[k], m.lengths[k])
		Standardize(out, out, 0, 1, s.scales)
	})
}
