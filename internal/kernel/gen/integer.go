package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

// quantize takes a positive multiple of eight elements.
func (s isa) quantize() {
	dst, x, left := param("dst"), param("x"), param("n")
	s.broadcast("scale", 0)
	b.Label("next")
	b.VMULPD(op.Mem{Base: x}, s.v(0), s.v(1))
	if s.wide() {
		b.VCVTPD2DQ(s.v(1), ymm(1))
		b.VEXTRACTI128(op.U8(1), ymm(1), xmm(2))
	} else {
		b.VMULPD(op.Mem{Base: x, Disp: 32}, s.v(0), s.v(2))
		b.VCVTPD2DQY(s.v(1), xmm(1))
		b.VCVTPD2DQY(s.v(2), xmm(2))
	}
	b.VPACKSSDW(xmm(2), xmm(1), xmm(1))
	b.VMOVDQU(xmm(1), op.Mem{Base: dst})
	b.ADDQ(op.U8(64), x)
	b.ADDQ(op.U8(16), dst)
	b.SUBQ(op.U8(8), left)
	b.JG(op.LabelRef("next"))
}

func (a *neon) quantize() {
	const scale = 4
	dst, x := a.param("dst"), a.param("x")
	a.broadcast("scale", scale)
	a.repeat(a.param("n"), 8, func() {
		a.load(x, 0, span(0, 4)...)
		for i := range 4 {
			a.op(fmul2d, i, i, scale)
			a.op(fcvtns2d, i, i)
		}
		a.op(evens4s, 0, 0, 1)
		a.op(evens4s, 2, 2, 3)
		a.op(evens8h, 0, 0, 2)
		a.store(dst, 0)
		a.advance(64, x)
		a.advance(16, dst)
	})
}

// dotInt16 takes a positive multiple of four columns, laid end to end, whose
// length n is a positive multiple of 32.
func (s isa) dotInt16() {
	out, x, count, r, bytes := param("out"), param("columns"), param("count"), param("r"), param("n")
	b.SHLQ(op.U8(1), bytes)
	triple, offset := b.GP64(), b.GP64()
	b.LEAQ(op.Mem{Base: bytes, Index: bytes, Scale: 2}, triple)
	b.Label("columns")
	s.zero(4)
	b.XORQ(offset, offset)
	b.Label("rows")
	b.VMOVUPD(op.Mem{Base: r, Index: offset, Scale: 1}, s.v(4))
	for k, column := range []op.Mem{
		{Base: x},
		{Base: x, Index: bytes, Scale: 1},
		{Base: x, Index: bytes, Scale: 2},
		{Base: x, Index: triple, Scale: 1},
	} {
		b.PREFETCHT0(column.Offset(8192))
		b.VPMADDWD(column, s.v(4), s.v(5))
		b.VPADDD(s.v(5), s.v(k), s.v(k))
	}
	b.ADDQ(op.U8(8*s.lanes), x)
	b.ADDQ(op.U8(8*s.lanes), offset)
	b.CMPQ(offset, bytes)
	b.JL(op.LabelRef("rows"))
	for k := 0; s.wide() && k < 4; k++ {
		b.VEXTRACTI64X4(op.U8(1), s.v(k), ymm(5))
		b.VPADDD(ymm(5), ymm(k), ymm(k))
	}
	b.VPHADDD(ymm(1), ymm(0), ymm(0))
	b.VPHADDD(ymm(3), ymm(2), ymm(2))
	b.VPHADDD(ymm(2), ymm(0), ymm(0))
	b.VEXTRACTI128(op.U8(1), ymm(0), xmm(1))
	b.VPADDD(xmm(1), xmm(0), xmm(0))
	b.VMOVDQU(xmm(0), op.Mem{Base: out})
	b.ADDQ(op.U8(16), out)
	b.ADDQ(triple, x)
	b.SUBQ(op.U8(4), count)
	b.JG(op.LabelRef("columns"))
}

func (a *neon) dotInt16() {
	const fromR, fromX = 16, 20 // the registers below them hold four sums for each column
	out, next := a.param("out"), a.param("columns")
	a.repeat(a.param("count"), 4, func() {
		r, n := a.param("r"), a.param("n")
		var x []general
		for range 4 {
			x = append(x, a.copyOf(next))
			a.emit("ADD %s<<1, %s", n, next)
		}
		a.zero(16)
		a.repeat(n, 32, func() {
			a.load(r, 0, span(fromR, 4)...)
			for k := range x {
				a.emit("PRFM 8192(%s), PLDL1KEEP", x[k])
				a.load(x[k], 0, span(fromX, 4)...)
				for _, half := range []instruction{smlal, smlal2} {
					for i := range 4 {
						a.op(half, 4*k+i, fromX+i, fromR+i)
					}
				}
			}
			a.advance(64, append(x, r)...)
		})
		for k := range x {
			a.fold(add4s, span(4*k, 4)...)
		}
		a.fold(addp4s, 0, 4, 8, 12)
		a.store(out, 0)
		a.advance(16, out)
	})
}
