// Command gen writes the assembly of package kernel, for AVX2 with FMA, AVX-512 and NEON, and the
// functions that choose between them. Its files there have names that start with asm_.
//
// A kernel that does the same to each element is a formula, which serves all three sets: see
// vector.go. Any other is a row of routines, with one body for both kinds of AVX, and one for NEON.
package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	formulas := slices.Concat(
		vectorKernels(), functionKernels(), weightedKernels(), logisticKernels(), poissonKernels(), softmaxKernels())
	writeDispatch("asm_dispatch_amd64.go", "!purego", formulas, "AVX512", "AVX2")
	writeDispatch("asm_dispatch_arm64.go", "!purego", formulas, "NEON")
	writeDispatch("asm_dispatch_other.go", "!(amd64 || arm64) || purego", formulas)

	all := slices.Clone(routines)
	for _, k := range formulas {
		all = append(all, k.routine())
	}
	writeAVX(all)
	writeNEON(all)
}

// writeAVX writes the files that the command line names.
func writeAVX(all []routine) {
	build.ConstraintExpr("amd64,!purego")
	masks, constants := tailMasks(), &constantTable{}
	for _, s := range []isa{{"AVX2", 4, masks, constants}, {"AVX512", 8, masks, constants}} {
		for _, r := range all {
			build.TEXT(r.name+s.name, build.NOSPLIT, "func"+string(r.signature))
			build.Pragma("noescape")
			r.avx(s)
			build.VZEROUPPER()
			build.RET()
		}
	}
	constants.emitForAVX()
	build.Generate()
}

func writeNEON(all []routine) {
	a, stubs := &neon{}, ""
	for _, r := range all {
		a.function(r)
		stubs += "//go:noescape\nfunc " + r.name + "NEON" + string(r.signature) + "\n\n"
	}
	writeFile("asm_arm64.s", a.file())
	writeGo("asm_arm64.go", "!purego", stubs)
}
