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

const sparseColumn = "index *int32, values *float64, n int, nextIndex *int32, nextValues *float64"

// sparseDot and sparseAxpy are scalar, as gathers are no quicker, and serve both sets.
func (s isa) sparseDot() {
	s.begin("sparseDot", "func(r *float64, "+sparseColumn+") float64")
	r := param("r")
	s.zero(4)
	eachEntry(func(row reg.Register, value op.Mem, slot int) {
		b.VMOVSD(value, xmm(4))
		b.VFMADD231SD(op.Mem{Base: r, Index: row, Scale: 8}, xmm(4), xmm(slot))
	})
	s.reduce(sums, []int{0, 1, 2, 3}, b.ReturnIndex(0))
	end()
}

func (s isa) sparseAxpy() {
	s.begin("sparseAxpy", "func(y *float64, a float64, "+sparseColumn+")")
	y := param("y")
	b.Load(b.Param("a"), xmm(0))
	eachEntry(func(row reg.Register, value op.Mem, _ int) {
		cell := op.Mem{Base: y, Index: row, Scale: 8}
		b.VMOVSD(cell, xmm(1))
		b.VFMADD231SD(value, xmm(0), xmm(1))
		b.VMOVSD(xmm(1), cell)
	})
	end()
}
