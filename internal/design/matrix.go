package design

// Column holds the values of one feature. It is dense, with a value for every
// row, or sparse, with values at the listed rows and zeros elsewhere. The zero
// Column is a sparse column of zeros.
type Column struct {
	// Index lists the rows of a sparse column's values, in rising order.
	Index []int32
	// Values are finite.
	Values []float64
}

// Dense reports whether the column holds a value for every row.
func (c *Column) Dense() bool { return len(c.Values) > len(c.Index) }

// Matrix is the Storage of float64 columns, each dense or sparse. Nothing writes to a Matrix once it is
// built, so folds and threads share one.
type Matrix struct {
	Rows    int
	Columns []Column
}

// NewMatrix takes ownership of columns. A sparse column that is over two thirds
// full becomes dense. That takes less memory, and it leaves no sparse column
// whose mean dwarfs its spread, which implicit centring could not subtract
// accurately.
func NewMatrix(rows int, columns []Column) *Matrix {
	for j, c := range columns {
		if !c.Dense() && 3*len(c.Index) > 2*rows {
			columns[j] = Column{Values: c.decode(make([]float64, rows), 0, rows)}
		}
	}
	return &Matrix{Rows: rows, Columns: columns}
}

// Entries implements Storage.
func (m *Matrix) Entries() int {
	total := 0
	for _, c := range m.Columns {
		total += len(c.Values)
	}
	return total
}

// Dims implements Storage.
func (m *Matrix) Dims() (rows, columns int) { return m.Rows, len(m.Columns) }

// EntriesOf implements Storage.
func (m *Matrix) EntriesOf(columns []int) (dense, sparse int) {
	for _, j := range columns {
		if column := &m.Columns[j]; column.Dense() {
			dense += len(column.Values)
		} else {
			sparse += len(column.Values)
		}
	}
	return dense, sparse
}

// Bytes implements Storage. It leaves out the row numbers of sparse values.
func (m *Matrix) Bytes() int64 { return 8 * int64(m.Entries()) }

// Select implements Storage.
func (m *Matrix) Select(columns []int) Storage { return &Matrix{m.Rows, pick(m.Columns, columns)} }

// Decode implements Storage.
func (m *Matrix) Decode(scratch []float64, j, lo, hi int) []float64 {
	return m.Columns[j].decode(scratch, lo, hi)
}

// Summarize implements Storage.
func (m *Matrix) Summarize(j int, rows *Sample) Summary { return rows.Summarize(m.Columns[j]) }

// Extremes implements Storage.
func (m *Matrix) Extremes(j int, rows *Sample) (low, high float64) {
	return rows.Extremes(m.Columns[j])
}

// SparseColumn implements SparseStorage.
func (m *Matrix) SparseColumn(j int) (c Column, sparse bool) {
	return m.Columns[j], !m.Columns[j].Dense()
}

// Indices returns 0, 1, …, count − 1.
func Indices(count int) []int {
	all := make([]int, count)
	for j := range all {
		all[j] = j
	}
	return all
}

// pick returns the listed entries of a slice, or nil if the slice is nil.
func pick[T any](all []T, places []int) (picked []T) {
	if all != nil {
		for _, j := range places {
			picked = append(picked, all[j])
		}
	}
	return picked
}
