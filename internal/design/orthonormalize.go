package design

import (
	"fmt"
	"math"
	"slices"

	"owlreg/internal/kernel"
)

// Basis is an orthogonal basis for the span of a feature group's standardised columns. Its k-th member takes
// the place of Columns[k] in Z, and the columns of Z beyond its rank are zero.
type Basis struct {
	Columns []int
	// vectors[k] has the coefficients that make member k from the standardised columns. The product of
	// duals[k] with any such coefficients is the amount of member k in what they make.
	vectors, duals [][]float64
	// pivots has the index in Columns of the column that gave rise to each member.
	pivots []int
}

// Rank returns the number of members of the basis.
func (b *Basis) Rank() int { return len(b.vectors) }

// MostOrthonormalized is the most columns that an orthonormalised feature group may have, unless the rows are
// fewer. The time grows with the cube of that number.
const MostOrthonormalized = 2048

// SizeError reports a feature group that is too large to orthonormalise.
type SizeError struct {
	// Column is the first of its columns.
	Column int
}

func (e *SizeError) Error() string {
	return fmt.Sprintf("its feature group has over %d columns, too many to orthonormalise: split the group, or use --no-orthonormalize", MostOrthonormalized)
}

// Collinearity is the share of its terms' size below which a combination of a group's columns counts as zero.
// A smaller one would turn the rounding of the data into a feature, and could not be seen in sums of products.
const Collinearity = 1e-6

// groupProduct multiplies by the mean products of some standardised columns. With w the combination of those
// columns that has the coefficients t, it sets dst to their mean products with w, and returns w's mean square.
type groupProduct func(dst, t []float64, columns []int) float64

// orthonormalize returns a Basis whose members have the mean square 1. Their coefficients lie in the row space of
// the columns, so that of all the coefficients with the same fitted values, any combination has the shortest.
// lengths has the root mean square of every standardised column.
func orthonormalize(columns []int, lengths []float64, rows int, product groupProduct) Basis {
	process := gramSchmidt{Basis: Basis{Columns: columns}, lengths: lengths, product: product}
	// unexplained has the share of each column's mean square that the basis leaves, or −1 once it has been tried.
	unexplained, untried := slices.Repeat([]float64{1}, len(columns)), len(columns)
	for i, j := range columns {
		if lengths[j] == 0 {
			unexplained[i], untried = -1, untried-1
		}
	}
	// The least explained columns come first. Once several in a row add nothing, the rest add nothing either.
	const patience = 20
	for futile := 0; untried > 0 && futile < patience && process.Rank() < rows; untried-- {
		pivot, t := nextPivot(unexplained), make([]float64, 2*len(columns))
		t[pivot], unexplained[pivot] = 1, -1
		dual := t[len(columns):]
		if !process.add(t[:len(columns)], dual) {
			futile++
			continue
		}
		process.pivots, futile = append(process.pivots, pivot), 0
		for i, j := range columns {
			if unexplained[i] > 0 {
				unexplained[i] = max(unexplained[i]-dual[i]/lengths[j]*dual[i]/lengths[j], 0)
			}
		}
	}
	if process.Rank() == len(columns) {
		return process.Basis
	}
	// The duals span the row space, so the process is run again on those.
	rowSpace := process.duals
	process.vectors, process.duals = nil, nil
	for k, t := range rowSpace {
		for range 2 {
			for _, earlier := range rowSpace[:k] {
				kernel.Axpy(t, -kernel.Dot(earlier, t), earlier)
			}
		}
		kernel.Scale(t, 1/math.Sqrt(kernel.Dot(t, t)))
		process.add(slices.Clone(t), make([]float64, len(t)))
	}
	return process.Basis
}

// nextPivot picks the first column that the basis explains about as little as any. A column that is nearly explained
// must wait: its member has huge coefficients, which would make the later columns pass for collinear. Insisting on
// the very least would let rounding choose among equals, and the basis would then depend on how it was computed.
func nextPivot(unexplained []float64) int {
	least := 0.37 * slices.Max(unexplained)
	return slices.IndexFunc(unexplained, func(share float64) bool { return share >= least })
}

