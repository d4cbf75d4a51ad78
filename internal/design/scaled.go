package design

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Scaled is Z: a Matrix centred and scaled on the fly, by the statistics of its
// weighted rows. A row that is left out has weight zero, so a fold copies nothing.
type Scaled struct {
	x       *Matrix
	rows    sample
	prep    Preparation
	units   Units
	threads int
	lengths []float64 // the root mean square of each column of Z
	all     []int     // every feature
	entries int
	sketch  *sketch
}

// NewScaled prepares a matrix whose rows have the given weights, of which some
// are positive. Nil weights are all 1. Its error is a *RangeError.
func NewScaled(x *Matrix, weights []float64, prep Preparation, threads int) (*Scaled, error) {
	rows, p := newSample(x.Rows, weights), len(x.Columns)
	s := &Scaled{
		x: x, rows: rows, prep: prep, threads: max(threads, 1), entries: x.Entries(),
		units:   Units{Rows: rows.count, Weight: rows.total, Centre: make([]float64, p), Factor: make([]float64, p)},
		lengths: make([]float64, p), all: make([]int, p),
	}
	parallel.Ranges(parallel.Worth(threads, 2*s.entries), p, 64, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			column := rows.summarize(x.Columns[j])
			centre := prep.centre(column)
			factor := prep.factor(column, rows.total, func() float64 {
				low, high := rows.extremes(x.Columns[j])
				return max(high-centre, centre-low)
			})
			s.all[j], s.units.Centre[j], s.units.Factor[j] = j, centre, factor
			if s.lengths[j] = factor * math.Sqrt(prep.meanSquare(column)); !column.inRange() {
				s.lengths[j] = -1
			}
		}
	})
	if j := slices.Index(s.lengths, -1); j >= 0 {
		return nil, &RangeError{Column: j}
	}
	s.units.Length = typical(s.lengths)
	return s, nil
}

// Units relates Z to its data.
func (s *Scaled) Units() Units { return s.units }

// Weights has each row's share of the total weight.
func (s *Scaled) Weights() []float64 { return s.rows.weights }

// All lists every column.
func (s *Scaled) All() []int { return s.all }

// Threads is how many threads Z's products may use.
func (s *Scaled) Threads() int { return s.threads }

// Level is what centring subtracts from a response. Its error is a *RangeError.
func (s *Scaled) Level(y []float64) (float64, error) {
	response := s.rows.summarize(Column{Values: y})
	if !response.inRange() {
		return 0, &RangeError{Column: Response}
	}
	return s.prep.centre(response), nil
}

// count returns how many entries the dense and the sparse of some columns hold.
func (s *Scaled) count(features []int) (dense, sparse int) {
	for _, j := range features {
		if column := &s.x.Columns[j]; column.Dense() {
			dense += len(column.Values)
		} else {
			sparse += len(column.Values)
		}
	}
	return dense, sparse
}

// Multiply sets dst to the sum of the listed columns of Z, times coefficients.
func (s *Scaled) Multiply(dst []float64, features []int, coefficients []float64) {
	clear(dst)
	offset, dense := 0.0, 0
	for k, j := range features {
		if coefficients[k] == 0 {
			continue
		}
		column := &s.x.Columns[j]
		if column.Dense() {
			dense++
			continue
		}
		a := coefficients[k] * s.units.Factor[j]
		offset += a * s.units.Centre[j]
		values := column.Values[:len(column.Index)]
		for e, i := range column.Index {
			dst[i] += a * values[e]
		}
	}
	if threads := parallel.Worth(s.threads, dense*len(dst)); threads > 1 {
		// A row's sum is the same however the rows are shared out.
		share := kernel.Pad(max((len(dst)+threads-1)/threads, 64))
		parallel.Ranges(threads, len(dst), share, func(_, lo, hi int) {
			s.addDense(dst[lo:hi], lo, features, coefficients)
		})
	} else if dense > 0 {
		s.addDense(dst, 0, features, coefficients)
	}
	if offset != 0 {
		kernel.Standardize(dst, dst, offset, 1, s.rows.ones)
	}
}

// addDense adds the dense columns' part of Multiply, from row lo on.
func (s *Scaled) addDense(dst []float64, lo int, features []int, coefficients []float64) {
	sum := combination{dst: dst}
	for k, j := range features {
		if column := &s.x.Columns[j]; coefficients[k] != 0 && column.Dense() {
			sum.add(coefficients[k]*s.units.Factor[j], column.Values[lo:], s.units.Centre[j])
		}
	}
	sum.flush()
}

// Correlate sets dst[k] to the product of r with column features[k] of Z.
func (s *Scaled) Correlate(dst []float64, features []int, r []float64) {
	total, entries := kernel.Dot(r, s.rows.ones), s.entries
	if len(features) < len(s.all) {
		dense, sparse := s.count(features)
		entries = dense + sparse
	}
	if threads := parallel.Worth(s.threads, entries); threads > 1 {
		parallel.Ranges(threads, len(features), (len(features)/(16*threads)+4)&^3, func(_, lo, hi int) {
			s.correlateSome(dst[lo:hi], features[lo:hi], r, total)
		})
	} else {
		s.correlateSome(dst, features, r, total)
	}
}

func (s *Scaled) correlateSome(dst []float64, features []int, r []float64, total float64) {
	var (
		columns       [4][]float64
		centres, dots [4]float64
		places        [4]int
	)
	waiting := 0
	flush := func() {
		for q := waiting; q < 4; q++ {
			columns[q] = columns[0]
		}
		kernel.Dot4(&dots, &columns, &centres, r)
		for q, k := range places[:waiting] {
			dst[k] = dots[q] * s.units.Factor[features[k]]
		}
		waiting = 0
	}
	for k, j := range features {
		column := &s.x.Columns[j]
		if column.Dense() {
			columns[waiting], centres[waiting], places[waiting] = column.Values, s.units.Centre[j], k
			if waiting++; waiting == 4 {
				flush()
			}
			continue
		}
		dst[k] = (sparseDot(column, r) - s.units.Centre[j]*total) * s.units.Factor[j]
	}
	if waiting > 0 {
		flush()
	}
}

func sparseDot(c *Column, r []float64) float64 {
	var even, odd float64 // two sums, so that one addition need not wait for the last
	index, values := c.Index, c.Values[:len(c.Index)]
	for e := 1; e < len(index); e += 2 {
		even += values[e-1] * r[index[e-1]]
		odd += values[e] * r[index[e]]
	}
	if last := len(index) - 1; last%2 == 0 {
		even += values[last] * r[index[last]]
	}
	return even + odd
}

// column writes rows [lo, hi) of column j of Z, each times its factor, to dst,
// and zeros after them.
func (s *Scaled) column(dst []float64, j, lo, hi int, factors []float64) {
	values := s.x.Columns[j].window(dst, lo, hi)
	kernel.Standardize(dst, values, s.units.Centre[j], s.units.Factor[j], factors[lo:hi])
	clear(dst[hi-lo:])
}
