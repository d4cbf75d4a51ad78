package kernel

import "unsafe"

// Set names an instruction set.
type Set int

// These are the instruction sets, those of amd64 from the slower to the faster.
const (
	Go Set = iota
	AVX2
	AVX512
	NEON
)

func (s Set) String() string { return [...]string{"go", "avx2", "avx512", "neon"}[s] }

// active changes only in tests.
var active = detect()

// Active returns the instruction set in use.
func Active() Set { return active }

// Pad rounds n up to the multiple of eight that the matrix kernels work in.
func Pad(n int) int { return (n + 7) &^ 7 }

// Aligned returns n zeros that start on a cache line. Kernels accept any slice,
// but run faster on these.
func Aligned[T float64 | float32 | int16](n int) []T {
	const line = 64
	size := int(unsafe.Sizeof(T(0)))
	buffer := make([]T, n+line/size)
	AdviseHuge(buffer)
	skip := int(-uintptr(unsafe.Pointer(&buffer[0]))%line) / size
	return buffer[skip : skip+n : skip+n]
}
