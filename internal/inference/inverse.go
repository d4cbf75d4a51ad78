package inference

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
)

// inverse is a generalised inverse of an information matrix.
type inverse struct {
	// swept has the inverse among the parameters that are kept. The row of any other has its regression on them. Both
	// are for the matrix that is scaled to a diagonal of ones.
	swept  [][]float64
	scale  []float64
	isKept []bool
	rank   int
	// loose lists the parameters that others can stand in for, and that the fit did not fix at 0.
	loose []int
}

// collinear is the share of a parameter's information, left by those before it, below which it is their combination.
const collinear = 1e-12

// invert applies the sweep operator (Goodnight 1979) to a symmetric matrix, in place. The pinned parameters are 0 in the
// fit. They come last, so that they are the ones to be left out if some must be.
func invert(matrix [][]float64, pinned []bool) *inverse {
	v := &inverse{swept: matrix, scale: make([]float64, len(matrix)), isKept: make([]bool, len(matrix))}
	for j, row := range matrix {
		if row[j] > 0 {
			v.scale[j] = 1 / math.Sqrt(row[j])
		}
	}
	for i, row := range matrix {
		for j := range row {
			row[j] *= v.scale[i] * v.scale[j]
		}
	}
	for _, last := range []bool{false, true} {
		for k, row := range matrix {
			switch {
			case pinned[k] != last:
			case row[k] > collinear:
				v.sweep(k)
			case !last:
				v.loose = append(v.loose, k)
			}
		}
	}
	return v
}

func (v *inverse) sweep(k int) {
	own, pivot := v.swept[k], v.swept[k][k]
	own[k] = 1
	kernel.Scale(own, 1/pivot)
	for i, row := range v.swept {
		if multiple := row[k]; i != k {
			row[k] = 0
			kernel.Axpy(row, -multiple, own)
		}
	}
	v.isKept[k], v.rank = true, v.rank+1
}

// solve returns the inverse times a contrast of the parameters. It reports false if the data does not determine that contrast.
func (v *inverse) solve(contrast []float64) ([]float64, bool) {
	scaled, direction := make([]float64, len(contrast)), make([]float64, len(contrast))
	for j, c := range contrast {
		if v.isKept[j] {
			scaled[j] = c * v.scale[j]
		}
	}
	size := math.Sqrt(kernel.Dot(scaled, scaled))
	if size == 0 || slices.ContainsFunc(v.loose, func(k int) bool {
		return math.Abs(contrast[k]*v.scale[k]+kernel.Dot(v.swept[k], scaled)) > 1e-6*size
	}) {
		return nil, false
	}
	for j, c := range scaled {
		if c != 0 {
			kernel.Axpy(direction, c, v.swept[j])
		}
	}
	for j := range direction {
		if direction[j] *= v.scale[j]; !v.isKept[j] {
			direction[j] = 0
		}
	}
	return direction, true
}
