package main

import (
	"log"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// elementwise emits a formula for AVX2 or AVX-512.
func (s isa) elementwise(k elementwise) {
	m := machine{registers: maskRegister, overwritesFactor: true}
	if s.wide() {
		m.registers = 32
	}
	plan := m.plan(k)
	vectors := map[string]reg.Register{}
	for _, p := range k.parameters {
		if p.vector {
			vectors[p.name] = param(p.name)
		}
	}
	s.zero(len(k.results) * plan.unroll)
	for _, invariant := range plan.invariants {
		if invariant.op == opArgument {
			b.VBROADCASTSD(address(b.Param(invariant.name)), s.v(invariant.dst))
		} else {
			b.VBROADCASTSD(s.constant(invariant.bits), s.v(invariant.dst))
		}
	}
	s.sweepRounds(plan.unroll, func(c cursor, slots int) {
		for _, step := range plan.round(slots, c.tail) {
			c.slot = step.slot
			c.emit(step, vectors[step.name])
		}
	})
	for _, effect := range k.effects {
		if effect.kind != stores {
			s.reduce(effect.kind, plan.accumulators[effect.target], b.Return(effect.target))
		}
	}
}

func (s isa) constant(bits uint64) op.Mem {
	return op.NewDataAddr(op.NewStaticSymbol("constants"), 8*s.constants.index(bits))
}

// emitForAVX writes out the table, once every kernel has added to it.
func (t *constantTable) emitForAVX() {
	b.GLOBL("constants", b.RODATA|b.NOPTR)
	for i, bits := range t.entries {
		b.DATA(8*i, op.U64(bits))
	}
}

var binaryAVX = map[opcode]func(...op.Op){
	opAdd: b.VADDPD, opSubtract: b.VSUBPD, opMultiply: b.VMULPD, opDivide: b.VDIVPD,
	opOr: b.VORPD, opXor: b.VXORPD, opAddBits: b.VPADDQ, opSubtractBits: b.VPSUBQ,
}

// emit translates a step. vector is the address of the vector that it loads or stores.
func (c cursor) emit(s step, vector reg.Register) {
	dst, source := c.v(s.dst), func(i int) reg.Register { return c.v(s.sources[i]) }
	switch s.op {
	case opArgument:
		c.load(vector, s.dst)
	case opStore:
		c.store(s.sources[0], vector)
	case opConstant:
		b.VBROADCASTSD(c.constant(s.bits), dst)
	case opCopy:
		b.VMOVAPD(source(0), dst)
	case opMultiplyAdd:
		switch s.dst {
		case s.sources[2]:
			b.VFMADD231PD(source(0), source(1), dst)
		case s.sources[1]:
			b.VFMADD213PD(source(2), source(0), dst)
		default:
			b.VFMADD213PD(source(2), source(1), dst)
		}
	case opAtMost: // if either operand is NaN, these two give their first
		b.VMINPD(source(0), source(1), dst)
	case opAtLeast:
		b.VMAXPD(source(0), source(1), dst)
	case opIfLess, opIfEqual:
		predicate := map[opcode]op.U8{opIfEqual: 0x00, opIfLess: 0x11}[s.op]
		if c.wide() {
			b.VCMPPD(predicate, source(1), source(0), reg.K2)
			b.VBLENDMPD(source(2), source(3), reg.K2, dst)
		} else {
			b.VCMPPD(predicate, source(1), source(0), dst)
			b.VBLENDVPD(dst, source(2), source(3), dst)
		}
	case opShiftLeft:
		b.VPSLLQ(op.U8(s.bits), source(0), dst)
	case opShiftRight:
		b.VPSRLQ(op.U8(s.bits), source(0), dst)
	case opTrim:
		if c.wide() {
			b.VMOVAPD_Z(source(0), reg.K1, dst)
		} else {
			b.VANDPD(ymm(maskRegister), source(0), dst)
		}
	default:
		if binaryAVX[s.op] == nil {
			log.Fatalf("AVX has no operation %d", s.op)
		}
		binaryAVX[s.op](source(1), source(0), dst)
	}
}

// reduce combines all lanes of some registers below 13 into a result.
func (s isa) reduce(kind effectKind, accumulators []int, result gotypes.Component) {
	const upper, spare = 14, 13
	combine := func(view func(int) reg.Register, from, into int) {
		if kind == sums {
			b.VADDPD(view(from), view(into), view(into))
			return
		}
		b.VMAXPD(view(from), view(into), view(spare))
		b.VMAXPD(view(into), view(from), view(into))
		b.VORPD(view(spare), view(into), view(into))
	}
	for stride := 1; stride < len(accumulators); stride *= 2 {
		for i := 0; i < len(accumulators); i += 2 * stride {
			combine(s.v, accumulators[i+stride], accumulators[i])
		}
	}
	total := accumulators[0]
	if s.wide() {
		b.VEXTRACTF64X4(op.U8(1), s.v(total), ymm(upper))
		combine(ymm, upper, total)
	}
	b.VEXTRACTF128(op.U8(1), ymm(total), xmm(upper))
	combine(xmm, upper, total)
	b.VUNPCKHPD(xmm(total), xmm(total), xmm(upper))
	combine(xmm, upper, total)
	b.VMOVSD(xmm(total), address(result))
}
