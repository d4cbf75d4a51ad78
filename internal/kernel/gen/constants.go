package main

import "slices"

// constantTable is the constants of the elementwise kernels, in the order of their first use.
type constantTable struct{ entries []uint64 }

// index returns the position of a constant, which it adds if need be.
func (t *constantTable) index(bits uint64) int {
	if !slices.Contains(t.entries, bits) {
		t.entries = append(t.entries, bits)
	}
	return slices.Index(t.entries, bits)
}
