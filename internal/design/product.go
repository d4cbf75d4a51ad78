package design

import (
	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Multiply sets dst to the sum of the listed columns of Z, times coefficients.
func (s *Scaled) Multiply(dst []float64, features []int, coefficients []float64) {
	clear(dst)
	offset, dense, sparse := 0.0, 0, 0
	for k, j := range features {
		switch column := &s.x.Columns[j]; {
		case coefficients[k] == 0:
		case column.Dense():
			dense++
		default:
			offset += coefficients[k] * s.units.Factor[j] * s.units.Centre[j]
			sparse += len(column.Index)
		}
	}
	if sparse > 0 {
		s.addSparse(dst, features, coefficients, sparse)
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

// addSparse sets dst, which is zero, to the sparse columns' part of Multiply. Many
// entries are added up in several sums, which threads can share.
func (s *Scaled) addSparse(dst []float64, features []int, coefficients []float64, entries int) {
	const run = 64 // columns that go to one sum in a row
	parts := 1
	if entries > 50_000+8*len(dst) {
		parts = 4
	}
	sums := s.sums.cut(parts-1, len(dst))
	parallel.For(s.threads, parts, func(_, part int) {
		sum := dst
		if part > 0 {
			sum = sums[part-1]
			clear(sum)
		}
		for from := part * run; from < len(features); from += parts * run {
			for k := from; k < min(from+run, len(features)); k++ {
				if column, next := s.pair(features, k); coefficients[k] != 0 {
					kernel.SparseAxpy(sum, coefficients[k]*s.units.Factor[features[k]], column, next)
				}
			}
		}
	})
	for _, sum := range sums {
		kernel.Axpy(dst, 1, sum[:len(dst)])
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
			waiting++
			if waiting == 4 {
				flush()
			}
			continue
		}
		sparse, next := s.pair(features, k)
		dst[k] = (kernel.SparseDot(r, sparse, next) - s.units.Centre[j]*total) * s.units.Factor[j]
	}
	if waiting > 0 {
		flush()
	}
}

// pair returns column features[k], and the one after it. A dense column has no
// index, so as a sparse vector it is empty.
func (s *Scaled) pair(features []int, k int) (column, next *kernel.Sparse) {
	return (*kernel.Sparse)(&s.x.Columns[features[k]]), (*kernel.Sparse)(&s.x.Columns[features[min(k+1, len(features)-1)]])
}

// column writes rows [lo, hi) of column j of Z, each times its factor, to dst,
// and zeros after them.
func (s *Scaled) column(dst []float64, j, lo, hi int, factors []float64) {
	values := s.x.Columns[j].window(dst, lo, hi)
	kernel.Standardize(dst, values, s.units.Centre[j], s.units.Factor[j], factors[lo:hi])
	clear(dst[hi-lo:])
}
