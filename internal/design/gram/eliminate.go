package gram

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// elimination holds what is needed to recover the unpenalised coefficients after Eliminate.
type elimination struct {
	// rows has a row of the Cholesky factor for each unpenalised column, or nil if that column is
	// redundant. A row's entries are for the penalised columns, the response, and the unpenalised columns.
	rows [][]float64
	// places has the index in Loss.whole of each unpenalised column.
	places []int

	// exact is true if the unpenalised columns fit the response exactly.
	exact bool
	// lost is true if an unpenalised column was dropped as redundant, although its products with the
	// others show that it is not, or are too inexact to tell. The loss then cannot be trusted.
	lost bool
}

// Eliminate minimises the loss over the coefficients of the free columns, which are listed in rising
// order. g becomes the loss of the other columns alone, whose matrix is the Schur complement. Eliminate
// returns the units of the free columns, and the indices in free of those that the earlier ones span.
func (g *Loss) Eliminate(free []int) (units design.Units, redundant []int) {
	p := len(g.zy)
	g.free.places = free
	g.places = slices.DeleteFunc(g.places, func(j int) bool {
		_, found := slices.BinarySearch(free, j)
		return found
	})
	units, g.units = g.units.Select(free), g.units.Select(g.places)
	kept, order := len(g.places), slices.Concat(g.places, []int{p}, free)

	a, lengths := new(kernel.Grid).Cut(p+1, p+1), make([]float64, p+1)
	for k, i := range order {
		for l, j := range order {
			a[k][l] = g.whole[i][j]
		}
		lengths[k] = math.Sqrt(a[k][k])
	}
	// Subtracting a multiple of a column adds that multiple of its rounding error.
	exposure := slices.Clone(lengths)
	for k, i := range order {
		exposure[k] *= g.magnification[i]
	}
	spanned := func(k int) bool { return a[k][k] <= design.Cancellation*lengths[k]*lengths[k] }
	// largestProduct is the largest relative product of column k with another. It is linear in what
	// elimination has left of the column, and so detects a remainder whose square is lost to rounding.
	largestProduct := func(k int) (largest float64) {
		for i, product := range a[k][:p+1] {
			if i != k && product != 0 {
				largest = max(largest, math.Abs(product)/(exposure[i]*exposure[k]))
			}
		}
		return largest
	}
	for f := range free {
		k := kept + 1 + f
		if spanned(k) {
			// Where the response's own error is much magnified, the products can show nothing.
			blind := exposure[kept]*exposure[k] > 1e3*lengths[k]*math.Sqrt(a[kept][kept]) && !spanned(kept)
			g.free.lost = g.free.lost || blind || largestProduct(k) > design.Margin*design.ProductError(g.units.Rows)
			g.free.rows, redundant = append(g.free.rows, nil), append(redundant, f)
			continue
		}
		row, own := slices.Clone(a[k][:p+1]), exposure[k]
		kernel.Scale(row, 1/math.Sqrt(row[k]))
		for i, along := range row {
			kernel.Axpy(a[i], -along, row)
			exposure[i] = math.Hypot(exposure[i], own*along/row[k])
		}
		g.free.rows = append(g.free.rows, row)
	}
	for k := range kept + 1 {
		noise := design.ProductError(g.units.Rows) * exposure[k] * exposure[k]
		if a[k][k] > design.Margin*noise || largestProduct(k) > design.Margin*design.ProductError(g.units.Rows) {
			a[k][k] = max(a[k][k], noise)
			continue
		}
		for i := range kept + 1 {
			a[k][i], a[i][k] = 0, 0
		}
	}
	g.free.exact = a[kept][kept] == 0
	g.zz, g.zy, g.yy = a[:kept], a[kept][:kept], a[kept][kept]
	g.noise = g.units.Noise(1)
	g.noise.Exposure = exposure[:kept]
	return units, redundant
}

// solve returns the free coefficients that go with beta, by back substitution.
func (e elimination) solve(penalized int, features []int, beta []float64) []float64 {
	free := make([]float64, len(e.rows))
	for f, row := range slices.Backward(e.rows) {
		if row == nil {
			continue
		}
		own := row[penalized+1:]
		rest := row[penalized] - kernel.Dot(own[f+1:], free[f+1:])
		for k, j := range features {
			rest -= row[j] * beta[k]
		}
		free[f] = rest / own[f]
	}
	return free
}
