package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is AVX2 or AVX-512. Vector registers are numbered by hand, because the
// instructions that finish a sum reach only the first sixteen.
type isa struct {
	name  string
	lanes int    // float64 values in a vector
	masks op.Mem // four lanes of ones, then four of zeros

	constants *constantTable
}

func tailMasks() op.Mem {
	table := b.GLOBL("tailMasks", b.RODATA|b.NOPTR)
	for i := range 8 {
		lane := op.U64(0)
		if i < 4 {
			lane = ^lane
		}
		b.DATA(8*i, lane)
	}
	return table
}

func (s isa) wide() bool { return s.lanes == 8 }

func xmm(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), reg.S128) }
func ymm(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), reg.S256) }

// v is the i-th vector register.
func (s isa) v(i int) reg.Register {
	if s.wide() {
		return reg.Vector.Lookup(reg.Index(i), reg.S512)
	}
	return ymm(i)
}

// zero clears the first count registers.
func (s isa) zero(count int) {
	for i := range count {
		b.VXORPD(s.v(i), s.v(i), s.v(i))
	}
}

func param(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

// address returns where a parameter or a result is on the stack.
func address(c gotypes.Component) op.Mem {
	resolved, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

// pointers loads count pointers from the array that a parameter points to.
func pointers(name string, count int) []reg.Register {
	array := param(name)
	out := make([]reg.Register, count)
	for i := range out {
		out[i] = b.GP64()
		b.MOVQ(op.Mem{Base: array, Disp: 8 * i}, out[i])
	}
	return out
}

// broadcast fills register i with a float64 parameter.
func (s isa) broadcast(name string, i int) {
	b.Load(b.Param(name), xmm(i))
	b.VBROADCASTSD(xmm(i), s.v(i))
}

// broadcast4 fills four registers from first with the array a parameter points to.
func (s isa) broadcast4(name string, first int) {
	array := param(name)
	for k := range 4 {
		b.VBROADCASTSD(op.Mem{Base: array, Disp: 8 * k}, s.v(first+k))
	}
}

// cursor is a position in a sweep over vectors. At the tail, loads give zeros
// past the end, and stores stop at it.
type cursor struct {
	isa
	index reg.Register
	slot  int // which copy of an unrolled body this is
	tail  bool
}

const maskRegister = 15

func (c cursor) at(base reg.Register) op.Mem {
	return op.Mem{Base: base, Index: c.index, Scale: 8, Disp: 8 * c.lanes * c.slot}
}

func (c cursor) load(base reg.Register, i int) {
	switch {
	case !c.tail:
		b.VMOVUPD(c.at(base), c.v(i))
	case c.wide():
		b.VMOVUPD_Z(c.at(base), reg.K1, c.v(i))
	default:
		b.VMASKMOVPD(c.at(base), ymm(maskRegister), c.v(i))
	}
}

func (c cursor) store(i int, base reg.Register) {
	switch {
	case !c.tail:
		b.VMOVUPD(c.v(i), c.at(base))
	case c.wide():
		b.VMOVUPD(c.v(i), reg.K1, c.at(base))
	default:
		b.VMASKMOVPD(c.v(i), ymm(maskRegister), c.at(base))
	}
}

// sweep emits body over the n elements that the parameter "n" counts.
func (s isa) sweep(unroll int, body func(cursor)) {
	s.sweepRounds(unroll, func(c cursor, slots int) {
		for slot := range slots {
			c.slot = slot
			body(c)
		}
	})
}

// sweepRounds is sweep for a body that emits all slots of a round at once.
func (s isa) sweepRounds(unroll int, body func(c cursor, slots int)) {
	left, index := param("n"), b.GP64()
	b.XORQ(index, index)
	loop := func(copies int) {
		top, done := fmt.Sprint("by", copies), fmt.Sprint("after", copies)
		b.Label(top)
		b.CMPQ(left, op.U32(copies*s.lanes))
		b.JL(op.LabelRef(done))
		body(cursor{s, index, 0, false}, copies)
		b.ADDQ(op.U32(copies*s.lanes), index)
		b.SUBQ(op.U32(copies*s.lanes), left)
		b.JMP(op.LabelRef(top))
		b.Label(done)
	}
	if unroll > 1 {
		loop(unroll)
	}
	loop(1)
	b.TESTQ(left, left)
	b.JZ(op.LabelRef("swept"))
	scratch := b.GP64()
	if s.wide() {
		b.MOVQ(op.U32(0xff), scratch)
		b.BZHIQ(left, scratch, scratch)
		b.KMOVW(scratch.As32(), reg.K1)
	} else {
		b.LEAQ(s.masks, scratch)
		b.NEGQ(left)
		b.VMOVUPD(op.Mem{Base: scratch, Index: left, Scale: 8, Disp: 32}, ymm(maskRegister))
	}
	body(cursor{s, index, 0, true}, 1)
	b.Label("swept")
}

// sum4 leaves the sums of registers first to first+3 in the lanes of Y(work).
// It overwrites registers work to work+3, which must lie below 16.
func (s isa) sum4(first, work int) {
	source := first
	if s.wide() {
		for k := range 4 {
			b.VEXTRACTF64X4(op.U8(1), s.v(first+k), ymm(work+k))
			b.VADDPD(ymm(first+k), ymm(work+k), ymm(work+k))
		}
		source = work
	}
	b.VHADDPD(ymm(source+1), ymm(source), ymm(work))
	b.VHADDPD(ymm(source+3), ymm(source+2), ymm(work+1))
	b.VPERM2F128(op.U8(0x21), ymm(work+1), ymm(work), ymm(work+2))
	b.VBLENDPD(op.U8(0xc), ymm(work+1), ymm(work), ymm(work))
	b.VADDPD(ymm(work+2), ymm(work), ymm(work))
}
