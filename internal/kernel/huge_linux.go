package kernel

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// AdviseHuge asks for huge pages under a large, fresh slice. First touching it is then
// several times quicker. It is only advice, so a refusal does not matter.
func AdviseHuge[T float64 | float32 | int16](cells []T) {
	const page = 2 << 20
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(cells))), len(cells)*int(unsafe.Sizeof(T(0))))
	if len(bytes) >= 2*page {
		bytes = bytes[-uintptr(unsafe.Pointer(&bytes[0]))%page:]
		_ = unix.Madvise(bytes[:len(bytes)&^(page-1)], unix.MADV_HUGEPAGE)
	}
}
