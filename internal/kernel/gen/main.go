// Command gen writes the amd64 assembly of package kernel. Each kernel is
// described once, and emitted for AVX2 with FMA and for AVX-512.
package main

import "github.com/mmcloughlin/avo/build"

func main() {
	build.ConstraintExpr("amd64,!purego")
	masks := tailMasks()
	for _, s := range []isa{{"AVX2", 4, masks}, {"AVX512", 8, masks}} {
		s.dot()
		s.axpy()
		s.scale()
		s.addDifference()
		s.dotDifferences()
		s.dot4()
		s.axpy4()
		s.moments()
		s.standardize()
		s.quantize()
		s.dotInt16()
		s.narrow()
		s.widen()
		s.triangle()
		s.productTile()
		s.updateTiles()
		s.sumRows()
		if !s.wide() {
			s.sparseDot()
			s.sparseAxpy()
		}
	}
	build.Generate()
}
