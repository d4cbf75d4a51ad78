package knockoff

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/selection/correlation"
)

const (
	// MostFixed bounds the columns of a fixed design, whose time grows with the cube of their number.
	MostFixed = 2000
	// leastSpareRows is how many degrees of freedom must be left beside the features and twins, to estimate the noise.
	leastSpareRows = 5
)

// RowsForFixed returns the least degrees of freedom with which so many columns can have a Fixed design.
func RowsForFixed(columns int) int { return 2*columns + leastSpareRows }

// Fixed is a least squares problem in p features and their twins, whose sums of products are exactly as knockoffs
// require. Their guarantee then holds for any features, if the noise is Gaussian with one variance, and the
// statistic depends on the data only through those sums.
//
// A rotation of the rows changes no sum. So the problem is given in 2p rows that span the features and twins,
// whatever the number of the data's.
type Fixed struct {
	// Features and Twins have a column of length 1 for each of the Columns.
	Features, Twins [][]float64
	Response        []float64
	// Sigma estimates the standard deviation of the noise, from the part of the response outside those rows.
	Sigma float64
	// Residual is that of least squares on the features, in the data's rows.
	Residual []float64
}

// NewFixed makes twins for some columns, of which none is empty, and whose Freedom reaches RowsForFixed.
func NewFixed(ctx context.Context, columns *correlation.Columns, sets [][]int, y []float64, seed uint64) (*Fixed, error) {
	p := columns.Len()
	sigma, err := correlations(ctx, columns)
	if err != nil {
		return nil, err
	}
	// With Σ = RᵀR the features are [R; 0], and the twins are [R − R⁻ᵀS; C], where CᵀC = 2S − SΣ⁻¹S.
	root, raised := raisedRoot(sigma)
	blocks := divide(sets)
	s, err := maximizeEntropy(ctx, root, blocks)
	if err != nil {
		return nil, err
	}
	f := &Fixed{Features: newPanel(p, 2*p), Twins: newPanel(p, 2*p)}
	shifts := make(panel, p) // the columns of R⁻ᵀS
	for j := range shifts {
		shifts[j] = append(make([]float64, 0, kernel.Pad(p)), s[j]...)[:kernel.Pad(p)]
		root.forward(shifts[j])
	}
	noise := newPanel(p, p)
	kernel.AddProducts(noise, shifts, shifts)
	for j, row := range noise {
		kernel.Scale(row, -1)
		kernel.Axpy(row, 2, s[j])
	}
	noiseRoot, ok := strictRoot(noise)
	if !ok {
		return nil, errRounding
	}
	for j := range p {
		for i := 0; i <= j; i++ {
			f.Features[j][i], f.Twins[j][p+i] = root[i][j-i], noiseRoot[i][j-i]
		}
		copy(f.Twins[j][:p], f.Features[j])
		kernel.Axpy(f.Twins[j][:p], -1, shifts[j][:p])
	}
	f.rotate(columns, root, raised, y, seed)
	return f, ctx.Err()
}

// rotate sets the response in the problem's rows, and what is left of it.
func (f *Fixed) rotate(columns *correlation.Columns, root triangle, raised int, y []float64, seed uint64) {
	p, column := columns.Len(), make([]float64, len(y))
	f.Response, f.Residual = make([]float64, 2*p), append([]float64(nil), y...)
	columns.Project(f.Residual)
	for j := range p {
		columns.Decode(column, j)
		f.Response[j] = kernel.Dot(column, f.Residual)
	}
	root.forward(f.Response[:p])
	coefficients := append([]float64(nil), f.Response[:p]...)
	root.backward(coefficients)
	for j, coefficient := range coefficients {
		columns.Decode(column, j)
		kernel.Axpy(f.Residual, -coefficient, column)
	}
	// The twins' own p rows are random directions among those that the features leave free. The residual's
	// coordinates in them are therefore those of a random vector of its length.
	direction, rng := make([]float64, columns.Freedom()-p+raised), random(seed, rotationStream)
	for i := range direction {
		direction[i] = rng.NormFloat64()
	}
	correlation.Normalize(direction)
	kernel.Scale(direction, math.Sqrt(kernel.Dot(f.Residual, f.Residual)))
	copy(f.Response[p:], direction)
	rest := direction[p:]
	f.Sigma = math.Sqrt(kernel.Dot(rest, rest) / float64(len(rest)))
}

// correlations returns the whole correlation matrix.
func correlations(ctx context.Context, columns *correlation.Columns) (panel, error) {
	p := columns.Len()
	sigma, all, correlator := newPanel(p, p), design.Indices(p), columns.Correlator()
	for lo := 0; lo < p && ctx.Err() == nil; lo += correlation.BlockRows {
		correlator.Each(all[lo:min(lo+correlation.BlockRows, p)], all[lo:], func(a, first int, r []float64) {
			copy(sigma[lo+a][lo+first:], r)
		})
	}
	return sigma, ctx.Err()
}

