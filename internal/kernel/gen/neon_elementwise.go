package main

import (
	"log"
	"slices"
)

// elementwise emits a formula for NEON.
func (a *neon) elementwise(k elementwise) {
	plan := machine{registers: neonRegisters}.plan(k)
	var pointers []general
	vectors := map[string]general{}
	for _, p := range k.parameters {
		if p.vector {
			vectors[p.name] = a.param(p.name)
			pointers = append(pointers, vectors[p.name])
		}
	}
	table := a.general()
	if slices.ContainsFunc(slices.Concat(plan.invariants, plan.full), func(s step) bool { return s.op == opConstant }) {
		a.emit("MOVD $constants<>(SB), %s", table)
	}
	a.zero(len(k.results) * plan.unroll)
	for _, invariant := range plan.invariants {
		if invariant.op == opArgument {
			a.broadcast(invariant.name, invariant.dst)
		} else {
			a.compute(invariant, table)
		}
	}
	a.sweep(plan.unroll, pointers, func(round stretch) {
		// The loads of a vector's slots are adjacent, as are its stores, and so can be made in pairs.
		var moved []int
		for _, s := range plan.round(round.slots, round.tail) {
			switch s.op {
			case opArgument:
				moved = append(moved[:s.slot], s.dst)
				if len(moved) == round.slots {
					round.read(vectors[s.name], moved...)
				}
			case opStore:
				moved = append(moved[:s.slot], s.sources[0])
				if len(moved) == round.slots {
					round.write(vectors[s.name], moved...)
				}
			default:
				a.compute(s, table)
			}
		}
	})
	for _, effect := range k.effects {
		if effect.kind != stores {
			a.reduce(effect, plan.accumulators[effect.target])
		}
	}
}

var binaryNEON = map[opcode]instruction{
	opAdd: fadd2d, opSubtract: fsub2d, opMultiply: fmul2d, opDivide: fdiv2d, opAtMost: fmin2d, opAtLeast: fmax2d,
	opMultiplyAdd: fmla2d, // its addend is its destination
	opOr:          orr, opXor: eor, opAddBits: add2d, opSubtractBits: sub2d,
}

// compute translates a step that does not touch the vectors. table points to the constants.
func (a *neon) compute(s step, table general) {
	switch s.op {
	case opConstant:
		a.load(table, neonBytes*a.constants.index(s.bits), s.dst)
	case opCopy:
		a.op(orr, s.dst, s.sources[0], s.sources[0])
	case opIfLess, opIfEqual:
		a.op(map[opcode]instruction{opIfLess: fcmgt2d, opIfEqual: fcmeq2d}[s.op], s.dst, s.sources[1], s.sources[0])
		a.op(bsl, s.dst, s.sources[2], s.sources[3])
	case opShiftLeft:
		a.op(shl2d(s.bits), s.dst, s.sources[0])
	case opShiftRight:
		a.op(ushr2d(s.bits), s.dst, s.sources[0])
	case opTrim:
		a.emit("FMOVD F%d, F%d", s.sources[0], s.dst) // this clears the upper lane
	default:
		binary, ok := binaryNEON[s.op]
		if !ok {
			log.Fatalf("NEON has no operation %d", s.op)
		}
		a.op(binary, s.dst, s.sources[0], s.sources[1])
	}
}

// reduce combines all lanes of some registers into a result.
func (a *neon) reduce(result effect, accumulators []int) {
	between, within := fadd2d, faddp2d
	if result.kind == maximizes {
		between, within = fmax2d, fmaxp2d
	}
	total := accumulators[0]
	a.fold(between, accumulators...)
	a.op(within, total, total, total)
	a.emit("FMOVD F%d, %s", total, a.address(result.target))
}
