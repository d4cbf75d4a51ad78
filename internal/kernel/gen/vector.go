package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

func (s isa) dot() {
	s.begin("dot", "func(x, y *float64, n int) float64")
	x, y := param("x"), param("y")
	s.zero(4)
	s.sweep(4, func(c cursor) {
		c.load(x, 4)
		c.load(y, 5)
		b.VFMADD231PD(s.v(4), s.v(5), s.v(c.slot))
	})
	s.result(0, 0)
	end()
}

func (s isa) axpy() {
	s.begin("axpy", "func(y *float64, a float64, x *float64, n int)")
	x, y := param("x"), param("y")
	s.broadcast("a", 0)
	s.sweep(4, func(c cursor) {
		c.load(x, 1)
		c.load(y, 2)
		b.VFMADD231PD(s.v(0), s.v(1), s.v(2))
		c.store(2, y)
	})
	end()
}

func (s isa) scale() {
	s.begin("scale", "func(x *float64, a float64, n int)")
	x := param("x")
	s.broadcast("a", 0)
	s.sweep(4, func(c cursor) {
		c.load(x, 1)
		b.VMULPD(s.v(0), s.v(1), s.v(1))
		c.store(1, x)
	})
	end()
}

func (s isa) dot4() {
	s.begin("dot4", "func(out *[4]float64, x *[4]*float64, centre *[4]float64, r *float64, n int)")
	x, r := pointers("x", 4), param("r")
	s.zero(8)
	s.broadcast4("centre", 8)
	// Columns usually lie end to end, so a short one's place in the next call is
	// four lengths on. A long one reads ahead in itself.
	ahead, most, fetch := param("n"), b.GP64(), b.GP64()
	b.SHLQ(op.U8(2), ahead)
	b.MOVQ(op.U32(256), most)
	b.CMPQ(ahead, op.U32(4096))
	b.CMOVQGT(most, ahead)
	s.sweep(2, func(c cursor) {
		c.load(r, 12)
		b.LEAQ(op.Mem{Base: ahead, Index: c.index, Scale: 1}, fetch)
		for k := range 4 {
			if s.wide() || c.slot == 0 {
				b.PREFETCHT0(cursor{s, fetch, c.slot, false}.at(x[k]))
			}
			c.load(x[k], 13)
			b.VSUBPD(s.v(8+k), s.v(13), s.v(13))
			b.VFMADD231PD(s.v(12), s.v(13), s.v(4*c.slot+k))
		}
	})
	for k := range 4 {
		b.VADDPD(s.v(4+k), s.v(k), s.v(k))
	}
	s.sum4(0, 8)
	b.VMOVUPD(ymm(8), op.Mem{Base: param("out")})
	end()
}

func (s isa) axpy4() {
	s.begin("axpy4", "func(y *float64, a *[4]float64, x *[4]*float64, centre *[4]float64, n int)")
	x, y := pointers("x", 4), param("y")
	s.broadcast4("a", 0)
	s.broadcast4("centre", 4)
	s.sweep(2, func(c cursor) {
		c.load(y, 8)
		for k := range 4 {
			c.load(x[k], 9)
			b.VSUBPD(s.v(4+k), s.v(9), s.v(9))
			b.VFMADD231PD(s.v(k), s.v(9), s.v(8))
		}
		c.store(8, y)
	})
	end()
}

func (s isa) moments() {
	s.begin("moments", "func(x *float64, centre float64, w *float64, n int) (first, second float64)")
	x, w := param("x"), param("w")
	s.zero(8)
	s.broadcast("centre", 8)
	s.sweep(4, func(c cursor) {
		c.load(x, 9)
		c.load(w, 10)
		b.VSUBPD(s.v(8), s.v(9), s.v(9))
		b.VMULPD(s.v(9), s.v(10), s.v(10))
		b.VADDPD(s.v(10), s.v(c.slot), s.v(c.slot))
		b.VFMADD231PD(s.v(9), s.v(10), s.v(4+c.slot))
	})
	s.result(0, 0)
	s.result(4, 1)
	end()
}

func (s isa) standardize() {
	s.begin("standardize", "func(dst, x *float64, centre, scale float64, w *float64, n int)")
	dst, x, w := param("dst"), param("x"), param("w")
	s.broadcast("centre", 0)
	s.broadcast("scale", 1)
	s.sweep(2, func(c cursor) {
		c.load(x, 2)
		c.load(w, 3)
		b.VSUBPD(s.v(0), s.v(2), s.v(2))
		b.VMULPD(s.v(3), s.v(2), s.v(2))
		b.VMULPD(s.v(1), s.v(2), s.v(2))
		c.store(2, dst)
	})
	end()
}

func (s isa) addDifference() {
	s.begin("addDifference", "func(dst, x *float64, a float64, y, z *float64, n int)")
	dst, x, y, z := param("dst"), param("x"), param("y"), param("z")
	s.broadcast("a", 0)
	s.sweep(2, func(c cursor) {
		c.load(x, 1)
		c.load(y, 2)
		c.load(z, 3)
		b.VSUBPD(s.v(3), s.v(2), s.v(2))
		b.VFMADD231PD(s.v(0), s.v(2), s.v(1))
		c.store(1, dst)
	})
	end()
}

func (s isa) dotDifferences() {
	s.begin("dotDifferences", "func(x *[4]*float64, n int) float64")
	x := pointers("x", 4)
	s.zero(4)
	s.sweep(2, func(c cursor) {
		for k := range 4 {
			c.load(x[k], 4+k)
		}
		b.VSUBPD(s.v(5), s.v(4), s.v(4))
		b.VSUBPD(s.v(7), s.v(6), s.v(6))
		b.VFMADD231PD(s.v(4), s.v(6), s.v(c.slot))
	})
	s.result(0, 0)
	end()
}
