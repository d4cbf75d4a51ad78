package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

// productTile sets out[j][i] to the dot product of a[i] and b[j], over a
// positive multiple of eight elements. It fills as many rows of out as the
// registers allow: six with AVX-512, and three with AVX2.
func (s isa) productTile() {
	s.begin("productTile", "func(out *[4]float64, a *[4]*float64, b **float64, n int)")
	rows, first := 3, 4 // registers from first up hold the sums
	if s.wide() {
		rows, first = 6, 8
	}
	left, right := pointers("a", 4), pointers("b", rows)
	n, index := param("n"), b.GP64()
	s.zero(first + 4*rows)
	b.XORQ(index, index)
	c := cursor{isa: s, index: index}
	b.Label("next")
	for j := range rows {
		c.load(right[j], j)
	}
	for i := range 4 {
		c.load(left[i], rows)
		for j := range rows {
			b.VFMADD231PD(s.v(rows), s.v(j), s.v(first+4*j+i))
		}
	}
	b.ADDQ(op.U8(s.lanes), index)
	b.CMPQ(index, n)
	b.JL(op.LabelRef("next"))
	out := param("out")
	for j := range rows {
		s.sum4(first+4*j, 0)
		b.VMOVUPD(ymm(0), op.Mem{Base: out, Disp: 32 * j})
	}
	end()
}

func (s isa) updateTiles() {
	if s.wide() {
		s.updateTile(8, 24)
		s.updateTile(8, 8)
	} else {
		s.updateTile(4, 8)
	}
}

// updateTile subtracts aᵀb from c. All three are row-major with one stride, and
// a and b have depth ≥ 1 rows.
func (s isa) updateTile(rows, columns int) {
	s.begin(fmt.Sprintf("update%dx%d", rows, columns), "func(c, a, b *float64, depth, stride int)")
	c, left, right, depth, stride := param("c"), param("a"), param("b"), param("depth"), param("stride")
	b.SHLQ(op.U8(3), stride)
	vectors := columns / s.lanes
	spare := rows * vectors
	eachOfC := func(do func(cell op.Mem, register int)) {
		row := b.GP64()
		b.MOVQ(c, row)
		for i := range rows {
			for j := range vectors {
				do(op.Mem{Base: row, Disp: 8 * s.lanes * j}, i*vectors+j)
			}
			b.ADDQ(stride, row)
		}
	}
	eachOfC(func(cell op.Mem, register int) { b.VMOVUPD(cell, s.v(register)) })
	b.Label("next")
	for j := range vectors {
		b.VMOVUPD(op.Mem{Base: right, Disp: 8 * s.lanes * j}, s.v(spare+1+j))
	}
	for i := range rows {
		b.VBROADCASTSD(op.Mem{Base: left, Disp: 8 * i}, s.v(spare))
		for j := range vectors {
			b.VFNMADD231PD(s.v(spare), s.v(spare+1+j), s.v(i*vectors+j))
		}
	}
	b.ADDQ(stride, left)
	b.ADDQ(stride, right)
	b.DECQ(depth)
	b.JG(op.LabelRef("next"))
	eachOfC(func(cell op.Mem, register int) { b.VMOVUPD(s.v(register), cell) })
	end()
}

// sumRows takes a positive number of entries.
func (s isa) sumRows() {
	s.begin("sumRows", "func(out *[8]float64, table *[8]float64, index *int32, values *float64, n int)")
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
	end()
}
