//go:build !linux

package kernel

// AdviseHuge does nothing on this system.
func AdviseHuge[T float64 | float32 | int16]([]T) {}
