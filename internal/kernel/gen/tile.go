package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// productTile sets out[j][i] to the dot product of a[i] and b[j], over a
// positive multiple of eight elements. It fills as many rows of out at a time as
// the registers allow: six with AVX-512, and three with AVX2.
func (s isa) productTile() {
	rows, first := 3, 4 // registers from first up hold the sums
	if s.wide() {
		rows, first = 6, 8
	}
	left, right := pointers("a", 4), pointers("b", 6)
	n, index := param("n"), b.GP64()
	c := cursor{isa: s, index: index}
	for top := 0; top < 6; top += rows {
		label := fmt.Sprint("from", top)
		s.zero(first + 4*rows)
		b.XORQ(index, index)
		b.Label(label)
		for j := range rows {
			c.load(right[top+j], j)
		}
		for i := range 4 {
			c.load(left[i], rows)
			for j := range rows {
				b.VFMADD231PD(s.v(rows), s.v(j), s.v(first+4*j+i))
			}
		}
		b.ADDQ(op.U8(s.lanes), index)
		b.CMPQ(index, n)
		b.JL(op.LabelRef(label))
		out := param("out")
		for j := range rows {
			s.sum4(first+4*j, 0)
			b.VMOVUPD(ymm(0), op.Mem{Base: out, Disp: 32 * (top + j)})
		}
	}
}

func (a *neon) productTile() {
	const fromA, fromB = 24, 28 // the registers below them hold the sums
	left, right := a.pointers("a", 4), a.pointers("b", 6)
	a.zero(24)
	a.repeat(a.param("n"), 2, func() {
		for i := range left {
			a.emit("FMOVQ.P 16(%s), F%d", left[i], fromA+i)
		}
		for j := range right {
			a.emit("FMOVQ.P 16(%s), F%d", right[j], fromB+j%4)
			for i := range left {
				a.op(fmla2d, 4*j+i, fromA+i, fromB+j%4)
			}
		}
	})
	for pair := range 12 {
		a.op(faddp2d, pair, 2*pair, 2*pair+1)
	}
	a.store(a.param("out"), span(0, 12)...)
}

// updateStrip subtracts aᵀb from c, which has eight rows, and a width that is a multiple of eight. All
// three are row-major with one stride, and a and b have depth ≥ 1 rows.
func (s isa) updateStrip() {
	c, right, width, stride := param("c"), param("b"), param("width"), param("stride")
	b.SHLQ(op.U8(3), stride)
	rows, widths := 4, []int{8}
	if s.wide() {
		rows, widths = 8, []int{24, 8}
	}
	for _, columns := range widths {
		next, done := fmt.Sprint("by", columns), fmt.Sprint("after", columns)
		b.Label(next)
		b.CMPQ(width, op.U8(columns))
		b.JL(op.LabelRef(done))
		for top := 0; top < 8; top += rows {
			s.updateTile(c, right, stride, top, rows, columns)
		}
		b.ADDQ(op.U32(8*columns), c)
		b.ADDQ(op.U32(8*columns), right)
		b.SUBQ(op.U8(columns), width)
		b.JMP(op.LabelRef(next))
		b.Label(done)
	}
}

// updateTile updates some rows of the strip, from top, in the columns that c and fromB point to.
func (s isa) updateTile(c, fromB, stride reg.Register, top, rows, columns int) {
	left, right, depth := param("a"), b.GP64(), param("depth")
	b.MOVQ(fromB, right)
	vectors := columns / s.lanes
	spare := rows * vectors
	eachOfC := func(do func(cell op.Mem, register int)) {
		row := b.GP64()
		b.MOVQ(c, row)
		if top > 0 {
			b.LEAQ(op.Mem{Base: c, Index: stride, Scale: uint8(top)}, row)
		}
		for i := range rows {
			for j := range vectors {
				do(op.Mem{Base: row, Disp: 8 * s.lanes * j}, i*vectors+j)
			}
			b.ADDQ(stride, row)
		}
	}
	eachOfC(func(cell op.Mem, register int) { b.VMOVUPD(cell, s.v(register)) })
	label := fmt.Sprintf("tile%dat%d", columns, top)
	b.Label(label)
	for j := range vectors {
		b.VMOVUPD(op.Mem{Base: right, Disp: 8 * s.lanes * j}, s.v(spare+1+j))
	}
	for i := range rows {
		b.VBROADCASTSD(op.Mem{Base: left, Disp: 8 * (top + i)}, s.v(spare))
		for j := range vectors {
			b.VFNMADD231PD(s.v(spare), s.v(spare+1+j), s.v(i*vectors+j))
		}
	}
	b.ADDQ(stride, left)
	b.ADDQ(stride, right)
	b.DECQ(depth)
	b.JG(op.LabelRef(label))
	eachOfC(func(cell op.Mem, register int) { b.VMOVUPD(s.v(register), cell) })
}

