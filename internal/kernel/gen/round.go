package main

import "slices"

// round assigns registers for one pass through the body of a loop.
type round struct {
	machine
	slots int // vectors in the round
	tail  bool
	fixed map[*expr][]int // the registers that outlast the round, by slot

	held  map[*expr][]int // the registers of the values computed so far, by slot
	uses  map[*expr]int   // how many reads of each value are still to come
	free  []int
	next  int // the first register that has never been taken
	steps []step
}

func (r *round) build(k elementwise) {
	r.held, r.uses = map[*expr][]int{}, map[*expr]int{}
	order := slices.DeleteFunc(k.order(), func(e *expr) bool { return r.source(e) != e })
	for _, e := range order {
		for _, x := range e.inputs() {
			r.uses[r.source(x)]++
		}
	}
	updates := map[*expr][]int{} // the accumulators that values go straight to
	for _, effect := range k.effects {
		r.uses[effect.value]++
		if effect.kind != stores {
			updates[effect.value] = r.fixed[accumulator(effect.target)]
		}
	}
	for _, e := range order {
		r.compute(e, updates[e])
	}
	for _, effect := range k.effects {
		for slot := 0; effect.kind == stores && slot < r.slots; slot++ {
			r.steps = append(r.steps, step{op: opStore, sources: []int{r.register(effect.value, slot)}, name: effect.target, slot: slot})
		}
	}
}

// source skips a trim, which changes nothing before the tail.
func (r *round) source(e *expr) *expr {
	if e.op == opTrim && !r.tail {
		return e.operands[0]
	}
	return e
}

func (r *round) register(e *expr, slot int) int {
	if registers, ok := r.fixed[e]; ok {
		return registers[slot]
	}
	return r.held[e][slot]
}

func (r *round) take() int {
	if len(r.free) == 0 {
		r.next++
		return r.next - 1
	}
	register := r.free[0]
	r.free = r.free[1:]
	return register
}

// compute emits e for every slot. The results go to the registers of into, if that is not nil.
func (r *round) compute(e *expr, into []int) {
	var operands, loaded, spent []*expr
	for i, x := range e.inputs() {
		x = r.source(x)
		operands = append(operands, x)
		r.uses[x]--
		switch {
		case r.fixed[x] != nil || r.loadsInPlace(e, i) || slices.Contains(loaded, x):
		case x.op == opConstant:
			register := r.take()
			r.steps = append(r.steps, step{op: opConstant, dst: register, bits: x.bits})
			r.held[x], loaded = slices.Repeat([]int{register}, r.slots), append(loaded, x)
		case r.uses[x] == 0:
			spent = append(spent, x)
		}
	}
	replaced := r.replaceable(e, operands, spent)
	for slot := range r.slots {
		s := step{op: e.op, name: e.name, slot: slot, bits: e.bits}
		switch {
		case into != nil:
			s.dst = into[slot]
		case replaced != nil:
			s.dst = r.held[replaced][slot]
		default:
			s.dst = r.take()
		}
		for i, x := range operands {
			if r.loadsInPlace(e, i) {
				r.steps = append(r.steps, step{op: opConstant, dst: s.dst, bits: x.bits})
				s.sources = append(s.sources, s.dst)
			} else {
				s.sources = append(s.sources, r.register(x, slot))
			}
		}
		if e.op == opMultiplyAdd && !slices.Contains(s.sources, s.dst) {
			r.steps = append(r.steps, step{op: opCopy, dst: s.dst, sources: []int{s.sources[2]}})
			s.sources[2] = s.dst
		}
		r.steps, r.held[e] = append(r.steps, s), append(r.held[e], s.dst)
		for _, x := range spent {
			if r.held[x][slot] != s.dst {
				r.free = append(r.free, r.held[x][slot])
			}
		}
	}
	for _, x := range loaded {
		r.free = append(r.free, r.held[x][0])
	}
}

// replaceable returns an operand that is spent, and whose register e may overwrite, or nil.
func (r *round) replaceable(e *expr, operands, spent []*expr) *expr {
	switch {
	case e.op == opIfLess || e.op == opIfEqual:
		return nil
	case e.op == opMultiplyAdd && !r.overwritesFactor:
		operands = operands[2:]
	}
	for _, x := range slices.Backward(operands) {
		if slices.Contains(spent, x) {
			return x
		}
	}
	return nil
}
