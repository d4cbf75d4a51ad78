package design

import "owlreg/internal/kernel"

// Moments is all that least squares needs of some rows: their weight, their
// means, and the sums of products about those means. The response is the last column.
type Moments struct {
	rows   int
	weight float64
	// Each mean is origin + shift, kept apart so that a large origin costs no digits.
	origin, shift []float64
	products      [][]float64 // the lower triangle
	// varies tells a constant column from one whose differences are too small to square.
	varies []bool
	// low and high are the columns' extremes, or nil.
	low, high []float64
}

func newMoments(columns int) *Moments {
	m := &Moments{origin: make([]float64, columns), shift: make([]float64, columns), varies: make([]bool, columns)}
	cells := make([]float64, columns*(columns+1)/2)
	for j := range columns {
		m.products, cells = append(m.products, cells[:j+1:j+1]), cells[j+1:]
	}
	return m
}

// Tall reports whether a problem is better solved from its Moments than from
// its rows.
func Tall(x Storage, prep Preparation) bool {
	rows, columns := x.Dims()
	return prep.Scaling != MaxAbs && TallShape(rows, columns, x.Entries())
}

// TallShape is Tall for a matrix with so many entries stored.
func TallShape(rows, columns, entries int) bool {
	return columns <= 2048 && rows >= 2*columns && 16*float64(entries) >= float64(rows)*float64(columns)
}

// recentre turns sums about the origin into sums about the mean.
func (m *Moments) recentre() {
	if m.rows > 0 {
		kernel.Scale(m.shift, 1/m.weight)
		m.addOuter(-m.weight, m.shift)
	}
}

func (m *Moments) addOuter(a float64, v []float64) {
	for j, row := range m.products {
		kernel.Axpy(row, a*v[j], v[:j+1])
	}
}

// Merge returns the Moments of all the parts' rows together. It only adds, so
// unlike subtracting a fold from a total it cancels nothing.
func Merge(parts ...*Moments) *Moments {
	m := newMoments(len(parts[0].origin))
	if parts[0].low != nil {
		m.clearExtremes()
	}
	for _, other := range parts {
		m.merge(other)
	}
	return m
}

func (m *Moments) merge(other *Moments) {
	if other.rows == 0 {
		return
	}
	if m.rows == 0 {
		copy(m.origin, other.origin)
		copy(m.low, other.low)
		copy(m.high, other.high)
	}
	apart := make([]float64, len(m.origin))
	for j, row := range other.products {
		apart[j] = other.origin[j] - m.origin[j] + other.shift[j] - m.shift[j]
		m.varies[j] = m.varies[j] || other.varies[j] || apart[j] != 0
		kernel.Axpy(m.products[j], 1, row)
	}
	for j := range m.low {
		m.low[j], m.high[j] = min(m.low[j], other.low[j]), max(m.high[j], other.high[j])
	}
	share := other.weight / (m.weight + other.weight)
	m.addOuter(m.weight*share, apart)
	kernel.Axpy(m.shift, share, apart)
	m.rows, m.weight = m.rows+other.rows, m.weight+other.weight
}

// Weight is the rows' total.
func (m *Moments) Weight() float64 { return m.weight }

func (m *Moments) summary(j int) Summary {
	return Summary{
		Mean:     m.Mean(j),
		Variance: m.products[j][j] / m.weight,
		Constant: !m.varies[j],
	}
}

// MeanSquaredError is that of the predictions intercept + Σ coefficients[j]·x[j].
func (m *Moments) MeanSquaredError(intercept float64, coefficients []float64) float64 {
	response := len(coefficients)
	bias := intercept - m.summary(response).Mean
	squares := m.products[response][response] - 2*kernel.Dot(coefficients, m.products[response])
	for j, b := range coefficients {
		if row := m.products[j]; b != 0 {
			bias += b * m.Mean(j)
			squares += b * (2*kernel.Dot(row[:j], coefficients) + row[j]*b)
		}
	}
	return max(squares, 0)/m.weight + bias*bias
}

// ErrorRounding estimates the rounding error of MeanSquaredError.
func (m *Moments) ErrorRounding(coefficients []float64) float64 {
	size := m.products[len(coefficients)][len(coefficients)]
	for j, b := range coefficients {
		size += m.products[j][j] * b * b
	}
	return productError(m.rows) * size / m.weight
}
