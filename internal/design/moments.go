package design

import (
	"slices"

	"owlreg/internal/kernel"
)

// Moments is all that least squares needs to know of some rows: their total weight, the columns' means,
// and the sums of products about those means. The response is the last column.
type Moments struct {
	rows   int
	weight float64
	// Each mean is origin + shift, kept apart so that a large origin costs no digits.
	origin, shift []float64
	products      [][]float64 // the lower triangle
	// varies[j] is false if column j is constant. Its sum of squares cannot tell, since tiny differences
	// underflow.
	varies []bool
	// low and high are each column's least and greatest value, or nil if they are not tracked.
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

// TallShape is Tall for a matrix of which only the dimensions and the number of stored values are known.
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

// Weight returns the total weight of the rows.
func (m *Moments) Weight() float64 { return m.weight }

// Variance returns the weighted variance of a column.
func (m *Moments) Variance(j int) float64 { return m.products[j][j] / m.weight }

func (m *Moments) summary(j int) Summary {
	return Summary{
		Mean:     m.Mean(j),
		Variance: m.Variance(j),
		Constant: !m.varies[j],
	}
}

// Standardize returns the mean products of the columns of Z and the centred response, which comes
// last. It also returns the units of Z, and the level that was subtracted from the response.
// MaxAbs needs Moments that have extremes. The error is a *RangeError or a *SizeError.
func (m *Moments) Standardize(prep Preparation) (products [][]float64, units Units, level float64, err error) {
	products, units, level, err = m.standardize(prep.ungrouped())
	if err != nil || prep.Grouping == nil {
		return products, units, level, err
	}
	scales, err := units.regroup(prep, 1, func() groupProduct { return productBySums(products) })
	if err != nil {
		return nil, Units{}, 0, err
	}
	scales = append(scales, 1)
	for i, row := range products {
		for j, scale := range scales {
			row[j] *= scales[i] * scale
		}
	}
	if units.Bases != nil {
		units.Bases.transform(products)
	}
	return products, units, level, nil
}

// standardize is Standardize for a Preparation that has no Grouping.
func (m *Moments) standardize(prep Preparation) (products [][]float64, units Units, level float64, err error) {
	p := len(m.origin) - 1
	units = newUnits(m.rows, m.weight, p, prep)
	left := make([]float64, p+1) // the mean that centring leaves in each column
	for j := range p {
		column := m.summary(j)
		if !prep.inRange(column) {
			return nil, Units{}, 0, &RangeError{Column: j}
		}
		units.set(j, column, prep, func() (low, high float64) { return m.low[j], m.high[j] })
		left[j] = column.Mean - units.Centre[j]
	}
	response := m.summary(p)
	if !response.inRange() {
		return nil, Units{}, 0, &RangeError{Column: Response}
	}
	level = prep.centre(response)
	left[p] = response.Mean - level
	factor := append(slices.Clone(units.Factor), 1)
	products = new(kernel.Grid).Cut(p+1, p+1)
	for i, row := range m.products {
		for j, sum := range row {
			products[i][j] = (sum/m.weight + left[i]*left[j]) * (factor[i] * factor[j])
			products[j][i] = products[i][j]
		}
	}
	return products, units, level, nil
}

// MeanSquaredError returns the weighted mean squared error of the predictions intercept + Σ
// coefficients[j]·x[j], in the data's own units.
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
	return ProductError(m.rows) * size / m.weight
}
