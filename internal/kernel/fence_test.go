//go:build unix

package kernel

import (
	"math/rand/v2"
	"os"
	"runtime/debug"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// fence hands out vectors that lie against a page that cannot be read or written.
type fence struct {
	t      *testing.T
	before bool // whether that page is before them, or after
	mapped [][]byte
}

// fenced returns n ones.
func fenced[T float64 | float32 | int32 | int16](f *fence, n int) []T {
	page, bytes := os.Getpagesize(), n*int(unsafe.Sizeof(T(0)))
	room := (bytes + page - 1) / page * page
	memory, err := unix.Mmap(-1, 0, room+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		f.t.Fatal(err)
	}
	f.mapped = append(f.mapped, memory)
	if err := unix.Mprotect(memory[page:][:room], unix.PROT_READ|unix.PROT_WRITE); err != nil {
		f.t.Fatal(err)
	}
	start := page + room - bytes
	if f.before {
		start = page
	}
	x := unsafe.Slice((*T)(unsafe.Pointer(&memory[start])), n)
	for i := range x {
		x[i] = 1
	}
	return x
}

func (f *fence) columns(count, n int) (columns [][]float64) {
	for range count {
		columns = append(columns, fenced[float64](f, n))
	}
	return columns
}

// release frees all of the vectors.
func (f *fence) release() {
	for _, memory := range f.mapped {
		if err := unix.Munmap(memory); err != nil {
			f.t.Fatal(err)
		}
	}
	f.mapped = nil
}

// staysWithin runs kernels for each size up to most, and fails if they touch memory on either side
// of their fenced vectors.
func staysWithin(t *testing.T, most int, kernels func(f *fence, n int)) {
	eachSet(t, func(t *testing.T, _ *rand.Rand) {
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		for _, before := range []bool{false, true} {
			f := &fence{t: t, before: before}
			for n := 1; n <= most; n++ {
				kernels(f, n)
				f.release()
			}
		}
	})
}

func TestElementwiseKernelsStayWithinTheirVectors(t *testing.T) {
	staysWithin(t, 72, func(f *fence, n int) {
		vectors := f.columns(7, n)
		for _, k := range elementwiseKernels {
			call(k.kernel, vectors[:k.parameters()], 0, n)
		}
	})
}

func TestColumnKernelsStayWithinTheirVectors(t *testing.T) {
	staysWithin(t, 40, func(f *fence, n int) {
		x, y := (*[4][]float64)(f.columns(4, n)), fenced[float64](f, n)
		four := (*[4]float64)(fenced[float64](f, 4))
		Dot4(four, x, four, y)
		Axpy4(y, four, x, four)
		narrow(fenced[float32](f, Pad(n)), y, 1)

		column := &Sparse{fenced[int32](f, n), fenced[float64](f, n)}
		for e := range column.Index {
			column.Index[e] = int32(e)
		}
		SparseDot(y, column, column)
		SparseAxpy(y, 1, column, &Sparse{})
		SumRows((*[8]float64)(fenced[float64](f, 8)), fenced[float64](f, 8*n), column.Index, column.Values)
	})
}

func TestMatrixKernelsStayWithinTheirVectors(t *testing.T) {
	staysWithin(t, 8, func(f *fence, n int) {
		Quantize(fenced[int16](f, 8*n), fenced[float64](f, 8*n), 1)
		DotInt16(fenced[int32](f, 4*n), fenced[int16](f, 4*n*32*n), fenced[int16](f, 32*n))
		AddProducts(f.columns(4, 6), f.columns(4, 8*n), f.columns(6, 8*n))
		addBand((*[bandWidth]float32)(fenced[float32](f, bandWidth)), fenced[float32](f, 4*n*bandWidth), fenced[float32](f, 4*n))
		shorts := Shorts{byRow: fenced[float32](f, 32*n), rows: 32 * n, cells: fenced[int16](f, 2*32*n)}
		shorts.Add(0, 1)
		shorts.Add(1, 1)
		shorts.Multiply(fenced[float64](f, 32*n), fenced[float64](f, 2), 1)
		shorts.Correlate(fenced[float64](f, 2), fenced[float64](f, 32*n), 1)
		width, depth := 8*n, 4*n
		updateStrip(fenced[float64](f, 8*width), fenced[float64](f, (depth-1)*width+8), fenced[float64](f, depth*width), width, depth, width)
	})
}

func TestTriangleStaysWithinItsVectors(t *testing.T) {
	staysWithin(t, 50, func(f *fence, n int) {
		size := (n + 15) &^ 15
		triangle := Triangle{cells: fenced[float32](f, bandStart(Pad(n)/8)), v: fenced[float32](f, size)}
		triangle.y[0] = fenced[float32](f, size)
		triangle.Multiply(fenced[float64](f, n), fenced[float64](f, n), 1, 1)
	})
}
