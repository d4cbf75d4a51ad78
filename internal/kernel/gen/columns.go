package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

func (s isa) dot4() {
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
}

func (a *neon) dot4() {
	const centres, fromR, fromX = 16, 20, 24 // the registers below them hold four sums for each column
	x, r := a.pointers("x", 4), a.param("r")
	a.zero(16)
	a.broadcast4("centre", centres)
	a.sweep(4, append(x, r), func(s stretch) {
		s.read(r, span(fromR, s.slots)...)
		for k := range 4 {
			s.read(x[k], span(fromX, s.slots)...)
			for slot := range s.slots {
				a.op(fsub2d, fromX+slot, fromX+slot, centres+k)
			}
			for slot := range s.slots {
				a.op(fmla2d, 4*k+slot, fromX+slot, fromR+slot)
			}
		}
	})
	for k := range 4 {
		a.fold(fadd2d, span(4*k, 4)...)
	}
	a.op(faddp2d, 0, 0, 4)
	a.op(faddp2d, 1, 8, 12)
	a.store(a.param("out"), 0, 1)
}

func (s isa) axpy4() {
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
}

func (a *neon) axpy4() {
	const factors, centres, fromY, fromX = 0, 4, 8, 12
	x, y := a.pointers("x", 4), a.param("y")
	a.broadcast4("a", factors)
	a.broadcast4("centre", centres)
	a.sweep(4, append(x, y), func(s stretch) {
		s.read(y, span(fromY, s.slots)...)
		for k := range 4 {
			s.read(x[k], span(fromX, s.slots)...)
			for slot := range s.slots {
				a.op(fsub2d, fromX+slot, fromX+slot, centres+k)
			}
			for slot := range s.slots {
				a.op(fmla2d, fromY+slot, fromX+slot, factors+k)
			}
		}
		s.write(y, span(fromY, s.slots)...)
	})
}
