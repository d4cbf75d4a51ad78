//go:build !linux

package kernel

// adviseHuge does nothing on this system.
func adviseHuge[T float64 | float32 | int16]([]T) {}
