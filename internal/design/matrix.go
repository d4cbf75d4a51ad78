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
