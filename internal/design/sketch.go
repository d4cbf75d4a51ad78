package design

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// sketch is Z, with each row times the root of its weight, in 16-bit integers.
// A pass over it reads a quarter of the bytes, and bounds every entry of the gradient.
//
// Each column, and the residual, is scaled to the length sketchLength and
// rounded. By Cauchy–Schwarz no sum then overflows 32 bits. Rounding moves a
// vector by at most e = √n/2, and so a product by at most 2·e·sketchLength + e².
type sketch struct {
	rows         int // the number of rows, padded to a multiple of 32
	cells        []int16
	roots        []float64 // the square roots of the row weights
	inverseRoots []float64 // their reciprocals, and 0 for a row of weight zero
	padded       []float64
	residual     []int16
	dots         []int32
	// slots is nil unless the storage is packed. cells then has only columns that have been in a working set, and slots
	// says where.
	slots map[int]int
}

const sketchLength = 32000

// Packed reports whether Z's storage is a PackedStorage. A Span then bounds its products, in place of Bound.
func (s *Scaled) Packed() bool {
	_, packed := s.x.(PackedStorage)
	return packed
}

// Round returns a vector near r whose products with a Z that is Packed are quicker to take.
func (s *Scaled) Round(r []float64) []float64 { return s.x.(PackedStorage).Round(r) }

// Sketchable reports whether a sketch is worth making: the matrix is mostly dense,
// not tiny, and short enough for tight bounds.
func (s *Scaled) Sketchable() bool {
	return s.Rows() <= 8192 && s.entries >= 16384 && 2*s.entries >= s.Rows()*len(s.all)
}

// sketched returns the sketch, which it makes on the first call.
func (s *Scaled) sketched() *sketch {
	if s.sketch != nil {
		return s.sketch
	}
	rows, count := (s.Rows()+31)&^31, (len(s.all)+3)&^3
	if s.Packed() {
		count = 0
	}
	k := &sketch{
		rows: rows, cells: kernel.Aligned[int16](rows * count),
		padded: make([]float64, rows), residual: kernel.Aligned[int16](rows), dots: make([]int32, count),
	}
	for _, w := range s.rows.weights {
		root, inverse := math.Sqrt(w), 0.0
		if w > 0 {
			inverse = 1 / root
		}
		k.roots, k.inverseRoots = append(k.roots, root), append(k.inverseRoots, inverse)
	}
	if s.sketch = k; s.Packed() {
		k.slots = map[int]int{}
	} else {
		s.sketchColumns(k.cells, s.all)
	}
	return k
}

// sketchColumns writes the listed columns end to end to cells, which is zero.
func (s *Scaled) sketchColumns(cells []int16, columns []int) {
	k := s.sketch
	parallel.Ranges(parallel.Worth(s.Threads(), len(columns)*k.rows), len(columns), 512, func(_, lo, hi int) {
		column := kernel.Aligned[float64](k.rows)
		for at, j := range columns[lo:hi] {
			if s.units.Lengths[j] > 0 {
				s.decode(column, j, 0, s.Rows(), k.roots)
				kernel.Quantize(cells[(lo+at)*k.rows:], column, sketchLength/s.units.Lengths[j])
			}
		}
	})
}

// admit adds to the sketch of a packed Z those of some distinct columns that it lacks. No column is ever
// overwritten, so whoever holds the old cells may go on using them.
func (s *Scaled) admit(columns []int) {
	k := s.sketch
	absent := slices.DeleteFunc(slices.Clone(columns), func(j int) bool { _, held := k.slots[j]; return held })
	if (len(k.slots)+len(absent))*s.Rows() > s.Bulk() { // Forget those that have left the working set.
		k.cells, k.slots, absent = nil, map[int]int{}, columns
	}
	if need := len(k.slots) + len(absent); need*k.rows > len(k.cells) {
		grown := kernel.Aligned[int16](max(min(2*need, s.Bulk()/s.Rows()), need) * k.rows)
		copy(grown, k.cells)
		k.cells = grown
	}
	s.sketchColumns(k.cells[len(k.slots)*k.rows:], absent)
	for _, j := range absent {
		k.slots[j] = len(k.slots)
	}
}

// Bound sets g[j] to a value a little larger in magnitude than ⟨zⱼ, r⟩, and of the same sign unless that
// product is near zero. r must be zero in the rows of weight zero. Z must not be Packed.
func (s *Scaled) Bound(g, r []float64) {
	k := s.sketched()
	kernel.Standardize(k.padded, r, 0, 1, k.inverseRoots)
	length := math.Sqrt(kernel.Dot(k.padded, k.padded))
	if length == 0 {
		clear(g)
		return
	}
	kernel.Quantize(k.residual, k.padded, sketchLength/length)
	moved := math.Sqrt(float64(len(r))) / 2
	slack := 2*moved*(sketchLength+1) + moved*moved // the 1 covers floating-point error
	unit := length / (sketchLength * sketchLength)
	parallel.Ranges(parallel.Worth(s.Threads(), len(k.cells)/4), len(k.dots), 512, func(_, lo, hi int) {
		kernel.DotInt16(k.dots[lo:hi], k.cells[lo*k.rows:], k.residual)
		for j := lo; j < min(hi, len(g)); j++ {
			dot := float64(k.dots[j])
			g[j] = (dot + math.Copysign(slack, dot)) * unit * s.units.Lengths[j]
		}
	})
}
