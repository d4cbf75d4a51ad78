// Command gen writes the amd64 assembly of package kernel. Each kernel is
// described once, and emitted for AVX2 with FMA and for AVX-512.
package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	kernels := slices.Concat(vectorKernels(), functionKernels(), weightedKernels(), logisticKernels(), poissonKernels(), softmaxKernels())
	writeDispatch("asm_dispatch_amd64.go", "!purego", kernels, "AVX512", "AVX2")
	writeDispatch("asm_dispatch_other.go", "!amd64 || purego", kernels)

	build.ConstraintExpr("amd64,!purego")
	masks, constants := tailMasks(), &constantTable{}
	for _, s := range []isa{{"AVX2", 4, masks, constants}, {"AVX512", 8, masks, constants}} {
		s.dot4()
		s.axpy4()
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
		for _, k := range kernels {
			s.elementwise(k)
		}
	}
	constants.emitForAVX()
	build.Generate()
}
