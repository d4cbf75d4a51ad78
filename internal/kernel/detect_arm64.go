//go:build !purego

package kernel

// detect has nothing to ask: Go itself needs NEON on arm64.
func detect() Set { return NEON }
