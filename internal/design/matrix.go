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

// Matrix is the data in its own units, by columns. Nothing writes to a Matrix
// once it is built, so folds and threads share one.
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
			values := make([]float64, rows)
			for k, i := range c.Index {
				values[i] = c.Values[k]
			}
			columns[j] = Column{Values: values}
		}
	}
	return &Matrix{Rows: rows, Columns: columns}
}

// Entries is the number of values stored.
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

// Bytes implements Storage. A value takes eight bytes, and the row of a sparse one four more.
func (m *Matrix) Bytes() (total int64) {
	for _, c := range m.Columns {
		total += 8*int64(len(c.Values)) + 4*int64(len(c.Index))
	}
	return total
}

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

// pick returns the listed entries of a slice, or nil if the slice is nil.
func pick[T any](all []T, places []int) (picked []T) {
	if all != nil {
		for _, j := range places {
			picked = append(picked, all[j])
		}
	}
	return picked
}
