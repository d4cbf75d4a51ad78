package design

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Grouping says how a penalty weighs the columns. It is folded into Z, so that the penalty itself sees only
// the plain Euclidean lengths of the blocks of coefficients. It never changes once it is made.
type Grouping struct {
	// FeatureGroups lists the columns of each feature group that has several, in rising order. A group of l
	// columns is divided by √l.
	FeatureGroups [][]int
	// Orthonormal replaces the columns of each feature group by an orthonormal basis of their span, and l by
	// their rank. Every other column then counts as a group of one.
	Orthonormal bool
	// PenaltyFactors is nil, or has a positive divisor for each column. If Orthonormal is set, the columns of
	// a feature group all have the same one.
	PenaltyFactors []float64
}

// Select returns the Grouping of the listed columns, which are in rising order, and have either all of a
// feature group or none of it. The result is nil if the receiver is.
func (g *Grouping) Select(columns []int) *Grouping {
	if g == nil {
		return nil
	}
	out := &Grouping{Orthonormal: g.Orthonormal, PenaltyFactors: pick(g.PenaltyFactors, columns)}
	for _, members := range g.FeatureGroups {
		if places := placesIn(columns, members); places != nil {
			out.FeatureGroups = append(out.FeatureGroups, places)
		}
	}
	return out
}

// BasisBytes is about the most memory that the bases of the feature groups take, for so many rows.
func (g *Grouping) BasisBytes(rows int) (bytes float64) {
	for i := 0; g.Orthonormal && i < len(g.FeatureGroups); i++ {
		size := len(g.FeatureGroups[i])
		bytes += float64(min(size, rows)) * float64(16*size+48)
	}
	return bytes
}

// placesIn returns the index of each member in a rising list, or nil if one is absent.
func placesIn(list, members []int) []int {
	places := make([]int, len(members))
	for i, j := range members {
		place, found := slices.BinarySearch(list, j)
		if !found {
			return nil
		}
		places[i] = place
	}
	return places
}

// divisor returns the penalty factor of column j.
func (g *Grouping) divisor(j int) float64 {
	if g.PenaltyFactors == nil {
		return 1
	}
	return g.PenaltyFactors[j]
}

// scales returns what the Grouping of a Preparation multiplies each standardised column by, given their lengths.
// The entries of the columns that go into a Basis mean nothing.
func (p Preparation) scales(lengths []float64) []float64 {
	g, scales := p.Grouping, make([]float64, len(lengths))
	for j, length := range lengths {
		scales[j] = 1 / g.divisor(j)
		if g.Orthonormal && p.NoIntercept && length > 0 { // With an intercept the length is 1 already.
			scales[j] /= length
		}
	}
	for _, members := range g.FeatureGroups {
		for _, j := range members {
			scales[j] /= math.Sqrt(float64(len(members)))
		}
	}
	return scales
}

// regroup folds a Grouping into Units that were set without it, and without balancing. It returns what
// each standardised column was multiplied by, which is 1 for those that go into a Basis. newProduct is called
// once for each thread that finds bases.
func (u *Units) regroup(prep Preparation, threads int, newProduct func() groupProduct) (scales []float64, err error) {
	g, original := prep.Grouping, slices.Clone(u.Lengths)
	var bases []Basis
	u.typicalLength = u.TypicalLength()
	if g.Orthonormal {
		u.typicalLength = 1
		if bases, err = u.findBases(g.FeatureGroups, threads, newProduct); err != nil {
			return nil, err
		}
	}
	scales = prep.scales(original)
	kernel.Standardize(u.Lengths, u.Lengths, 0, 1, scales)
	for _, basis := range bases {
		for k, j := range basis.Columns {
			u.Lengths[j] = 0
			if k < basis.Rank() {
				u.Lengths[j] = 1 / (g.divisor(j) * math.Sqrt(float64(basis.Rank())))
			}
		}
	}
	if prep.Balanced {
		u.balanceBlocks(g.FeatureGroups)
		kernel.Standardize(scales, scales, 0, 1, u.Balance)
	}
	for _, basis := range bases {
		for _, j := range basis.Columns {
			scales[j] = 1
		}
	}
	kernel.Standardize(u.Factor, u.Factor, 0, 1, scales)
	if len(bases) > 0 {
		u.adopt(bases, original)
	}
	return scales, nil
}

// balanceBlocks sets Balance, and applies it to the Lengths. The columns of a feature group share the power of
// two that suits the longest of them.
func (u *Units) balanceBlocks(featureGroups [][]int) {
	u.Balance = make([]float64, len(u.Lengths))
	for j, length := range u.Lengths {
		u.Balance[j] = balanceFor(length)
	}
	for _, members := range featureGroups {
		shared := balanceFor(slices.Max(pick(u.Lengths, members)))
		for _, j := range members {
			u.Balance[j] = shared
		}
	}
	kernel.Standardize(u.Lengths, u.Lengths, 0, 1, u.Balance)
}

// findBases orthonormalises each feature group. Its error is a *SizeError.
func (u *Units) findBases(featureGroups [][]int, threads int, newProduct func() groupProduct) ([]Basis, error) {
	for _, members := range featureGroups {
		if min(len(members), u.Rows)*len(members) > MostOrthonormalized*MostOrthonormalized {
			return nil, &SizeError{Column: members[0]}
		}
	}
	bases, products := make([]Basis, len(featureGroups)), make([]groupProduct, max(threads, 1))
	parallel.Ranges(threads, len(bases), len(bases)/64+1, func(worker, lo, hi int) {
		if products[worker] == nil {
			products[worker] = newProduct()
		}
		for b := lo; b < hi; b++ {
			bases[b] = orthonormalize(featureGroups[b], u.Lengths, u.Rows, products[worker])
		}
	})
	return bases, nil
}

// adopt makes the bases part of the units, whose Lengths are already those that the bases' members should
// have. original has the lengths of the standardised columns. The slices of centres and factors that the units
// had become those of the standardised columns.
func (u *Units) adopt(bases []Basis, original []float64) {
	standard := Units{Rows: u.Rows, Weight: u.Weight, Centre: u.Centre, Factor: u.Factor, Lengths: slices.Clone(u.Lengths), Balance: slices.Clone(u.Balance)}
	u.Centre, u.Factor, u.Magnification = slices.Clone(u.Centre), slices.Clone(u.Factor), slices.Repeat([]float64{1}, len(u.Factor))
	u.memberMagnitudes = make([]float64, len(u.Factor))
	for _, basis := range bases {
		for k, j := range basis.Columns {
			u.Centre[j], u.Factor[j], standard.Lengths[j] = 0, 0, original[j]
			if standard.Balance != nil {
				standard.Balance[j] = 1
			}
			if k >= basis.Rank() {
				continue
			}
			u.Factor[j], u.Magnification[j] = u.Lengths[j], weightedLength(basis.vectors[k], basis.Columns, original)
			squares := u.Magnification[j] * u.Magnification[j]
			for i, column := range basis.Columns {
				centre := basis.vectors[k][i] * standard.Centre[column] * standard.Factor[column]
				u.Centre[j], squares = u.Centre[j]+centre, squares+centre*centre
			}
			u.memberMagnitudes[j] = u.Lengths[j] * math.Sqrt(squares)
			kernel.Scale(basis.vectors[k], u.Lengths[j])
			kernel.Scale(basis.duals[k], 1/u.Lengths[j])
		}
	}
	u.Bases = newBases(bases, standard)
}
