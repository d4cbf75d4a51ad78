package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

// These are the signatures of the kernels on blocks of packed genotypes. Package kernel describes the layouts.
const (
	genotypeDot   = "(cells *byte, digits *int16, blocks int) (set, missing int)"
	genotypeCount = "(cells *byte, used *uint64, blocks int) (lower, upper, both int)"
)

// planes is how many numbers a product makes of the two bits of a genotype. The first is how many of them are set,
// and the second is 1 if only the lower is.
type planes int

// The lower bit of each genotype, and the first genotype of each 16-bit word.
const lowerBits, firstOfWord = 0x5555555555555555, 0x0003000300030003

// bitwise returns the instructions for AND and AND NOT.
func (s isa) bitwise() (and, andNot func(x, y, z op.Op)) {
	if s.wide() {
		return func(x, y, z op.Op) { b.VPANDQ(x, y, z) }, func(x, y, z op.Op) { b.VPANDNQ(x, y, z) }
	}
	return b.VPAND, b.VPANDN
}

// avx masks each genotype where it lies in its byte, which spares a shift. The products of each of the four
// places have a sum of their own, and are scaled down at the end.
func (p planes) avx(s isa) {
	const masks, lower, words, part = 8, 12, 13, 15 // the registers below them hold sums
	cells, digits, left := param("cells"), param("digits"), param("blocks")
	and, andNot := s.bitwise()
	s.zero(8)
	b.VBROADCASTSD(s.constant(lowerBits), s.v(lower))
	for place := range 4 {
		b.VBROADCASTSD(s.constant(firstOfWord<<(2*place)), s.v(masks+place))
	}
	b.Label("blocks")
	b.PREFETCHT0(op.Mem{Base: cells, Disp: 2048})
	for offset := 0; offset < 64; offset += 8 * s.lanes {
		b.VMOVUPD(op.Mem{Base: cells, Disp: offset}, s.v(words))
		b.VPSRLW(op.U8(1), s.v(words), s.v(part))
		and(s.v(lower), s.v(words), s.v(words))
		and(s.v(lower), s.v(part), s.v(part))
		if p == 2 {
			andNot(s.v(words), s.v(part), s.v(words+1))
		}
		b.VPADDW(s.v(part), s.v(words), s.v(words))
		for place := range 8 {
			for plane := range int(p) {
				if place == 4 {
					b.VPSRLW(op.U8(8), s.v(words+plane), s.v(words+plane))
				}
				and(s.v(masks+place%4), s.v(words+plane), s.v(part))
				b.VPMADDWD(op.Mem{Base: digits, Disp: 64*place + offset}, s.v(part), s.v(part))
				b.VPADDD(s.v(part), s.v(4*plane+place%4), s.v(4*plane+place%4))
			}
		}
	}
	b.ADDQ(op.U8(64), cells)
	b.ADDQ(op.U32(512), digits)
	b.DECQ(left)
	b.JG(op.LabelRef("blocks"))
	for plane, result := range []string{"set", "missing"} {
		sum := 4 * plane
		for place := 1; place < 4; place++ {
			b.VPSRAD(op.U8(2*place), s.v(sum+place), s.v(part))
			b.VPADDD(s.v(part), s.v(sum), s.v(sum))
		}
		s.returnSum(result, sum, part)
	}
}

// returnSum adds up the 32-bit integers of a register, which it overwrites, as it does scratch.
func (s isa) returnSum(result string, sum, scratch int) {
	if s.wide() {
		b.VEXTRACTI64X4(op.U8(1), s.v(sum), ymm(scratch))
		b.VPADDD(ymm(scratch), ymm(sum), ymm(sum))
	}
	b.VEXTRACTI128(op.U8(1), ymm(sum), xmm(scratch))
	b.VPADDD(xmm(scratch), xmm(sum), xmm(sum))
	b.VPHADDD(xmm(sum), xmm(sum), xmm(sum))
	b.VPHADDD(xmm(sum), xmm(sum), xmm(sum))
	total := b.GP64()
	b.VMOVD(xmm(sum), total.As32())
	b.MOVLQSX(total.As32(), total)
	b.MOVQ(total, address(b.Return(result)))
}

