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
	dst, x := param("dst"), param("x")
	s.broadcast("scale", 0)
	s.sweep(4, func(c cursor) {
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
}

func (a *neon) narrow() {
	const scale = 4
	dst, x := a.param("dst"), a.param("x")
	a.broadcast("scale", scale)
	a.sweep(4, []general{x}, func(s stretch) {
		s.read(x, span(0, s.slots)...)
		for slot := range s.slots {
			a.op(fmul2d, slot, slot, scale)
			a.op([]instruction{fcvtn, fcvtn2}[slot%2], slot/2, slot)
		}
		if s.slots == 1 {
			a.emit("FMOVD F0, (%s)", dst)
		} else {
			a.store(dst, 0, 1)
		}
		a.advance(8*s.slots, dst)
	})
}

func (s isa) widen() {
	dst, x := param("dst"), param("x")
	s.broadcast("scale", 0)
	s.sweep(4, func(c cursor) {
		b.VCVTPS2PD(c.singles(x), s.v(1))
		b.VMULPD(s.v(0), s.v(1), s.v(1))
		c.store(1, dst)
	})
}

func (a *neon) widen() {
	const scale, fromX = 4, 5
	dst, x := a.param("dst"), a.param("x")
	a.broadcast("scale", scale)
	a.sweep(4, []general{dst}, func(s stretch) {
		if s.slots == 1 {
			a.emit("FMOVD (%s), F%d", x, fromX)
		} else {
			a.load(x, 0, fromX, fromX+1)
		}
		for slot := range s.slots {
			a.op([]instruction{fcvtl, fcvtl2}[slot%2], slot, fromX+slot/2)
			a.op(fmul2d, slot, slot, scale)
		}
		s.write(dst, span(0, s.slots)...)
		a.advance(8*s.slots, x)
	})
}

// triangle adds (L + Lᵀ)·v to y, for the bands of L from one to a later one, laid out
// as kernel.Triangle describes. cells is the start of the first.
func (s isa) triangle() {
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
}

func (a *neon) triangle() {
	const factors, fromV, fromY, fromL = 8, 12, 16, 20 // the registers below them hold a sum for each row
	y, cells, v, band, bands := a.param("y"), a.param("cells"), a.param("v"), a.param("from"), a.param("to")
	chunks, diagonal := a.general(), a.general()
	a.emit("SUB %s, %s", band, bands)
	a.repeat(bands, 1, func() {
		a.zero(8)
		a.emit("ADD %s<<5, %s, %s", band, v, diagonal)
		a.load(diagonal, 0, factors, factors+1)
		in, out := a.copyOf(v), a.copyOf(y)
		a.emit("LSR $1, %s, %s", band, chunks)
		a.emit("ADD $1, %s", chunks)
		a.repeat(chunks, 1, func() {
			a.load(in, 0, span(fromV, 4)...)
			a.load(out, 0, span(fromY, 4)...)
			// Two rows at a time, so that neighbouring instructions add to different sums
			for top := 0; top < 8; top += 2 {
				a.load(cells, 64*top, span(fromL, 8)...)
				for i := range 8 {
					row, part := top+i/4, i%4
					a.op(fmla4sByLane(row%4), fromY+part, fromL+i, factors+row/4)
					a.op(fmla4s, top+i%2, fromL+4*(i%2)+i/2, fromV+i/2)
				}
			}
			a.store(out, span(fromY, 4)...)
			a.advance(4*16, in, out)
			a.advance(4*8*16, cells)
		})
		a.emit("ADD %s<<5, %s, %s", band, y, diagonal)
		a.load(diagonal, 0, fromY, fromY+1)
		for half := range 2 {
			a.fold(faddp4s, span(4*half, 4)...)
			a.op(fadd4s, fromY+half, fromY+half, 4*half)
		}
		a.store(diagonal, fromY, fromY+1)
		a.emit("ADD $1, %s", band)
	})
}

// addBand adds to y the sum of v[j] times the j-th sixteen cells, for a positive multiple of four j.
func (s isa) addBand() {
	y, cells, v, left := param("y"), param("cells"), param("v"), param("n")
	vectors := 8 / s.lanes
	s.zero(4 * vectors)
	b.Label("next")
	for j := range 4 {
		b.VBROADCASTSS(op.Mem{Base: v, Disp: 4 * j}, s.v(8))
		for k := range vectors {
			b.VFMADD231PS(op.Mem{Base: cells, Disp: 64*j + 32*k}, s.v(8), s.v(4*k+j))
		}
	}
	b.ADDQ(op.U32(256), cells)
	b.ADDQ(op.U8(16), v)
	b.SUBQ(op.U8(4), left)
	b.JG(op.LabelRef("next"))
	for k := range vectors {
		sum := s.v(4 * k)
		b.VADDPS(s.v(4*k+1), sum, sum)
		b.VADDPS(s.v(4*k+3), s.v(4*k+2), s.v(4*k+2))
		b.VADDPS(s.v(4*k+2), sum, sum)
		b.VADDPS(op.Mem{Base: y, Disp: 32 * k}, sum, sum)
		b.VMOVUPS(sum, op.Mem{Base: y, Disp: 32 * k})
	}
}

func (a *neon) addBand() {
	y, cells, v := a.param("y"), a.param("cells"), a.param("v")
	a.zero(16)
	a.load(y, 0, span(0, 4)...)
	a.repeat(a.param("n"), 4, func() {
		a.emit("FMOVQ.P 16(%s), F16", v)
		for j := range 4 {
			a.load(cells, 64*j, span(17, 4)...)
			for k := range 4 {
				a.op(fmla4sByLane(j), 4*j+k, 17+k, 16)
			}
		}
		a.advance(256, cells)
	})
	for k := range 4 {
		a.fold(fadd4s, k, 4+k, 8+k, 12+k)
	}
	a.store(y, span(0, 4)...)
}
