package main

import (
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

// eachEntry is the NEON counterpart of the function of that name. It passes the vector register that
// holds the entry's value.
func (a *neon) eachEntry(body func(row general, value, slot int)) {
	const fromValues = 8
	index, values, left := a.param("index"), a.param("values"), a.param("n")
	nextIndex, nextValues := a.param("nextIndex"), a.param("nextValues")
	rows := []general{a.general(), a.general()}
	a.repeat(left, 4, func() {
		a.emit("PRFM (%s), PLDL1KEEP", nextIndex)
		a.emit("PRFM (%s), PLDL1KEEP", nextValues)
		for slot := 0; slot < 4; slot += 2 {
			a.emit("LDPW %d(%s), (%s, %s)", 4*slot, index, rows[0], rows[1])
			a.emit("FLDPD %d(%s), (F%d, F%d)", 8*slot, values, fromValues, fromValues+1)
			body(rows[0], fromValues, slot)
			body(rows[1], fromValues+1, slot+1)
		}
		a.advance(16, index, nextIndex)
		a.advance(32, values, nextValues)
	})
	a.repeat(left, 1, func() {
		a.emit("MOVWU.P 4(%s), %s", index, rows[0])
		a.emit("FMOVD.P 8(%s), F%d", values, fromValues)
		body(rows[0], fromValues, 0)
	})
}

func (a *neon) sparseDot() {
	r := a.param("r")
	a.zero(4)
	a.eachEntry(func(row general, value, slot int) {
		a.emit("FMOVD (%s)(%s<<3), F4", r, row)
		a.emit("FMADDD F4, F%d, F%d, F%d", slot, value, slot)
	})
	a.fold(fadd2d, span(0, 4)...)
	a.emit("FMOVD F0, %s", a.address("total"))
}

func (a *neon) sparseAxpy() {
	y := a.param("y")
	a.emit("FMOVD %s, F0", a.address("a"))
	a.eachEntry(func(row general, value, _ int) {
		a.emit("FMOVD (%s)(%s<<3), F1", y, row)
		a.emit("FMADDD F0, F1, F%d, F1", value)
		a.emit("FMOVD F1, (%s)(%s<<3)", y, row)
	})
}
