package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

// genotypeDot is the signature of a product of some blocks of packed genotypes with 16-bit integers. Package
// kernel describes the layout of both.
const genotypeDot = "(cells *byte, digits *int16, blocks int) (total int)"

// plane says what number a kernel makes of the two bits of a genotype.
type plane bool

const (
	setBits     plane = false // how many of them are set
	missingCode plane = true  // 1 if only the lower is set
)

// The lower bit of each genotype, and the first genotype of each 16-bit word.
const lowerBits, firstOfWord = 0x5555555555555555, 0x0003000300030003

func (p plane) avx(s isa) {
	const lower, first, word, part = 4, 5, 6, 7 // the registers below them hold sums
	cells, digits, left := param("cells"), param("digits"), param("blocks")
	and, andNot := b.VPAND, b.VPANDN
	if s.wide() {
		and, andNot = func(x, y, z op.Op) { b.VPANDQ(x, y, z) }, func(x, y, z op.Op) { b.VPANDNQ(x, y, z) }
	}
	s.zero(4)
	b.VBROADCASTSD(s.constant(lowerBits), s.v(lower))
	b.VBROADCASTSD(s.constant(firstOfWord), s.v(first))
	b.Label("blocks")
	b.PREFETCHT0(op.Mem{Base: cells, Disp: 2048})
	for offset := 0; offset < 64; offset += 8 * s.lanes {
		b.VMOVUPD(op.Mem{Base: cells, Disp: offset}, s.v(word))
		b.VPSRLW(op.U8(1), s.v(word), s.v(part))
		and(s.v(lower), s.v(word), s.v(word))
		if p == missingCode {
			andNot(s.v(word), s.v(part), s.v(word))
		} else {
			and(s.v(lower), s.v(part), s.v(part))
			b.VPADDW(s.v(part), s.v(word), s.v(word))
		}
		for place := range 8 {
			from := word
			if place > 0 {
				b.VPSRLW(op.U8(2*place), s.v(word), s.v(part))
				from = part
			}
			if place < 7 {
				and(s.v(first), s.v(from), s.v(part))
			}
			b.VPMADDWD(op.Mem{Base: digits, Disp: 64*place + offset}, s.v(part), s.v(part))
			b.VPADDD(s.v(part), s.v(place%4), s.v(place%4))
		}
	}
	b.ADDQ(op.U8(64), cells)
	b.ADDQ(op.U32(512), digits)
	b.DECQ(left)
	b.JG(op.LabelRef("blocks"))
	for k := 1; k < 4; k++ {
		b.VPADDD(s.v(k), s.v(0), s.v(0))
	}
	if s.wide() {
		b.VEXTRACTI64X4(op.U8(1), s.v(0), ymm(1))
		b.VPADDD(ymm(1), ymm(0), ymm(0))
	}
	b.VEXTRACTI128(op.U8(1), ymm(0), xmm(1))
	b.VPADDD(xmm(1), xmm(0), xmm(0))
	b.VPHADDD(xmm(0), xmm(0), xmm(0))
	b.VPHADDD(xmm(0), xmm(0), xmm(0))
	total := b.GP64()
	b.VMOVD(xmm(0), total.As32())
	b.MOVLQSX(total.As32(), total)
	b.MOVQ(total, address(b.Return("total")))
}

func (p plane) neon(a *neon) {
	const lower, first, words, parts, factors = 8, 9, 12, 16, 20 // the registers below them hold sums
	cells, digits, scratch := a.param("cells"), a.param("digits"), a.general()
	for k, bits := range []uint64{lowerBits, firstOfWord} {
		a.emit("MOVD $0x%016x, %s", bits, scratch)
		a.emit("VDUP %s, V%d.D2", scratch, lower+k)
	}
	a.zero(8)
	a.repeat(a.param("blocks"), 1, func() {
		a.emit("PRFM 2048(%s), PLDL1KEEP", cells)
		a.load(cells, 0, span(words, 4)...)
		for i := range 4 {
			a.op(ushr2d(1), parts+i, words+i)
			a.op(and, words+i, words+i, lower)
			if p == missingCode {
				a.op(bic, words+i, words+i, parts+i)
			} else {
				a.op(and, parts+i, parts+i, lower)
				a.op(add2d, words+i, words+i, parts+i)
			}
		}
		for place := range 8 {
			a.load(digits, 64*place, span(factors, 4)...)
			for i := range 4 {
				from := words + i
				if place > 0 {
					a.op(ushr2d(uint64(2*place)), parts+i, from)
					from = parts + i
				}
				a.op(and, parts+i, from, first)
				a.op(smlal, i, parts+i, factors+i)
				a.op(smlal2, 4+i, parts+i, factors+i)
			}
		}
		a.advance(64, cells)
		a.advance(512, digits)
	})
	a.fold(add4s, span(0, 8)...)
	a.op(addp4s, 0, 0, 0)
	a.op(addp4s, 0, 0, 0)
	a.emit("VMOV V0.S[0], %s", scratch)
	a.emit("SXTW %[1]s, %[1]s", scratch)
	a.emit("MOVD %s, %s", scratch, a.address("total"))
}
