package main

import "math"

// opcode is an operation that every instruction set does on each lane of a vector.
type opcode int

const (
	opArgument    opcode = iota // an element of a vector parameter, or a scalar parameter
	opConstant                  // bits
	opAccumulator               // the running value of a result
	opAdd
	opSubtract
	opMultiply
	opDivide
	opMultiplyAdd // a·b + c, rounded once
	opAtMost
	opAtLeast
	opIfLess  // c if a < b, and otherwise d
	opIfEqual // c if a = b, and otherwise d
	opOr
	opXor
	opAddBits
	opSubtractBits
	opShiftLeft  // by bits
	opShiftRight // by bits
	opTrim       // a, with zeros in the lanes past the end of the vectors

	// These appear only once registers have been assigned.
	opStore
	opCopy
)

// expr is a formula for one element. Equal formulas are one pointer, and so are computed once.
type expr struct {
	op       opcode
	operands [4]*expr // a, b, c and d
	name     string
	bits     uint64
}

var interned = map[expr]*expr{}

func intern(e expr) *expr {
	if interned[e] == nil {
		interned[e] = &e
	}
	return interned[e]
}

func apply(op opcode, operands ...*expr) *expr {
	e := expr{op: op}
	copy(e.operands[:], operands)
	return intern(e)
}

// inputs returns the operands that e has.
func (e *expr) inputs() []*expr {
	count := 0
	for count < len(e.operands) && e.operands[count] != nil {
		count++
	}
	return e.operands[:count]
}

// arg is the parameter of that name or, if it is a vector, its current element.
func arg(name string) *expr { return intern(expr{op: opArgument, name: name}) }

func num(x float64) *expr       { return pattern(math.Float64bits(x)) }
func pattern(bits uint64) *expr { return intern(expr{op: opConstant, bits: bits}) }

func (e *expr) plus(x *expr) *expr         { return apply(opAdd, e, x) }
func (e *expr) minus(x *expr) *expr        { return apply(opSubtract, e, x) }
func (e *expr) times(x *expr) *expr        { return apply(opMultiply, e, x) }
func (e *expr) over(x *expr) *expr         { return apply(opDivide, e, x) }
func (e *expr) timesPlus(x, y *expr) *expr { return apply(opMultiplyAdd, e, x, y) }

const signBit = 1 << 63

func (e *expr) negated() *expr     { return apply(opXor, e, pattern(signBit)) }
func (e *expr) negativeAbs() *expr { return e.or(pattern(signBit)) }

// atMost and atLeast are NaN if e is. If only the limit is NaN, they are either operand.
func (e *expr) atMost(limit *expr) *expr  { return apply(opAtMost, e, limit) }
func (e *expr) atLeast(limit *expr) *expr { return apply(opAtLeast, e, limit) }

// greater is the greater of x and y, or NaN if either is.
func greater(x, y *expr) *expr { return x.atLeast(y).or(y.atLeast(x)) }

// These treat a lane as a uint64.
func (e *expr) or(x *expr) *expr        { return apply(opOr, e, x) }
func (e *expr) plusBits(x *expr) *expr  { return apply(opAddBits, e, x) }
func (e *expr) minusBits(x *expr) *expr { return apply(opSubtractBits, e, x) }

func (e *expr) shiftedLeft(by uint64) *expr {
	return intern(expr{op: opShiftLeft, operands: [4]*expr{e}, bits: by})
}

func (e *expr) shiftedRight(by uint64) *expr {
	return intern(expr{op: opShiftRight, operands: [4]*expr{e}, bits: by})
}

// condition is a comparison. It is false if either side is NaN.
type condition struct {
	op          opcode
	left, right *expr
}

func (e *expr) below(x *expr) condition  { return condition{opIfLess, e, x} }
func (e *expr) above(x *expr) condition  { return condition{opIfLess, x, e} }
func (e *expr) equals(x *expr) condition { return condition{opIfEqual, e, x} }

// choose computes both alternatives. The one that is not chosen may be infinite or NaN.
func choose(c condition, then, otherwise *expr) *expr {
	return apply(c.op, c.left, c.right, then, otherwise)
}
