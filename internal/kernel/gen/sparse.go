package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// eachEntry emits body for each of the n entries of a sparse column, four at a
// time and then singly. It passes the entry's row, its value, and which of the
// four it is. Meanwhile it fetches the same stretch of the next column, which the
// processor could not foresee.
func eachEntry(body func(row reg.Register, value op.Mem, slot int)) {
	index, values, left := param("index"), param("values"), param("n")
	nextIndex, nextValues := param("nextIndex"), param("nextValues")
	at, row := b.GP64(), b.GP64()
	b.XORQ(at, at)
	for _, loop := range []struct {
		count     int
		top, done string
	}{{4, "by4", "after4"}, {1, "by1", "after1"}} {
		b.Label(loop.top)
		b.CMPQ(left, op.U8(loop.count))
		b.JL(op.LabelRef(loop.done))
		b.PREFETCHT0(op.Mem{Base: nextIndex, Index: at, Scale: 4})
		b.PREFETCHT0(op.Mem{Base: nextValues, Index: at, Scale: 8})
		for slot := range loop.count {
			b.MOVLQSX(op.Mem{Base: index, Index: at, Scale: 4, Disp: 4 * slot}, row)
			body(row, op.Mem{Base: values, Index: at, Scale: 8, Disp: 8 * slot}, slot)
		}
		b.ADDQ(op.U8(loop.count), at)
		b.SUBQ(op.U8(loop.count), left)
		b.JMP(op.LabelRef(loop.top))
		b.Label(loop.done)
	}
}

// sparseDot and sparseAxpy are scalar, as gathers are no quicker.
func (s isa) sparseDot() {
	r := param("r")
	s.lanes = 4 // the widest registers would only slow it
	s.zero(4)
	eachEntry(func(row reg.Register, value op.Mem, slot int) {
		b.VMOVSD(value, xmm(4))
		b.VFMADD231SD(op.Mem{Base: r, Index: row, Scale: 8}, xmm(4), xmm(slot))
	})
	s.reduce(sums, []int{0, 1, 2, 3}, b.ReturnIndex(0))
}

func (isa) sparseAxpy() {
	y := param("y")
	b.Load(b.Param("a"), xmm(0))
	eachEntry(func(row reg.Register, value op.Mem, _ int) {
		cell := op.Mem{Base: y, Index: row, Scale: 8}
		b.VMOVSD(cell, xmm(1))
		b.VFMADD231SD(value, xmm(0), xmm(1))
		b.VMOVSD(xmm(1), cell)
	})
}

// eachEntry is the NEON counterpart of the function of that name. It passes the address of the entry's
// row in a dense vector, and the instruction that multiplies by its value, which is in entryValues.
func (a *neon) eachEntry(dense general, body func(cell string, timesValue instruction, slot int)) {
	index, values, left := a.param("index"), a.param("values"), a.param("n")
	nextIndex, nextValues := a.param("nextIndex"), a.param("nextValues")
	pairs := []general{a.general(), a.general()} // two rows in each
	lower := func(pair general) string { return fmt.Sprintf("(%s)(%s.UXTW<<3)", dense, pair) }
	a.repeat(left, 8, func() {
		a.emit("PRFM (%s), PLDL1KEEP", nextIndex)
		a.emit("PRFM (%s), PLDL1KEEP", nextValues)
		for half := range 2 {
			a.emit("LDP %d(%s), (%s, %s)", 16*half, index, pairs[0], pairs[1])
			a.load(values, 32*half, entryValues, entryValues+1)
			for i, pair := range pairs {
				body(lower(pair), fmlaScalarByLane(0), 2*i)
				a.emit("LSR $32, %s", pair)
				body(lower(pair), fmlaScalarByLane(1), 2*i+1)
			}
		}
		a.advance(32, index, nextIndex)
		a.advance(64, values, nextValues)
	})
	a.repeat(left, 1, func() {
		a.emit("MOVWU.P 4(%s), %s", index, pairs[0])
		a.emit("FMOVD.P 8(%s), F%d", values, entryValues)
		body(lower(pairs[0]), fmlaScalarByLane(0), 0)
	})
}

// entryValues is the first of two vector registers that hold the values of four entries.
const entryValues = 8

func (a *neon) sparseDot() {
	a.zero(4)
	a.eachEntry(a.param("r"), func(cell string, timesValue instruction, slot int) {
		a.emit("FMOVD %s, F4", cell)
		a.op(timesValue, slot, 4, entryValues+slot/2)
	})
	a.fold(fadd2d, span(0, 4)...)
	a.emit("FMOVD F0, %s", a.address("total"))
}

func (a *neon) sparseAxpy() {
	a.emit("FMOVD %s, F0", a.address("a"))
	a.eachEntry(a.param("y"), func(cell string, timesValue instruction, slot int) {
		a.emit("FMOVD %s, F1", cell)
		a.op(timesValue, 1, 0, entryValues+slot/2)
		a.emit("FMOVD F1, %s", cell)
	})
}
