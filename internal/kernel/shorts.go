package kernel

import (
	"math"

	"owlreg/internal/parallel"
)

// Shorts is a matrix whose columns are picked from a table of 16-bit integers, each with a scale. Its
// products are taken in float32, and read a quarter of the bytes of float64 columns. The zero value is
// ready for Reset.
type Shorts struct {
	cells  []int16
	rows   int
	starts []int // of the columns in cells
	scales []float64

	// Scratch space.
	wide            []float64
	byColumn, byRow []float32
}

// Reset removes all the columns. Those to come are in cells, laid end to end. Their length, rows, is a
// positive multiple of 32.
func (s *Shorts) Reset(cells []int16, rows int) {
	s.cells, s.rows, s.starts, s.scales = cells, (rows+31)&^31, s.starts[:0], s.scales[:0]
	if len(s.byRow) < mostParts*s.rows {
		s.byRow = Aligned[float32](mostParts * s.rows)
	}
}

// Add appends a column of the table, times a scale.
func (s *Shorts) Add(column int, scale float64) {
	_ = s.cells[column*s.rows:][:s.rows]
	s.starts, s.scales = append(s.starts, column*s.rows), append(s.scales, scale)
}

// mostParts is the most parts into which a product is cut.
const mostParts = 8

// inParts calls task on parts of the columns, which it pads to a multiple of four. How many parts there are
// depends only on the size. Both products use the same parts, so each tends to stay in one core's cache.
func (s *Shorts) inParts(threads int, task func(part, lo int, starts []int)) (parts int) {
	count := len(s.starts)
	padded := append(s.starts, s.starts[0], s.starts[0], s.starts[0])[:(count+3)&^3]
	s.starts = padded[:count]
	if count*s.rows < 150_000 {
		task(0, 0, padded)
		return 1
	}
	parts = 2
	if count*s.rows > 4_000_000 {
		parts = mostParts
	}
	size := (len(padded)/parts + 4) &^ 3
	parallel.Ranges(threads, len(padded), size, func(_, lo, hi int) { task(lo/size, lo, padded[lo:hi]) })
	return (len(padded) + size - 1) / size
}

// reserve makes room in the scratch space for the columns and their padding.
func (s *Shorts) reserve() {
	if need := Pad(len(s.starts)); need > len(s.wide) {
		s.wide, s.byColumn = Aligned[float64](2*need), Aligned[float32](2*need)
	}
}

// Multiply sets dst to the first len(dst) rows of the matrix times v.
func (s *Shorts) Multiply(dst, v []float64, threads int) {
	s.reserve()
	scaled := s.wide[:len(s.starts)]
	Standardize(scaled, v[:len(scaled)], 0, 1, s.scales)
	length := math.Sqrt(Dot(scaled, scaled))
	if length == 0 {
		clear(dst)
		return
	}
	narrow(s.byColumn, scaled, 1/length)
	clear(s.byColumn[len(scaled):Pad(len(scaled))])
	parts := s.inParts(threads, func(part, lo int, starts []int) {
		sum := s.byRow[part*s.rows:][:s.rows]
		clear(sum)
		if active == Go {
			axpyShortsGo(sum, s.byColumn[lo:], s.cells, starts)
		} else {
			axpyShortsAsm(&sum[0], &s.byColumn[lo], &s.cells[0], &starts[0], len(starts), s.rows)
		}
	})
	total := s.byRow[:len(dst)]
	for part := 1; part < parts; part++ {
		for i, x := range s.byRow[part*s.rows:][:len(total)] {
			total[i] += x
		}
	}
	widen(dst, s.byRow, length)
}

// Correlate sets dst[k] to the product of r with the first len(r) rows of column k.
func (s *Shorts) Correlate(dst, r []float64, threads int) {
	dst = dst[:len(s.starts)]
	length := math.Sqrt(Dot(r, r))
	if length == 0 || len(dst) == 0 {
		clear(dst)
		return
	}
	s.reserve()
	narrow(s.byRow, r, 1/length)
	clear(s.byRow[len(r):s.rows])
	s.inParts(threads, func(_, lo int, starts []int) {
		if active == Go {
			dotShortsGo(s.byColumn[lo:], s.byRow[:s.rows], s.cells, starts)
		} else {
			dotShortsAsm(&s.byColumn[lo], &s.byRow[0], &s.cells[0], &starts[0], len(starts), s.rows)
		}
	})
	widen(dst, s.byColumn, length)
	Standardize(dst, dst, 0, 1, s.scales)
}

func dotShortsGo(out, r []float32, cells []int16, starts []int) {
	for k := 0; k < len(starts); k += 2 {
		var first, second float32
		a, b := cells[starts[k]:][:len(r)], cells[starts[k+1]:][:len(r)]
		for i, x := range r {
			first += x * float32(a[i])
			second += x * float32(b[i])
		}
		out[k], out[k+1] = first, second
	}
}

func axpyShortsGo(y, factors []float32, cells []int16, starts []int) {
	for k := 0; k < len(starts); k += 2 {
		first, second := factors[k], factors[k+1]
		a, b := cells[starts[k]:][:len(y)], cells[starts[k+1]:][:len(y)]
		for i := range y {
			y[i] += first*float32(a[i]) + second*float32(b[i])
		}
	}
}
