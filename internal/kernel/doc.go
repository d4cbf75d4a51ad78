// Package kernel holds the vector and matrix loops that the solvers spend their
// time in. Each has assembly for AVX2 and AVX-512, chosen at run time, and for
// NEON, and a twin in plain Go that defines it. The build tag purego leaves out
// the assembly.
//
// A kernel's result depends on the instruction set in its last bits, and on
// nothing else: not on alignment, nor on how work is split between threads.
package kernel

//go:generate go -C gen run . -out ../asm_amd64.s -stubs ../asm_amd64.go -pkg kernel
