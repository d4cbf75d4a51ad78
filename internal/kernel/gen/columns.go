package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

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
