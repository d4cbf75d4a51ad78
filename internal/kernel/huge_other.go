//go:build !linux

package kernel

// Huge does nothing on this system.
func Huge[T float64 | float32 | int16]([]T) {}
