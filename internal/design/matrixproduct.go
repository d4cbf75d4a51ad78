package design

import (
	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Multiply implements Storage. Sparse columns are centred all together at the end, so that their
// zeros cost nothing.
func (m *Matrix) Multiply(dst []float64, columns []int, coefficients []float64, s *Standardization) {
	clear(dst)
	offset, dense, sparse := 0.0, 0, 0
	for k, j := range columns {
		switch column := &m.Columns[j]; {
		case coefficients[k] == 0:
		case column.Dense():
			dense++
		default:
			offset += coefficients[k] * s.Factor[j] * s.Centre[j]
			sparse += len(column.Index)
		}
	}
	if sparse > 0 {
		m.addSparse(dst, columns, coefficients, sparse, s)
	}
	if threads := parallel.Worth(s.Threads, dense*len(dst)); threads > 1 {
		// A row's sum is the same however the rows are shared out.
		share := kernel.Pad(max((len(dst)+threads-1)/threads, 64))
		parallel.Ranges(threads, len(dst), share, func(_, lo, hi int) {
			m.addDense(dst[lo:hi], lo, columns, coefficients, s)
		})
	} else if dense > 0 {
		m.addDense(dst, 0, columns, coefficients, s)
	}
	if offset != 0 {
		kernel.Standardize(dst, dst, offset, 1, s.ones)
	}
}

// addSparse sets dst, which is zero, to the sparse columns' part of Multiply. If there are many entries
// they are split among four partial sums, whatever the number of threads, so that the result is
// reproducible.
func (m *Matrix) addSparse(dst []float64, columns []int, coefficients []float64, entries int, s *Standardization) {
	const run = 64 // how many consecutive columns go to the same partial sum
	parts := 1
	if entries > 50_000+8*len(dst) {
		parts = 4
	}
	sums := s.sums.Cut(parts-1, len(dst))
	parallel.For(s.Threads, parts, func(_, part int) {
		sum := dst
		if part > 0 {
			sum = sums[part-1]
			clear(sum)
		}
		for from := part * run; from < len(columns); from += parts * run {
			for k := from; k < min(from+run, len(columns)); k++ {
				if column, next := m.pair(columns, k); coefficients[k] != 0 {
					kernel.SparseAxpy(sum, coefficients[k]*s.Factor[columns[k]], column, next)
				}
			}
		}
	})
	for _, sum := range sums {
		kernel.Axpy(dst, 1, sum[:len(dst)])
	}
}

// addDense adds the dense columns' part of Multiply, from row lo on.
func (m *Matrix) addDense(dst []float64, lo int, columns []int, coefficients []float64, s *Standardization) {
	sum := kernel.Combination{Dst: dst}
	for k, j := range columns {
		if column := &m.Columns[j]; coefficients[k] != 0 && column.Dense() {
			sum.Add(coefficients[k]*s.Factor[j], column.Values[lo:], s.Centre[j])
		}
	}
	sum.Flush()
}

// Correlate implements Storage. It takes dense columns four at a time, so that r is read less often.
func (m *Matrix) Correlate(dst []float64, columns []int, r []float64, total float64, s *Standardization) {
	var (
		batch         [4][]float64
		centres, dots [4]float64
		places        [4]int
	)
	waiting := 0
	flush := func() {
		for q := waiting; q < 4; q++ {
			batch[q] = batch[0]
		}
		kernel.Dot4(&dots, &batch, &centres, r)
		for q, k := range places[:waiting] {
			dst[k] = dots[q] * s.Factor[columns[k]]
		}
		waiting = 0
	}
	for k, j := range columns {
		column := &m.Columns[j]
		if column.Dense() {
			batch[waiting], centres[waiting], places[waiting] = column.Values, s.Centre[j], k
			waiting++
			if waiting == 4 {
				flush()
			}
			continue
		}
		sparse, next := m.pair(columns, k)
		dst[k] = (kernel.SparseDot(r, sparse, next) - s.Centre[j]*total) * s.Factor[j]
	}
	if waiting > 0 {
		flush()
	}
}

// pair returns the k-th of the listed columns, and the next one for prefetching. A dense column has no
// index, so as a sparse vector it is empty.
func (m *Matrix) pair(columns []int, k int) (column, next *kernel.Sparse) {
	return (*kernel.Sparse)(&m.Columns[columns[k]]), (*kernel.Sparse)(&m.Columns[columns[min(k+1, len(columns)-1)]])
}
