package main

// routine is a function in assembly. Package kernel calls it by its name followed by Asm, which
// picks the active instruction set. Each parameter and result takes eight bytes.
type routine struct {
	name      string
	signature signature
	avx       func(isa) // emits the body for AVX2 or AVX-512
	neon      func(*neon)
}

const sparseColumn = "index *int32, values *float64, n int, nextIndex *int32, nextValues *float64"

// routines lists the kernels that are not elementwise.
var routines = []routine{
	{"dot4", "(out *[4]float64, x *[4]*float64, centre *[4]float64, r *float64, n int)", isa.dot4, (*neon).dot4},
	{"axpy4", "(y *float64, a *[4]float64, x *[4]*float64, centre *[4]float64, n int)", isa.axpy4, (*neon).axpy4},
	{"quantize", "(dst *int16, x *float64, scale float64, n int)", isa.quantize, (*neon).quantize},
	{"dotInt16", "(out *int32, columns *int16, count int, r *int16, n int)", isa.dotInt16, (*neon).dotInt16},
	{"dotShorts", "(out, r *float32, " + shortColumns + ")", isa.dotShorts, (*neon).dotShorts},
	{"axpyShorts", "(y, a *float32, " + shortColumns + ")", isa.axpyShorts, (*neon).axpyShorts},
	{"dotComplete", genotypeDot, planes(1).avx, planes(1).neon},
	{"dotIncomplete", genotypeDot, planes(2).avx, planes(2).neon},
	{"countBits", genotypeCount, isa.countBits, (*neon).countBits},
	{"narrow", "(dst *float32, x *float64, scale float64, n int)", isa.narrow, (*neon).narrow},
	{"widen", "(dst *float64, x *float32, scale float64, n int)", isa.widen, (*neon).widen},
	{"triangle", "(y, cells, v *float32, from, to int)", isa.triangle, (*neon).triangle},
	{"addBand", "(y *[16]float32, cells, v *float32, n int)", isa.addBand, (*neon).addBand},
	{"productTile", "(out *[6][4]float64, a *[4]*float64, b *[6]*float64, n int)", isa.productTile, (*neon).productTile},
	{"updateStrip", "(c, a, b *float64, width, depth, stride int)", isa.updateStrip, (*neon).updateStrip},
	{"sumRows", "(out, table *[8]float64, index *int32, values *float64, n int)", isa.sumRows, (*neon).sumRows},
	{"sparseDot", "(r *float64, " + sparseColumn + ") (total float64)", isa.sparseDot, (*neon).sparseDot},
	{"sparseAxpy", "(y *float64, a float64, " + sparseColumn + ")", isa.sparseAxpy, (*neon).sparseAxpy},
}
