package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// singles is the float32 counterpart of cursor.at. The float32 vectors are
// padded, so they need no mask.
func (c cursor) singles(base reg.Register) op.Mem {
	return op.Mem{Base: base, Index: c.index, Scale: 4, Disp: 4 * c.lanes * c.slot}
}

func (s isa) narrow() {
	s.begin("narrow", "func(dst *float32, x *float64, scale float64, n int)")
	dst, x := param("dst"), param("x")
	s.broadcast("scale", 0)
	s.sweep(2, func(c cursor) {
		c.load(x, 1)
		b.VMULPD(s.v(0), s.v(1), s.v(1))
		if s.wide() {
			b.VCVTPD2PS(s.v(1), ymm(1))
			b.VMOVUPS(ymm(1), c.singles(dst))
		} else {
			b.VCVTPD2PSY(s.v(1), xmm(1))
			b.VMOVUPS(xmm(1), c.singles(dst))
		}
	})
	end()
}

func (s isa) widen() {
	s.begin("widen", "func(dst *float64, x *float32, scale float64, n int)")
	dst, x := param("dst"), param("x")
	s.broadcast("scale", 0)
	s.sweep(2, func(c cursor) {
		b.VCVTPS2PD(c.singles(x), s.v(1))
		b.VMULPD(s.v(0), s.v(1), s.v(1))
		c.store(1, dst)
	})
	end()
}

// triangle adds (L + Lᵀ)·v to y, for the bands of L from one to a later one, laid out
// as kernel.Triangle describes. cells is the start of the first.
func (s isa) triangle() {
	s.begin("triangle", "func(y, cells, v *float32, from, to int)")
	y, cells, v, rows := param("y"), param("cells"), param("v"), param("to")
	b.SHLQ(op.U8(3), rows)
	row, column := param("from"), b.GP64()
	at := func(base, index reg.Register, skip int) op.Mem {
		return op.Mem{Base: base, Index: index, Scale: 4, Disp: 4 * skip}
	}
	// AVX-512 takes a band's eight rows at once, and AVX2 four at a time.
	height, factors := 4, 4
	if s.wide() {
		height, factors = 8, 16
	}
	b.SHLQ(op.U8(3), row)
	b.Label("band")
	cursor := b.GP64()
	for top := 0; top < 8; top += height {
		label := "chunk" + string(rune('0'+top))
		s.zero(height)
		for k := range height {
			b.VBROADCASTSS(at(v, row, top+k), s.v(factors+k))
		}
		b.XORQ(column, column)
		b.MOVQ(cells, cursor)
		b.Label(label)
		for part := 0; part < 16; part += 2 * s.lanes {
			b.VMOVUPS(at(v, column, part), s.v(8))
			b.VMOVUPS(at(y, column, part), s.v(9))
			for k := range height {
				b.VMOVUPS(op.Mem{Base: cursor, Disp: 4 * (16*(top+k) + part)}, s.v(10))
				b.VFMADD231PS(s.v(8), s.v(10), s.v(k))
				b.VFMADD231PS(s.v(factors+k), s.v(10), s.v(9))
			}
			b.VMOVUPS(s.v(9), at(y, column, part))
		}
		b.ADDQ(op.U32(4*8*16), cursor)
		b.ADDQ(op.U8(16), column)
		b.CMPQ(column, row)
		b.JLE(op.LabelRef(label))
		for first := 0; first < height; first += 4 {
			for k := first; s.wide() && k < first+4; k++ {
				b.VEXTRACTF64X4(op.U8(1), s.v(k), ymm(8))
				b.VADDPS(ymm(8), ymm(k), ymm(k))
			}
			b.VHADDPS(ymm(first+1), ymm(first), ymm(8))
			b.VHADDPS(ymm(first+3), ymm(first+2), ymm(9))
			b.VHADDPS(ymm(9), ymm(8), ymm(8))
			b.VEXTRACTF128(op.U8(1), ymm(8), xmm(9))
			b.VADDPS(xmm(9), xmm(8), xmm(8))
			b.VADDPS(at(y, row, top+first), xmm(8), xmm(8))
			b.VMOVUPS(xmm(8), at(y, row, top+first))
		}
	}
	b.MOVQ(cursor, cells)
	b.ADDQ(op.U8(8), row)
	b.CMPQ(row, rows)
	b.JL(op.LabelRef("band"))
	end()
}
