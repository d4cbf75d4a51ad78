package design

import (
	"slices"

	"owlreg/internal/kernel"
)

// Bases relates a Z that has orthonormalised feature groups to the standardised columns that it is made from.
// Products with Z go through those columns, so sparse data stays sparse, and a fold copies nothing.
type Bases struct {
	List []Basis
	// Standard has the units of the standardised columns. One that is in no Basis is a column of Z as it is.
	Standard Units
	// slots has the place of each column.
	slots []slot
}

// slot says that a column is Columns[member] of List[basis]. basis is −1 for a column that is in none.
type slot struct{ basis, member int32 }

func newBases(list []Basis, standard Units) *Bases {
	b := &Bases{List: list, Standard: standard, slots: slices.Repeat([]slot{{basis: -1}}, len(standard.Factor))}
	for number, basis := range list {
		for k, j := range basis.Columns {
			b.slots[j] = slot{int32(number), int32(k)}
		}
	}
	return b
}

// Alike reports whether two Bases of the same rows and groups are the same but for rounding and balancing, so that
// a coefficient means the same in both. Either may be nil.
func (b *Bases) Alike(other *Bases) bool {
	if b == nil || other == nil {
		return b == other
	}
	return slices.EqualFunc(b.List, other.List, func(x, y Basis) bool { return x.Rank() == y.Rank() && slices.Equal(x.pivots, y.pivots) })
}

// selected returns the Bases of the listed columns, which are as Grouping.Select takes them, or nil if there are
// none.
func (b *Bases) selected(columns []int) *Bases {
	if b == nil {
		return nil
	}
	var list []Basis
	for _, basis := range b.List {
		if basis.Columns = placesIn(columns, basis.Columns); basis.Columns != nil {
			list = append(list, basis)
		}
	}
	if list == nil {
		return nil
	}
	return newBases(list, b.Standard.Select(columns))
}

// vector returns the standardised columns that make column j of Z, and their coefficients. Both are nil if the
// column is in no Basis, and the coefficients are nil if it is zero.
func (b *Bases) vector(j int) (columns []int, coefficients []float64) {
	at := b.slots[j]
	if at.basis < 0 {
		return nil, nil
	}
	basis := &b.List[at.basis]
	if int(at.member) < basis.Rank() {
		coefficients = basis.vectors[at.member]
	}
	return basis.Columns, coefficients
}

// Entry is the coefficient of one column.
type Entry struct {
	Column int
	Value  float64
}

// Converter converts coefficients between Z and the standardised columns. It belongs to one goroutine.
type Converter struct {
	Bases     *Bases
	expansion expansion
}

// ToStandard turns coefficients of Z into those of the standardised columns. The result is in the columns' order.
func (c *Converter) ToStandard(features []int, coefficients []float64) []Entry {
	e := &c.expansion
	e.set(c.Bases, features)
	e.spread(e.values, coefficients)
	return e.entries(e.values)
}

// FromStandard is the inverse of ToStandard.
func (c *Converter) FromStandard(columns []int, coefficients []float64) []Entry {
	b, e := c.Bases, &c.expansion
	e.set(b, columns)
	clear(e.values)
	for k, j := range columns {
		e.values[e.parts[k].start+int(b.slots[j].member)] = coefficients[k]
	}
	converted := slices.Clone(e.values)
	for place, j := range e.columns {
		if at := b.slots[j]; at.basis >= 0 {
			converted[place] = 0
			if basis := &b.List[at.basis]; int(at.member) < basis.Rank() {
				converted[place] = kernel.Dot(basis.duals[at.member], e.values[place-int(at.member):])
			}
		}
	}
	return e.entries(converted)
}

// transform turns a symmetric matrix of the products of the standardised columns, and of any further ones, into
// that of Z.
func (b *Bases) transform(products [][]float64) {
	var e expansion
	e.set(b, Indices(len(b.slots)))
	for range 2 {
		for _, row := range products {
			for place, j := range e.columns {
				e.values[place] = row[j]
			}
			e.gather(row, e.values)
		}
		for i, row := range products {
			for j := range i {
				row[j], products[j][i] = products[j][i], row[j]
			}
		}
	}
	for i, row := range products {
		for j := range i {
			products[j][i] = row[j]
		}
	}
}

// combine writes rows [lo, hi) of a combination of standardised columns to dst. Several goroutines may call it
// at once.
func (s *Scaled) combine(dst []float64, columns []int, coefficients []float64, lo, hi int) {
	sum := kernel.Combination{Dst: dst[:hi-lo]}
	clear(sum.Dst)
	sparse, hasSparse := s.x.(SparseStorage)
	var scratch []float64
	offset := 0.0
	for i, coefficient := range coefficients {
		j := columns[i]
		factor, centre := coefficient*s.standard.Factor[j], s.standard.Centre[j]
		if factor == 0 {
			continue
		}
		if matrix, ok := s.x.(*Matrix); ok && matrix.Columns[j].Dense() {
			sum.Add(factor, matrix.Columns[j].Values[lo:hi], centre)
			continue
		}
		if hasSparse {
			if column, isSparse := sparse.SparseColumn(j); isSparse {
				first, _ := slices.BinarySearch(column.Index, int32(lo))
				for k := first; k < len(column.Index) && int(column.Index[k]) < hi; k++ {
					dst[int(column.Index[k])-lo] += factor * column.Values[k]
				}
				offset += factor * centre
				continue
			}
		}
		scratch = slices.Grow(scratch[:0], hi-lo)[:hi-lo]
		sum.Add(factor, s.x.Decode(scratch, j, lo, hi), centre)
		sum.Flush()
	}
	sum.Flush()
	if offset != 0 {
		kernel.Standardize(sum.Dst, sum.Dst, offset, 1, s.rows.ones)
	}
}
