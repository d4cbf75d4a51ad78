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
	// Threads share out the columns if those are sparse or short, and otherwise the rows.
	isShort, entries := len(dst) <= 1024, sparse
	if isShort {
		entries += dense * len(dst) / 4 // They are so much quicker.
	}
	s.sumInParts(dst, len(columns), entries, func(sum []float64, lo, hi int) {
		for k := lo; k < hi && sparse > 0; k++ {
			if column, next := m.pair(columns, k); coefficients[k] != 0 {
				kernel.SparseAxpy(sum, coefficients[k]*s.Factor[columns[k]], column, next)
			}
		}
		if isShort {
			m.addDense(sum, 0, columns[lo:hi], coefficients[lo:hi], s)
		}
	})
	if !isShort && dense > 0 {
		threads := parallel.Worth(s.Threads, dense*len(dst))
		// A row's sum is the same however the rows are shared out.
		parallel.Ranges(threads, len(dst), kernel.Pad((len(dst)+threads-1)/threads), func(_, lo, hi int) {
			m.addDense(dst[lo:hi], lo, columns, coefficients, s)
		})
	}
	if offset != 0 {
		kernel.Standardize(dst, dst, offset, 1, s.ones)
	}
}

// sumInParts sets dst, which is zero, to what add adds for some ranges of so many columns. If those have many
// entries they are split among four partial sums, whatever the number of threads, so that the result is reproducible.
func (s *Standardization) sumInParts(dst []float64, columns, entries int, add func(sum []float64, lo, hi int)) {
	const parts, run = 4, 64 // A run of consecutive columns goes to one partial sum.
	if entries <= 50_000+8*len(dst) {
		add(dst, 0, columns)
		return
	}
	sums := s.sums.Cut(parts, len(dst))
	parallel.For(s.Threads, parts, func(_, part int) {
		sum := sums[part][:len(dst)]
		clear(sum)
		for from := part * run; from < columns; from += parts * run {
			add(sum, from, min(from+run, columns))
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