// raisedRoot returns the upper Cholesky factor of a correlation matrix, of which it reads and spoils the upper
// triangle. A column that the earlier ones span, as the last level of a category is, has its variance raised by
// a trifle. It also returns how many were.
func raisedRoot(sigma panel) (root triangle, raised int) {
	root = make(triangle, len(sigma))
	for a := range root {
		row := sigma[a][a:]
		for k, earlier := range root[:a] {
			kernel.Axpy(row, -earlier[a-k], earlier[a-k:])
		}
		if row[0] < leastVariance {
			row[0] = leastVariance
			raised++
		}
		kernel.Scale(row, 1/math.Sqrt(row[0]))
		root[a] = row
	}
	return root, raised
}

// strictRoot returns the upper Cholesky factor of a symmetric matrix, or reports false if it has none.
func strictRoot(matrix panel) (triangle, bool) {
	upper, root := make(triangle, len(matrix)), newTriangle(len(matrix))
	for a := range upper {
		upper[a] = matrix[a][a:]
	}
	return root, root.setRoot(new(kernel.Cholesky), upper, 0, upper)
}

// forward replaces x by U⁻ᵀx.
func (u triangle) forward(x []float64) {
	for a, row := range u {
		if x[a] != 0 {
			x[a] /= row[0]
			kernel.Axpy(x[a+1:len(u)], -x[a], row[1:])
		}
	}
}

// backward replaces x by U⁻¹x.
func (u triangle) backward(x []float64) {
	for a := len(u) - 1; a >= 0; a-- {
		x[a] = (x[a] - kernel.Dot(u[a][1:], x[a+1:len(u)])) / u[a][0]
	}
}

// maximizeEntropy returns the S, block-diagonal over some blocks, that maximises log det S + log det(2Σ − S),
// given the root of Σ.
//
// With M = (2Σ − S)⁻¹, the best value of one block, given the others, is (M⁻¹ + S)/2 in that block's parts of M
// and S. The first sweeps go only part of the way there, so that early blocks leave room for later ones.
func maximizeEntropy(ctx context.Context, root triangle, blocks [][]int) (panel, error) {
	p := len(root)
	s, m := newPanel(p, p), newPanel(p, p)
	for j, column := range m {
		column[j] = 0.5
		root.forward(column)
		root.backward(column)
	}
	for _, damping := range []float64{0.3, 0.6, 1, 1, 1} {
		for _, block := range blocks {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if !ascend(s, m, block, damping) {
				return nil, errRounding
			}
		}
	}
	return s, nil
}

// ascend moves one block of S some of the way to its best value, and keeps M = (2Σ − S)⁻¹.
func ascend(s, m panel, block []int, damping float64) bool {
	// With that block of M = UᵀU, the work is done in the coordinates that make it the identity.
	size := len(block)
	part, whitened := newPanel(size, size), newPanel(size, len(m))
	for a, j := range block {
		copy(whitened[a], m[j])
		for b, other := range block {
			part[a][b] = m[j][other]
		}
	}
	root, ok := strictRoot(part)
	if !ok {
		return false
	}
	places := design.Indices(size)
	root.solveTransposed(whitened, places)
	upper, current := mat.NewDense(size, size, nil), mat.NewDense(size, size, nil)
	for a, j := range block {
		copy(upper.RawRowView(a)[a:], root[a])
		for b, other := range block {
			current.Set(a, b, s[j][other])
		}
	}
	var whitenedS mat.Dense
	whitenedS.Product(upper, current, upper.T())
	// There S changes by D = damping·(I − S)/2, and by Woodbury's identity M gains Wᵀ((I − D)⁻¹ − I)W, where
	// W has the block's whitened rows of M.
	change, remainder := newPanel(size, size), newPanel(size, size)
	for a := range size {
		for b := range size {
			change[a][b] = -damping * whitenedS.At(a, b) / 2
		}
		change[a][a] += damping / 2
		kernel.Axpy(remainder[a], -1, change[a])
		remainder[a][a]++
	}
	remainderRoot, ok := strictRoot(remainder)
	if !ok {
		return false
	}
	gain := newPanel(size, len(m))
	for a := range gain {
		copy(gain[a], whitened[a])
	}
	remainderRoot.solveTransposed(gain, places)
	remainderRoot.solve(gain, places)
	for a := range gain {
		kernel.Axpy(gain[a], -1, whitened[a])
	}
	for j, row := range m {
		for a := range gain {
			kernel.Axpy(row, whitened[a][j], gain[a])
		}
	}
	root.solve(change, places) // U⁻¹D, whose rows then become those of U⁻¹DU⁻ᵀ
	for a, j := range block {
		root.backward(change[a])
		for b, other := range block[:a+1] {
			s[j][other] += change[a][b]
			s[other][j] = s[j][other]
		}
	}
	return true
}
