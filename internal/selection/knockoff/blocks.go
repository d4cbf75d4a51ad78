package knockoff

import (
	"errors"
	"slices"

	"owlreg/internal/kernel"
)

// largestBlock bounds the diagonal blocks of S, whose cost grows with the cube of their size. A larger set has
// several. That costs it some power, but S is still block-diagonal over the sets, which is all that validity needs.
const largestBlock = 128

var errRounding = errors.New("rounding error left the knockoffs' covariance indefinite, as the features are too nearly collinear: use --method stability")

// divide cuts the sets into the blocks of S. A block's features are in falling order, so that the triangular
// root of its part of S mixes each innovation only into later features, as the precision does.
func divide(sets [][]int) (blocks [][]int) {
	for _, set := range sets {
		parts := (len(set) + largestBlock - 1) / largestBlock
		for part := range slices.Chunk(set, (len(set)+parts-1)/parts) {
			block := slices.Sorted(slices.Values(part))
			slices.Reverse(block)
			blocks = append(blocks, block)
		}
	}
	return blocks
}

// triangle is the upper triangle of a square matrix. Row a starts on the diagonal.
type triangle [][]float64

func newTriangle(size int) triangle {
	cells, t := make([]float64, size*(size+1)/2), make(triangle, size)
	for a := range t {
		t[a], cells = cells[:size-a], cells[size-a:]
	}
	return t
}

// setRoot sets u so that UᵀU = first + weight·second. It reports false if that is not positive definite.
func (u triangle) setRoot(work *kernel.Cholesky, first triangle, weight float64, second triangle) bool {
	work.Reset(len(u))
	for a := range u {
		row := work.Row(a)[:len(u[a])]
		copy(row, first[a])
		kernel.Axpy(row, weight, second[a])
	}
	if !work.Factor() {
		return false
	}
	for a := range u {
		copy(u[a], work.Row(a))
	}
	return true
}

// solve replaces the listed vectors of v by U⁻¹ times them.
func (u triangle) solve(v panel, features []int) {
	for a, row := range slices.Backward(u) {
		for b, value := range row[1:] {
			kernel.Axpy(v[features[a]], -value, v[features[a+1+b]])
		}
		kernel.Scale(v[features[a]], 1/row[0])
	}
}

// solveTransposed replaces the listed vectors of v by U⁻ᵀ times them.
func (u triangle) solveTransposed(v panel, features []int) {
	for a, row := range u {
		kernel.Scale(v[features[a]], 1/row[0])
		for b, value := range row[1:] {
			kernel.Axpy(v[features[a+1+b]], -value, v[features[a]])
		}
	}
}
