package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// shortColumns is the part of a signature that lists a positive multiple of four columns of 16-bit
// integers, by their starts in cells. Their length n is a positive multiple of 32.
const shortColumns = "cells *int16, starts *int, count, n int"

// eachFourShorts emits a loop over the columns, four at a time. Between before and after it emits a loop
// over the rows, whose body takes two vectors of float32. That gets the address of the rows' place in a
// float32 array, and a function that converts those rows of column k and returns their register.
func (s isa) eachFourShorts(before func(), body func(slot int, at func(reg.Register) op.Mem, column func(k int) reg.Register), after func()) {
	cells, starts, count, n := param("cells"), param("starts"), param("count"), param("n")
	row, width := b.GP64(), 2*s.lanes
	columns := [4]reg.Register{b.GP64(), b.GP64(), b.GP64(), b.GP64()}
	b.Label("columns")
	for k, column := range columns {
		b.MOVQ(op.Mem{Base: starts, Disp: 8 * k}, column)
		b.LEAQ(op.Mem{Base: cells, Index: column, Scale: 2}, column)
	}
	before()
	b.XORQ(row, row)
	b.Label("rows")
	for slot := range 2 {
		at := func(base reg.Register) op.Mem {
			return op.Mem{Base: base, Index: row, Scale: 4, Disp: 4 * width * slot}
		}
		body(slot, at, func(k int) reg.Register {
			b.VPMOVSXWD(op.Mem{Base: columns[k], Index: row, Scale: 2, Disp: 2 * width * slot}, s.v(13))
			b.VCVTDQ2PS(s.v(13), s.v(13))
			return s.v(13)
		})
	}
	b.ADDQ(op.U8(2*width), row)
	b.CMPQ(row, n)
	b.JL(op.LabelRef("rows"))
	after()
	b.ADDQ(op.U8(32), starts)
	b.SUBQ(op.U8(4), count)
	b.JG(op.LabelRef("columns"))
}

func (s isa) dotShorts() {
	out, r := param("out"), param("r")
	s.eachFourShorts(func() { s.zero(8) }, func(slot int, at func(reg.Register) op.Mem, column func(int) reg.Register) {
		b.VMOVUPS(at(r), s.v(12))
		for k := range 4 {
			b.VFMADD231PS(s.v(12), column(k), s.v(4*slot+k))
		}
	}, func() {
		for k := range 4 {
			b.VADDPS(s.v(4+k), s.v(k), s.v(k))
			if s.wide() {
				b.VEXTRACTF64X4(op.U8(1), s.v(k), ymm(8))
				b.VADDPS(ymm(8), ymm(k), ymm(k))
			}
		}
		b.VHADDPS(ymm(1), ymm(0), ymm(0))
		b.VHADDPS(ymm(3), ymm(2), ymm(2))
		b.VHADDPS(ymm(2), ymm(0), ymm(0))
		b.VEXTRACTF128(op.U8(1), ymm(0), xmm(1))
		b.VADDPS(xmm(1), xmm(0), xmm(0))
		b.VMOVUPS(xmm(0), op.Mem{Base: out})
		b.ADDQ(op.U8(16), out)
	})
}

func (s isa) axpyShorts() {
	y, a := param("y"), param("a")
	s.eachFourShorts(func() {
		for k := range 4 {
			b.VBROADCASTSS(op.Mem{Base: a, Disp: 4 * k}, s.v(k))
		}
	}, func(_ int, at func(reg.Register) op.Mem, column func(int) reg.Register) {
		b.VMOVUPS(at(y), s.v(12))
		for k := range 4 {
			b.VFMADD231PS(s.v(k), column(k), s.v(12))
		}
		b.VMOVUPS(s.v(12), at(y))
	}, func() { b.ADDQ(op.U8(16), a) })
}

// eachFourShorts is its AVX namesake for eight rows at a time. body gets a pointer into the float32
// array byRow, and a function that converts those rows of column k and returns their two registers.
func (a *neon) eachFourShorts(byRow general, before func(), body func(at general, column func(k int) [2]int), after func()) {
	cells, starts, n := a.param("cells"), a.param("starts"), a.param("n")
	a.repeat(a.param("count"), 4, func() {
		columns := [4]general{a.general(), a.general(), a.general(), a.general()}
		for k, column := range columns {
			a.emit("MOVD %d(%s), %s", 8*k, starts, column)
			a.emit("ADD %[1]s<<1, %[2]s, %[1]s", column, cells)
		}
		before()
		at := a.copyOf(byRow)
		a.repeat(a.copyOf(n), 8, func() {
			body(at, func(k int) [2]int {
				low, high := 16+2*k, 17+2*k
				a.emit("FMOVQ.P 16(%s), F%d", columns[k], high)
				a.op(sxtl, low, high)
				a.op(sxtl2, high, high)
				a.op(scvtf4s, low, low)
				a.op(scvtf4s, high, high)
				return [2]int{low, high}
			})
			a.advance(32, at)
		})
		after()
		a.advance(32, starts)
	})
}

func (a *neon) dotShorts() {
	out := a.param("out")
	a.eachFourShorts(a.param("r"), func() { a.zero(8) }, func(at general, column func(int) [2]int) {
		a.load(at, 0, 8, 9)
		for k := range 4 {
			for half, rows := range column(k) {
				a.op(fmla4s, 4*half+k, rows, 8+half)
			}
		}
	}, func() {
		for k := range 4 {
			a.op(fadd4s, k, k, 4+k)
		}
		a.fold(faddp4s, 0, 1, 2, 3)
		a.store(out, 0)
		a.advance(16, out)
	})
}

func (a *neon) axpyShorts() {
	factors := a.param("a")
	a.eachFourShorts(a.param("y"), func() { a.load(factors, 0, 0) }, func(at general, column func(int) [2]int) {
		a.load(at, 0, 8, 9)
		for k := range 4 {
			for half, rows := range column(k) {
				a.op(fmla4sByLane(k), 8+half, rows, 0)
			}
		}
		a.store(at, 8, 9)
	}, func() { a.advance(16, factors) })
}
