//go:build !purego

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

func detect() Set {
	x := cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasFMA:
		return Go
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512BW && x.HasAVX512VL && x.HasBMI2:
		return AVX512
	}
	return AVX2
}

// starts checks that each of x holds n values.
func starts(x *[4][]float64, n int) [4]*float64 {
	return [4]*float64{&x[0][:n][0], &x[1][:n][0], &x[2][:n][0], &x[3][:n][0]}
}

func dot4Asm(out *[4]float64, x *[4][]float64, centre *[4]float64, r []float64) {
	columns := starts(x, len(r))
	if active == AVX512 {
		dot4AVX512(out, &columns, centre, &r[0], len(r))
	} else {
		dot4AVX2(out, &columns, centre, &r[0], len(r))
	}
}

func axpy4Asm(y []float64, a *[4]float64, x *[4][]float64, centre *[4]float64) {
	columns := starts(x, len(y))
	if active == AVX512 {
		axpy4AVX512(&y[0], a, &columns, centre, len(y))
	} else {
		axpy4AVX2(&y[0], a, &columns, centre, len(y))
	}
}

func quantizeAsm(dst []int16, x []float64, scale float64) {
	if active == AVX512 {
		quantizeAVX512(&dst[:len(x)][0], &x[0], scale, len(x))
	} else {
		quantizeAVX2(&dst[:len(x)][0], &x[0], scale, len(x))
	}
}

func dotInt16Asm(out []int32, columns, r []int16) {
	if active == AVX512 {
		dotInt16AVX512(&out[0], &columns[0], len(out), &r[0], len(r))
	} else {
		dotInt16AVX2(&out[0], &columns[0], len(out), &r[0], len(r))
	}
}

func productTileAsm(out *[6][4]float64, a *[4][]float64, b *[6][]float64) {
	n := Pad(len(b[0]))
	left := starts(a, n)
	var right [6]*float64
	for j := range b {
		right[j] = &b[j][:n][0]
	}
	if active == AVX512 {
		productTileAVX512(&out[0], &left, &right[0], n)
	} else {
		productTileAVX2(&out[0], &left, &right[0], n)
		productTileAVX2(&out[3], &left, &right[3], n)
	}
}

func updateStripAsm(c, a, b []float64, width, depth, stride int) {
	_, _, _ = c[7*stride+width-1], a[(depth-1)*stride+7], b[(depth-1)*stride+width-1]
	for j := 0; j < width; j += 8 {
		switch {
		case active == AVX2:
			update4x8AVX2(&c[j], &a[0], &b[j], depth, stride)
			update4x8AVX2(&c[4*stride+j], &a[4], &b[j], depth, stride)
		case j+24 <= width:
			update8x24AVX512(&c[j], &a[0], &b[j], depth, stride)
			j += 16
		default:
			update8x8AVX512(&c[j], &a[0], &b[j], depth, stride)
		}
	}
}

func narrowAsm(dst []float32, x []float64, scale float64) {
	if active == AVX512 {
		narrowAVX512(&dst[0], &x[0], scale, len(x))
	} else {
		narrowAVX2(&dst[0], &x[0], scale, len(x))
	}
}

func widenAsm(dst []float64, x []float32, scale float64) {
	if active == AVX512 {
		widenAVX512(&dst[0], &x[0], scale, len(dst))
	} else {
		widenAVX2(&dst[0], &x[0], scale, len(dst))
	}
}

func triangleAsm(y, cells, v []float32, from, to int) {
	if active == AVX512 {
		triangleAVX512(&y[0], &cells[0], &v[0], from, to)
	} else {
		triangleAVX2(&y[0], &cells[0], &v[0], from, to)
	}
}

func sumRowsAsm(out *[8]float64, table []float64, index []int32, values []float64) {
	if active == AVX512 {
		sumRowsAVX512(out, (*[8]float64)(table), &index[0], &values[0], len(index))
	} else {
		sumRowsAVX2(out, (*[8]float64)(table), &index[0], &values[0], len(index))
	}
}

// within checks that x's positions lie in v, and returns its length.
func within(v []float64, x *Sparse) int {
	last := len(x.Index) - 1
	_, _, _ = v[x.Index[0]], v[x.Index[last]], x.Values[last]
	return last + 1
}

func sparseDotAsm(r []float64, x, next *Sparse) float64 {
	return sparseDotAVX2(&r[0], &x.Index[0], &x.Values[0], within(r, x), unsafe.SliceData(next.Index), unsafe.SliceData(next.Values))
}

func sparseAxpyAsm(y []float64, a float64, x, next *Sparse) {
	sparseAxpyAVX2(&y[0], a, &x.Index[0], &x.Values[0], within(y, x), unsafe.SliceData(next.Index), unsafe.SliceData(next.Values))
}