func (p planes) neon(a *neon) {
	const words, factors, lower, first, parts = 16, 24, 28, 29, 30 // the registers below them hold sums
	cells, digits, scratch := a.param("cells"), a.param("digits"), a.general()
	a.fill(lower, lowerBits, scratch)
	a.fill(first, firstOfWord, scratch)
	a.zero(16)
	a.repeat(a.param("blocks"), 1, func() {
		a.emit("PRFM 2048(%s), PLDL1KEEP", cells)
		a.load(cells, 0, span(words, 4)...)
		for i := range 4 {
			part := parts + i%2
			a.op(ushr2d(1), part, words+i)
			a.op(and, words+i, words+i, lower)
			a.op(and, part, part, lower)
			if p == 2 {
				a.op(bic, words+4+i, words+i, part)
			}
			a.op(add2d, words+i, words+i, part)
		}
		for place := range 8 {
			a.load(digits, 64*place, span(factors, 4)...)
			for i := range 4 * int(p) {
				from, part := words+i, parts+i%2
				if place > 0 {
					a.op(ushr2d(uint64(2*place)), part, from)
					from = part
				}
				a.op(and, part, from, first)
				a.op(smlal, 2*i, part, factors+i%4)
				a.op(smlal2, 2*i+1, part, factors+i%4)
			}
		}
		a.advance(64, cells)
		a.advance(512, digits)
	})
	for plane, result := range []string{"set", "missing"} {
		a.fold(add4s, span(8*plane, 8)...)
		a.returnSum(result, 8*plane, scratch)
	}
}

// fill sets both halves of a vector to some bits.
func (a *neon) fill(vector int, bits uint64, scratch general) {
	a.emit("MOVD $0x%016x, %s", bits, scratch)
	a.emit("VDUP %s, V%d.D2", scratch, vector)
}

// returnSum adds up the 32-bit integers of a vector, which it overwrites.
func (a *neon) returnSum(result string, sum int, scratch general) {
	a.op(addp4s, sum, sum, sum)
	a.op(addp4s, sum, sum, sum)
	a.emit("VMOV V%d.S[0], %s", sum, scratch)
	a.emit("SXTW %[1]s, %[1]s", scratch)
	a.emit("MOVD %s, %s", scratch, a.address(result))
}

var countedBits = []string{"lower", "upper", "both"}

// countBits folds the bits of each byte into its low half, and adds up the bytes as their distances from zero.
func (s isa) countBits() {
	const zero, bits, pairs, halves, part = 3, 4, 7, 8, 9 // the registers below them hold sums
	cells, used, left := param("cells"), param("used"), param("blocks")
	and, _ := s.bitwise()
	s.zero(4)
	b.VBROADCASTSD(s.constant(0x3333333333333333), s.v(pairs))
	b.VBROADCASTSD(s.constant(0x0f0f0f0f0f0f0f0f), s.v(halves))
	b.Label("blocks")
	b.PREFETCHT0(op.Mem{Base: cells, Disp: 2048})
	for offset := 0; offset < 64; offset += 8 * s.lanes {
		b.VMOVUPD(op.Mem{Base: cells, Disp: offset}, s.v(bits))
		b.VPSRLW(op.U8(1), s.v(bits), s.v(bits+1))
		and(op.Mem{Base: used, Disp: offset}, s.v(bits), s.v(bits))
		and(op.Mem{Base: used, Disp: offset}, s.v(bits+1), s.v(bits+1))
		and(s.v(bits), s.v(bits+1), s.v(bits+2))
		for k := range countedBits {
			for step, mask := range []int{pairs, halves} {
				b.VPSRLW(op.U8(2<<step), s.v(bits+k), s.v(part))
				b.VPADDW(s.v(part), s.v(bits+k), s.v(bits+k))
				and(s.v(mask), s.v(bits+k), s.v(bits+k))
			}
			b.VPSADBW(s.v(zero), s.v(bits+k), s.v(part))
			b.VPADDD(s.v(part), s.v(k), s.v(k))
		}
	}
	b.ADDQ(op.U8(64), cells)
	b.ADDQ(op.U8(64), used)
	b.DECQ(left)
	b.JG(op.LabelRef("blocks"))
	for k, result := range countedBits {
		s.returnSum(result, k, part)
	}
}

func (a *neon) countBits() {
	const masks, bits = 4, 8 // the registers below them hold sums; each kind of bits has four
	cells, used, scratch := a.param("cells"), a.param("used"), a.general()
	a.zero(3)
	a.repeat(a.param("blocks"), 1, func() {
		a.emit("PRFM 2048(%s), PLDL1KEEP", cells)
		a.load(cells, 0, span(bits, 4)...)
		a.load(used, 0, span(masks, 4)...)
		for i := range 4 {
			lower, upper, both := bits+i, bits+4+i, bits+8+i
			a.op(ushr2d(1), upper, lower)
			a.op(and, lower, lower, masks+i)
			a.op(and, upper, upper, masks+i)
			a.op(and, both, lower, upper)
		}
		for k := range countedBits {
			counts := span(bits+4*k, 4)
			for _, v := range counts {
				a.emit("VCNT V%[1]d.B16, V%[1]d.B16", v)
			}
			a.fold(add4s, counts...) // No byte exceeds 16, so none carries.
			a.emit("VUADDLV V%[1]d.B16, V%[1]d", counts[0])
			a.op(add4s, k, k, counts[0])
		}
		a.advance(64, cells, used)
	})
	for k, result := range countedBits {
		a.returnSum(result, k, scratch)
	}
}
