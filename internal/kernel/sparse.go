package kernel

import "math"

import "unsafe"

// Sparse is a vector with Values at the rising positions Index, and zeros elsewhere.
type Sparse struct {
	Index  []int32
	Values []float64
}

// shortSparse is the length below which a call into assembly does not pay.
const shortSparse = 8

// within checks that x's positions lie in v, and returns its length.
func within(v []float64, x *Sparse) int {
	last := len(x.Index) - 1
	_, _, _ = v[x.Index[0]], v[x.Index[last]], x.Values[last]
	return last + 1
}

// SparseDot returns Σ x.Values[e]·r[x.Index[e]]. next is the vector likely to be
// used after x, which is fetched into the cache meanwhile.
func SparseDot(r []float64, x, next *Sparse) float64 {
	if active == Go || len(x.Index) < shortSparse {
		return sparseDotGo(r, x)
	}
	return sparseDotAsm(&r[0], &x.Index[0], &x.Values[0], within(r, x), unsafe.SliceData(next.Index), unsafe.SliceData(next.Values))
}

// SparseAxpy sets y[x.Index[e]] += a·x.Values[e]. next is as for SparseDot.
func SparseAxpy(y []float64, a float64, x, next *Sparse) {
	if active == Go || len(x.Index) < shortSparse {
		sparseAxpyGo(y, a, x)
		return
	}
	sparseAxpyAsm(&y[0], a, &x.Index[0], &x.Values[0], within(y, x), unsafe.SliceData(next.Index), unsafe.SliceData(next.Values))
}

// Scatter returns the vector of length n that has values[k] at index[k], and zeros elsewhere.
func Scatter(n int, index []int, values []float64) []float64 {
	whole := make([]float64, n)
	for k, j := range index {
		whole[j] = values[k]
	}
	return whole
}

// AppendNonZeros appends to dst the positions of the entries of x that are not zero. It is quick where
// those are few.
func AppendNonZeros(dst []int, x []float64) []int {
	for at := 0; at < len(x); at += 8 {
		part := x[at:min(at+8, len(x))]
		if len(part) == 8 && (bitsOf((*[4]float64)(part))|bitsOf((*[4]float64)(part[4:])))<<1 == 0 {
			continue
		}
		for i, value := range part {
			if value != 0 {
				dst = append(dst, at+i)
			}
		}
	}
	return dst
}

// bitsOf returns the bits that are set in any of four numbers.
func bitsOf(x *[4]float64) uint64 {
	return math.Float64bits(x[0]) | math.Float64bits(x[1]) | math.Float64bits(x[2]) | math.Float64bits(x[3])
}

// Gather returns the entries of x at some positions.
func Gather(x []float64, index []int) []float64 {
	values := make([]float64, len(index))
	for k, j := range index {
		values[k] = x[j]
	}
	return values
}
