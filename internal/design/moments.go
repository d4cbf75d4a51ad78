package design

import (
	"context"
	"slices"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Moments is all that least squares needs of some rows: their count, their
// means, and the sums of products about those means. The response is the last column.
type Moments struct {
	rows int
	// Each mean is origin + shift, kept apart so that a large origin costs no digits.
	origin, shift []float64
	products      [][]float64 // the lower triangle
	// varies tells a constant column from one whose differences are too small to square.
	varies []bool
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
func Tall(x *Matrix, prep Preparation) bool {
	p := len(x.Columns)
	return prep.Scaling != MaxAbs && p <= 2048 && x.Rows >= 2*p && 16*x.Entries() >= x.Rows*p
}

// PartMoments returns the Moments of each part of the rows, in one pass. Row i
// belongs to part[i], which is below parts; a nil part puts every row in part 0,
// and a negative entry leaves its row out.
func PartMoments(ctx context.Context, x *Matrix, y []float64, part []int32, parts, threads int) ([]*Moments, error) {
	columns := append(slices.Clip(x.Columns), Column{Values: y})
	out := make([]*Moments, parts)
	for k := range out {
		out[k] = newMoments(len(columns))
	}
	threads = parallel.Worth(threads, x.Rows*len(columns)*len(columns)/16)
	span := min(kernel.PanelRows*min(parts, 8), x.Rows)
	pack := packer{columns: columns, sums: out, ones: slices.Repeat([]float64{1}, span), threads: threads}
	for lo := 0; lo < x.Rows; lo += span {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		pack.add(part, lo, min(lo+span, x.Rows))
	}
	for _, m := range out {
		m.recentre()
	}
	return out, nil
}

// packer copies spans of rows, sorted by part and less each part's origin, and
// adds up their products.
type packer struct {
	columns []Column
	sums    []*Moments
	ones    []float64
	threads int

	packed, windows grid
	members         [][]int32 // each part's rows, counted from the start of the span
	starts          []int     // where each part begins in a packed column
	segment         [][]float64
}

func (p *packer) add(part []int32, lo, hi int) {
	p.sortRows(part, lo, hi)
	packed := p.packed.cut(len(p.columns), p.starts[len(p.sums)])
	windows := p.windows.cut(p.threads, hi-lo)
	parallel.Ranges(p.threads, len(p.columns), 16, func(worker, first, last int) {
		for j := first; j < last; j++ {
			p.packColumn(packed[j], j, p.columns[j].window(windows[worker], lo, hi))
		}
	})
	for k, m := range p.sums {
		if len(p.members[k]) == 0 {
			continue
		}
		m.rows += len(p.members[k])
		p.segment = p.segment[:0]
		for _, column := range packed {
			p.segment = append(p.segment, column[p.starts[k]:p.starts[k+1]])
		}
		const band = 48
		bands := (len(packed) + band - 1) / band
		parallel.For(p.threads, bands, func(_, b int) {
			first := (bands - 1 - b) * band // the longest rows first
			last := min(first+band, len(packed))
			kernel.AddProducts(m.products[first:last], p.segment[first:last], p.segment)
		})
	}
}

func (p *packer) sortRows(part []int32, lo, hi int) {
	if p.members == nil {
		p.members, p.starts = make([][]int32, len(p.sums)), make([]int, len(p.sums)+1)
	}
	for k := range p.members {
		p.members[k] = p.members[k][:0]
	}
	for i := lo; i < hi; i++ {
		k := int32(0)
		if part != nil {
			k = part[i]
		}
		if k >= 0 {
			p.members[k] = append(p.members[k], int32(i-lo))
		}
	}
	for k, rows := range p.members {
		p.starts[k+1] = p.starts[k] + kernel.Pad(len(rows))
	}
}

func (p *packer) packColumn(packed []float64, j int, window []float64) {
	for k, m := range p.sums {
		rows, dst := p.members[k], packed[p.starts[k]:p.starts[k+1]]
		if len(rows) == 0 {
			continue
		}
		values := window
		if len(rows) < len(window) {
			values = dst[:len(rows)]
			for e, i := range rows {
				values[e] = window[i]
			}
		}
		if m.rows == 0 {
			// The first rows' mean, which is exact for a constant column.
			sum, _ := kernel.Moments(values, values[0], p.ones)
			m.origin[j] = values[0] + sum/float64(len(values))
		}
		kernel.Standardize(dst, values, m.origin[j], 1, p.ones)
		clear(dst[len(rows):])
		m.shift[j] += kernel.Dot(dst[:len(rows)], p.ones)
		m.varies[j] = m.varies[j] || slices.ContainsFunc(dst, func(d float64) bool { return d != 0 })
	}
}

// recentre turns sums about the origin into sums about the mean.
func (m *Moments) recentre() {
	kernel.Scale(m.shift, 1/float64(max(m.rows, 1)))
	m.addOuter(-float64(m.rows), m.shift)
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
	copy(m.origin, parts[0].origin)
	apart := make([]float64, len(m.origin))
	for _, other := range parts {
		for j, row := range other.products {
			apart[j] = other.origin[j] - m.origin[j] + other.shift[j] - m.shift[j]
			m.varies[j] = m.varies[j] || other.varies[j] || apart[j] != 0
			kernel.Axpy(m.products[j], 1, row)
		}
		share := float64(other.rows) / float64(m.rows+other.rows)
		m.addOuter(float64(m.rows)*share, apart)
		kernel.Axpy(m.shift, share, apart)
		m.rows += other.rows
	}
	return m
}

func (m *Moments) summary(j int) summary {
	return summary{
		mean:     m.origin[j] + m.shift[j],
		variance: m.products[j][j] / float64(m.rows),
		constant: !m.varies[j],
	}
}

// MeanSquaredError is that of the predictions intercept + Σ coefficients[j]·x[j].
func (m *Moments) MeanSquaredError(intercept float64, coefficients []float64) float64 {
	response := len(coefficients)
	bias := intercept - m.summary(response).mean
	squares := m.products[response][response] - 2*kernel.Dot(coefficients, m.products[response])
	for j, b := range coefficients {
		if row := m.products[j]; b != 0 {
			bias += b * (m.origin[j] + m.shift[j])
			squares += b * (2*kernel.Dot(row[:j], coefficients) + row[j]*b)
		}
	}
	return max(squares, 0)/float64(m.rows) + bias*bias
}
