package model

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/penalty"
)

// mostMagnification is the most by which orthonormalising may magnify rounding errors in sums of products, if
// the rows themselves can be used instead. The sums then lose twice as many digits.
const mostMagnification = 100

// adoptBases readies a prepared problem for any feature groups that are orthonormalised.
func (p *Problem) adoptBases() {
	if p.converter.Bases = p.penalized.Bases; p.converter.Bases != nil {
		p.magnification = slices.Max(p.penalized.Magnification)
	}
}

// basisError estimates how far the bases of the feature groups are from orthonormal. The penalty is in doubt by
// that share of itself.
func (p *Problem) basisError() float64 {
	share := design.ProductError(p.penalized.Rows) * p.magnification
	if p.source.moments != nil {
		share *= p.magnification
	}
	return share
}

// basisDoubt returns what basisError adds to a relative gap whose divisor is scale. In Ivanov mode an error in
// the norm acts on the loss through ⟨g, β⟩, which is at most about the geometric mean of the loss and the empty model's.
func (f *Fitter) basisDoubt(scale float64) float64 {
	share := f.problem.basisError()
	switch {
	case share == 0 || !(scale > 0):
		return 0
	case f.settings.Mode == penalty.Ivanov:
		return share * math.Sqrt(f.solver.Null()/scale)
	}
	return share
}

// convert applies ToStandard or FromStandard, of the problem's converter, to each linear predictor of a solution. The
// result has no clusters.
func (p *Problem) convert(s solution, conversion func(columns []int, coefficients []float64) []design.Entry) (out solution) {
	count := len(p.penalized.features)
	out.support, out.values = make([]int, 0, len(s.support)), make([]float64, 0, len(s.support))
	columns := make([]int, 0, len(s.support))
	for from, to := 0, 0; from < len(s.support); from = to {
		first := s.support[from] / count * count
		for columns = columns[:0]; to < len(s.support) && s.support[to] < first+count; to++ {
			columns = append(columns, s.support[to]-first)
		}
		for _, entry := range conversion(columns, s.values[from:to]) {
			out.support, out.values = append(out.support, first+entry.Column), append(out.values, entry.Value)
		}
	}
	return out
}

// onStandardColumns restates a solution in the coefficients of the standardised columns, each of which is one
// feature of the data. It returns the solution itself unless some feature groups are orthonormalised.
func (f *Fitter) onStandardColumns(s solution) solution {
	if f.problem.penalized.Bases == nil || len(s.support) == 0 {
		return s
	}
	out, clusterOf := f.problem.convert(s, f.problem.converter.ToStandard), make([]int32, f.blocks.Len())
	for i, j := range s.support {
		clusterOf[f.blocks.Of(j)] = max(clusterOf[f.blocks.Of(j)], int32(s.clusters[i]))
	}
	out.clusters, out.count = make([]int, len(out.support)), s.count
	for i, j := range out.support {
		out.clusters[i] = int(clusterOf[f.blocks.Of(j)])
	}
	return out
}

// Collinear is an orthonormalised feature group whose rank is below the number of its columns that vary.
type Collinear struct {
	// Feature is the group's first.
	Feature       int
	Rank, Columns int
}

// CollinearGroups lists such groups.
func (p *Problem) CollinearGroups() (found []Collinear) {
	bases := p.penalized.Bases
	if bases == nil {
		return nil
	}
	for _, basis := range bases.List {
		varying := 0
		for _, k := range basis.Columns {
			if bases.Standard.Factor[k] != 0 {
				varying++
			}
		}
		if basis.Rank() < varying {
			found = append(found, Collinear{p.penalized.features[basis.Columns[0]], basis.Rank(), varying})
		}
	}
	return found
}