// gramSchmidt builds a Basis by the Gram–Schmidt process with reorthogonalisation. It works on coefficients
// alone, so the columns are neither copied nor made dense.
type gramSchmidt struct {
	Basis
	lengths []float64
	product groupProduct
}

// add extends the basis by the part of a combination t that it does not yet span, and reports false if that counts
// as zero. Otherwise t and dual, which has the same length, become the new member's.
func (g *gramSchmidt) add(t, dual []float64) bool {
	for k, vector := range g.vectors {
		kernel.Axpy(t, -kernel.Dot(g.duals[k], t), vector)
	}
	square := 0.0
	for range 3 {
		measured := g.product(dual, t, g.Columns)
		square = measured
		for k, vector := range g.vectors {
			along := kernel.Dot(vector, dual)
			kernel.Axpy(t, -along, vector)
			kernel.Axpy(dual, -along, g.duals[k])
			square -= along * along
		}
		// The subtractions cost digits only if they removed much, and the product is then taken again.
		if least := Collinearity * weightedLength(t, g.Columns, g.lengths); !(square > least*least) {
			return false
		} else if square > measured/2 {
			break
		}
	}
	kernel.Scale(t, 1/math.Sqrt(square))
	kernel.Scale(dual, 1/math.Sqrt(square))
	g.vectors, g.duals = append(g.vectors, t), append(g.duals, dual)
	return true
}

// weightedLength returns the length that a combination of some columns would have if they were orthogonal.
func weightedLength(t []float64, columns []int, lengths []float64) float64 {
	square := 0.0
	for i, j := range columns {
		square += t[i] * lengths[j] * t[i] * lengths[j]
	}
	return math.Sqrt(square)
}

// productByRows returns a groupProduct that goes through the rows. Its error grows with the condition number of
// the columns, where that of their sums of products grows with its square.
func (s *Scaled) productByRows() groupProduct {
	whole := Standardization{Centre: s.standard.Centre, Factor: s.standard.Factor, Threads: 1, ones: s.rows.ones}
	w, weighed := kernel.Aligned[float64](s.Rows()), kernel.Aligned[float64](s.Rows())
	var decoded decodedGroup
	return func(dst, t []float64, columns []int) float64 {
		x, standard := s.x, &whole
		if s.Packed() && len(columns)*s.Rows() <= mostDecoded {
			x, columns, standard = decoded.of(s, columns)
		}
		x.Multiply(w, columns, t, standard)
		kernel.Standardize(weighed, w, 0, 1, s.rows.weights)
		x.Correlate(dst, columns, weighed, kernel.Dot(weighed, s.rows.ones), standard)
		return kernel.Dot(weighed, w)
	}
}

// mostDecoded is the most values that a decodedGroup holds.
const mostDecoded = 1 << 21

// decodedGroup is a plain copy of one feature group of a packed Z. For a few columns, packing a vector takes far
// longer than their products.
type decodedGroup struct {
	columns  []int
	cells    kernel.Grid
	matrix   Matrix
	standard Standardization
}

// of returns what stands for some standardised columns of z. It decodes them, unless they are those of the last call.
func (d *decodedGroup) of(z *Scaled, columns []int) (Storage, []int, *Standardization) {
	if !slices.Equal(columns, d.columns) {
		d.columns, d.matrix = slices.Clone(columns), Matrix{Rows: z.Rows()}
		for k, scratch := range d.cells.Cut(len(columns), z.Rows()) {
			d.matrix.Columns = append(d.matrix.Columns, Column{Values: z.x.Decode(scratch, columns[k], 0, z.Rows())})
		}
		d.standard = Standardization{Centre: pick(z.standard.Centre, columns), Factor: pick(z.standard.Factor, columns), Threads: 1, ones: z.rows.ones}
	}
	return &d.matrix, z.all[:len(columns)], &d.standard
}

// productBySums returns a groupProduct that reads a matrix of the mean products of all the columns.
func productBySums(products [][]float64) groupProduct {
	return func(dst, t []float64, columns []int) float64 {
		for i, j := range columns {
			dst[i] = 0
			for k, other := range columns {
				dst[i] += products[j][other] * t[k]
			}
		}
		return kernel.Dot(dst, t)
	}
}
