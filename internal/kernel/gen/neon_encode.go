package main

import (
	"fmt"
	"log"
	"strings"
)

// instruction is a vector instruction of arm64. Go's assembler lacks most of them, so each is
// emitted as a word, with its text as a comment.
type instruction struct {
	text string // in Arm's syntax, with # for the number of each register
	bits uint32 // with 0 for each register
}

// To add one, ask for its bytes, which come lowest first:
//
//	echo 'fadd v0.2d, v0.2d, v0.2d' | llvm-mc -triple=aarch64 -show-encoding
var (
	// Two float64 values
	fadd2d  = instruction{"fadd v#.2d, v#.2d, v#.2d", 0x4e60d400}
	fsub2d  = instruction{"fsub v#.2d, v#.2d, v#.2d", 0x4ee0d400}
	fmul2d  = instruction{"fmul v#.2d, v#.2d, v#.2d", 0x6e60dc00}
	fdiv2d  = instruction{"fdiv v#.2d, v#.2d, v#.2d", 0x6e60fc00}
	fmla2d  = instruction{"fmla v#.2d, v#.2d, v#.2d", 0x4e60cc00}
	fmax2d  = instruction{"fmax v#.2d, v#.2d, v#.2d", 0x4e60f400}
	fmin2d  = instruction{"fmin v#.2d, v#.2d, v#.2d", 0x4ee0f400}
	fcmgt2d = instruction{"fcmgt v#.2d, v#.2d, v#.2d", 0x6ee0e400}
	fcmeq2d = instruction{"fcmeq v#.2d, v#.2d, v#.2d", 0x4e60e400}
	faddp2d = instruction{"faddp v#.2d, v#.2d, v#.2d", 0x6e60d400}
	fmaxp2d = instruction{"fmaxp v#.2d, v#.2d, v#.2d", 0x6e60f400}
	dup2d   = instruction{"dup v#.2d, v#.d[0]", 0x4e080400}

	// Four float32 values
	fadd4s  = instruction{"fadd v#.4s, v#.4s, v#.4s", 0x4e20d400}
	fmla4s  = instruction{"fmla v#.4s, v#.4s, v#.4s", 0x4e20cc00}
	faddp4s = instruction{"faddp v#.4s, v#.4s, v#.4s", 0x6e20d400}

	// Conversions. A 2 means the upper half of the narrower vector.
	fcvtn    = instruction{"fcvtn v#.2s, v#.2d", 0x0e616800}
	fcvtn2   = instruction{"fcvtn2 v#.4s, v#.2d", 0x4e616800}
	fcvtl    = instruction{"fcvtl v#.2d, v#.2s", 0x0e617800}
	fcvtl2   = instruction{"fcvtl2 v#.2d, v#.4s", 0x4e617800}
	sxtl     = instruction{"sxtl v#.4s, v#.4h", 0x0f10a400}
	sxtl2    = instruction{"sxtl2 v#.4s, v#.8h", 0x4f10a400}
	scvtf4s  = instruction{"scvtf v#.4s, v#.4s", 0x4e21d800}
	fcvtns2d = instruction{"fcvtns v#.2d, v#.2d", 0x4e61a800}

	// Integers and bits
	add2d     = instruction{"add v#.2d, v#.2d, v#.2d", 0x4ee08400}
	sub2d     = instruction{"sub v#.2d, v#.2d, v#.2d", 0x6ee08400}
	add4s     = instruction{"add v#.4s, v#.4s, v#.4s", 0x4ea08400}
	addp4s    = instruction{"addp v#.4s, v#.4s, v#.4s", 0x4ea0bc00}
	smlal     = instruction{"smlal v#.4s, v#.4h, v#.4h", 0x0e608000}
	smlal2    = instruction{"smlal2 v#.4s, v#.8h, v#.8h", 0x4e608000}
	evens4s   = instruction{"uzp1 v#.4s, v#.4s, v#.4s", 0x4e801800}
	evens8h   = instruction{"uzp1 v#.8h, v#.8h, v#.8h", 0x4e401800}
	and       = instruction{"and v#.16b, v#.16b, v#.16b", 0x4e201c00}
	bic       = instruction{"bic v#.16b, v#.16b, v#.16b", 0x4e601c00}
	orr       = instruction{"orr v#.16b, v#.16b, v#.16b", 0x4ea01c00}
	eor       = instruction{"eor v#.16b, v#.16b, v#.16b", 0x6e201c00}
	bsl       = instruction{"bsl v#.16b, v#.16b, v#.16b", 0x6e601c00}
	clearBits = instruction{"movi v#.16b, 0", 0x4f00e400}
)

// These multiply by one lane of their last register.

func fmlaScalarByLane(lane int) instruction {
	return instruction{fmt.Sprintf("fmla d#, d#, v#.d[%d]", lane), 0x5fc01000 | uint32(lane)<<11}
}

func fmla2dByLane(lane int) instruction {
	return instruction{fmt.Sprintf("fmla v#.2d, v#.2d, v#.d[%d]", lane), 0x4fc01000 | uint32(lane)<<11}
}

func fmls2dByLane(lane int) instruction {
	return instruction{fmt.Sprintf("fmls v#.2d, v#.2d, v#.d[%d]", lane), 0x4fc05000 | uint32(lane)<<11}
}

func fmla4sByLane(lane int) instruction {
	return instruction{fmt.Sprintf("fmla v#.4s, v#.4s, v#.s[%d]", lane), 0x4f801000 | uint32(lane/2)<<11 | uint32(lane%2)<<21}
}

// These shift by 1 to 63 bits.

func shl2d(by uint64) instruction {
	return instruction{fmt.Sprintf("shl v#.2d, v#.2d, %d", by), 0x4f005400 | uint32(64+by)<<16}
}

func ushr2d(by uint64) instruction {
	return instruction{fmt.Sprintf("ushr v#.2d, v#.2d, %d", by), 0x6f000400 | uint32(128-by)<<16}
}

// op emits an instruction. Its registers come in Arm's order, with the destination first.
func (a *neon) op(i instruction, registers ...int) {
	if len(registers) != strings.Count(i.text, "#") {
		log.Fatalf("%s was given the registers %v", i.text, registers)
	}
	for k, register := range registers {
		if register < 0 || register >= neonRegisters {
			log.Fatalf("%s was given the register %d", i.text, register)
		}
		i.text = strings.Replace(i.text, "#", fmt.Sprint(register), 1)
		i.bits |= uint32(register) << [...]int{0, 5, 16}[k]
	}
	a.emit("WORD $0x%08x // %s", i.bits, i.text)
}
