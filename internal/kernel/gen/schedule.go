package main

import (
	"log"
	"slices"
)

// machine is what the scheduler needs to know of an instruction set.
type machine struct {
	registers int
	// overwritesFactor is set if a multiply-add can put its result in place of a factor. Every
	// set can put it in place of the addend.
	overwritesFactor bool
}

// step is an operation on registers. Its dst may be one of its sources, except that a choice's
// never is, and a multiply-add's is a factor only if the machine overwritesFactor.
type step struct {
	op      opcode
	dst     int
	sources []int
	name    string // of the vector that is loaded or stored
	slot    int    // which of a round's vectors that is
	bits    uint64
}

// schedule is an elementwise kernel with its registers assigned.
type schedule struct {
	// unroll is how many vectors a full round takes. Their steps alternate, so that each
	// has something to do while the others wait for a result.
	unroll int
	// accumulators has unroll registers for each result. They are the first ones, and start at zero.
	accumulators map[string][]int
	// invariants are the scalar parameters and constants that stay in a register, with that register.
	invariants []step
	// A full round, a round of one vector, and a round of less than one
	full, single, tail []step
}

// round returns the steps of a round of so many vectors.
func (s schedule) round(slots int, tail bool) []step {
	switch {
	case tail:
		return s.tail
	case slots == 1:
		return s.single
	}
	return s.full
}

// plan schedules a kernel with as much unrolling as the registers allow, and then gives
// those that are left to its constants.
func (m machine) plan(k elementwise) schedule {
	var constants []*expr
	for _, e := range k.order() {
		for i, x := range e.inputs() {
			if x.op == opConstant && !m.loadsInPlace(e, i) && !slices.Contains(constants, x) {
				constants = append(constants, x)
			}
		}
	}
	for unroll := 4; unroll > 0; unroll /= 2 {
		for kept := len(constants); kept >= 0; kept-- {
			if s, fits := m.try(k, unroll, constants[:kept]); fits {
				return s
			}
		}
	}
	log.Fatalf("%s needs more than %d registers", k.name, m.registers)
	return schedule{}
}

// loadsInPlace reports whether operand i of e is a constant that e would overwrite. Loading
// it afresh is cheaper than copying it from another register.
func (m machine) loadsInPlace(e *expr, i int) bool {
	return !m.overwritesFactor && e.op == opMultiplyAdd && i == 2 && e.operands[i].op == opConstant
}

// order lists what is computed for each element, operands first.
func (k elementwise) order() (list []*expr) {
	var visit func(e *expr)
	visit = func(e *expr) {
		invariant := e.op == opConstant || e.op == opArgument && !k.isVector(e.name)
		if invariant || e.op == opAccumulator || slices.Contains(list, e) {
			return
		}
		for _, x := range e.inputs() {
			visit(x)
		}
		list = append(list, e)
	}
	for _, effect := range k.effects {
		visit(effect.value)
	}
	return list
}

func (m machine) try(k elementwise, unroll int, constants []*expr) (s schedule, fits bool) {
	s = schedule{unroll: unroll, accumulators: map[string][]int{}}
	fixed, taken := map[*expr][]int{}, 0
	for _, result := range k.results {
		for range unroll {
			s.accumulators[result] = append(s.accumulators[result], taken)
			taken++
		}
		fixed[accumulator(result)] = s.accumulators[result]
	}
	var scalars []*expr
	for _, p := range k.parameters {
		if !p.vector {
			scalars = append(scalars, arg(p.name))
		}
	}
	for _, e := range slices.Concat(scalars, constants) {
		s.invariants = append(s.invariants, step{op: e.op, dst: taken, name: e.name, bits: e.bits})
		fixed[e] = slices.Repeat([]int{taken}, unroll)
		taken++
	}
	needed := taken
	steps := func(slots int, tail bool) []step {
		r := round{machine: m, slots: slots, tail: tail, fixed: fixed, next: taken}
		r.build(k)
		needed = max(needed, r.next)
		return r.steps
	}
	s.full, s.single, s.tail = steps(unroll, false), steps(1, false), steps(1, true)
	return s, needed <= m.registers
}
