package project

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// frames is a matrix, stored by rows, as left·diag(spectrum)·rightᵀ.
type frames struct {
	left, right, scaled mat.Dense
}

// Compose implements Symmetry.
func (f *frames) Compose(dst, spectrum []float64) {
	f.scaled.Apply(func(_, k int, x float64) float64 { return x * spectrum[k] }, &f.left)
	mat.NewDense(f.left.RawMatrix().Rows, f.right.RawMatrix().Rows, dst).Mul(&f.scaled, f.right.T())
}

// lose replaces a decomposition that failed, as that of an overflowed matrix does, by NaNs. A fit then
// reports an overflow.
func (f *frames) lose(rows, columns int) []float64 {
	size := min(rows, columns)
	f.left, f.right = *mat.NewDense(rows, size, nil), *mat.NewDense(columns, size, nil)
	return slices.Repeat([]float64{math.NaN()}, size)
}

func finite(v []float64) bool {
	return !slices.ContainsFunc(v, func(x float64) bool { return !(math.Abs(x) <= 1e300) })
}

// Conjugations is the symmetry that takes a symmetric matrix A to Q·A·Qᵀ, for an
// orthogonal Q. Its spectrum is the eigenvalues. Of a matrix that is not symmetric it
// takes the symmetric part, which is the nearest that is.
type Conjugations struct {
	// Size is the number of rows, and of columns.
	Size int
	frames
}

// Signed implements Symmetry.
func (*Conjugations) Signed() bool { return false }

// Decompose returns the eigenvalues.
func (c *Conjugations) Decompose(v []float64) []float64 {
	// The eigenvalues of −A rise as those of A fall.
	negated := mat.NewSymDense(c.Size, nil)
	for i := range c.Size {
		for j := i; j < c.Size; j++ {
			negated.SetSym(i, j, -(v[i*c.Size+j]+v[j*c.Size+i])/2)
		}
	}
	var eigen mat.EigenSym
	if !finite(v) || !eigen.Factorize(negated, true) {
		return c.lose(c.Size, c.Size)
	}
	eigen.VectorsTo(&c.left)
	c.right = c.left
	values := eigen.Values(nil)
	for i, x := range values {
		values[i] = -x
	}
	return values
}

// Compose gives a matrix that is symmetric to the last bit.
func (c *Conjugations) Compose(dst, spectrum []float64) {
	c.frames.Compose(dst, spectrum)
	for i := range c.Size {
		for j := range i {
			dst[i*c.Size+j] = dst[j*c.Size+i]
		}
	}
}

// TwoSided is the symmetry that takes a matrix A to U·A·Vᵀ, for orthogonal U and V. Its
// spectrum is the singular values.
type TwoSided struct {
	Rows, Columns int
	frames
}

// Signed implements Symmetry.
func (*TwoSided) Signed() bool { return true }

// Decompose returns the singular values.
func (t *TwoSided) Decompose(v []float64) []float64 {
	var svd mat.SVD
	if !finite(v) || !svd.Factorize(mat.NewDense(t.Rows, t.Columns, v), mat.SVDThin) {
		return t.lose(t.Rows, t.Columns)
	}
	svd.UTo(&t.left)
	svd.VTo(&t.right)
	return svd.Values(nil)
}