// updateStrip works in tiles of four rows and eight columns.
func (a *neon) updateStrip() {
	const fromB, fromA = 16, 20 // the registers below them hold the tile
	c, columnsOfB, stride := a.param("c"), a.param("b"), a.param("stride")
	a.emit("LSL $3, %s", stride)
	a.repeat(a.param("width"), 8, func() {
		reading, writing := a.copyOf(c), a.copyOf(c)
		for top := 0; top < 8; top += 4 {
			for i := range 4 {
				a.load(reading, 0, span(4*i, 4)...)
				a.emit("ADD %s, %s", stride, reading)
			}
			left, right := a.param("a"), a.copyOf(columnsOfB)
			a.repeat(a.param("depth"), 1, func() {
				a.load(right, 0, span(fromB, 4)...)
				a.load(left, 8*top, fromA, fromA+1)
				for i := range 4 {
					for j := range 4 {
						a.op(fmls2dByLane(i%2), 4*i+j, fromB+j, fromA+i/2)
					}
				}
				a.emit("ADD %s, %s", stride, left)
				a.emit("ADD %s, %s", stride, right)
			})
			for i := range 4 {
				a.store(writing, span(4*i, 4)...)
				a.emit("ADD %s, %s", stride, writing)
			}
		}
		a.advance(64, c, columnsOfB)
	})
}

// sumRows takes a positive number of entries.
func (s isa) sumRows() {
	table, index, values, left := param("table"), param("index"), param("values"), param("n")
	vectors, row := 8/s.lanes, b.GP64()
	s.zero(4 * vectors)
	entries := func(count int, top, done string) {
		b.Label(top)
		b.CMPQ(left, op.U8(count))
		b.JL(op.LabelRef(done))
		for e := range count {
			b.MOVLQSX(op.Mem{Base: index, Disp: 4 * e}, row)
			b.SHLQ(op.U8(6), row)
			b.VBROADCASTSD(op.Mem{Base: values, Disp: 8 * e}, s.v(8))
			for k := range vectors {
				b.VFMADD231PD(op.Mem{Base: table, Index: row, Scale: 1, Disp: 32 * k}, s.v(8), s.v(e*vectors+k))
			}
		}
		b.ADDQ(op.U8(4*count), index)
		b.ADDQ(op.U8(8*count), values)
		b.SUBQ(op.U8(count), left)
		b.JMP(op.LabelRef(top))
		b.Label(done)
	}
	entries(4, "by4", "after4")
	entries(1, "by1", "after1")
	out := param("out")
	for k := range vectors {
		for e := 1; e < 4; e++ {
			b.VADDPD(s.v(e*vectors+k), s.v(k), s.v(k))
		}
		b.VMOVUPD(s.v(k), op.Mem{Base: out, Disp: 32 * k})
	}
}

func (a *neon) sumRows() {
	const value, cells = 16, 20 // the registers below them hold four sums for each of four entries
	table, index, values, left := a.param("table"), a.param("index"), a.param("values"), a.param("n")
	row := a.general()
	a.zero(16)
	for _, count := range []int{4, 1} {
		a.repeat(left, count, func() {
			for e := range count {
				a.emit("MOVW %d(%s), %s", 4*e, index, row)
				a.emit("ADD %s<<6, %s, %s", row, table, row)
				a.emit("FMOVD %d(%s), F%d", 8*e, values, value)
				a.load(row, 0, span(cells, 4)...)
				for k := range 4 {
					a.op(fmla2dByLane(0), 4*e+k, cells+k, value)
				}
			}
			a.advance(4*count, index)
			a.advance(8*count, values)
		})
	}
	for k := range 4 {
		a.fold(fadd2d, k, 4+k, 8+k, 12+k)
	}
	a.store(a.param("out"), span(0, 4)...)
}
