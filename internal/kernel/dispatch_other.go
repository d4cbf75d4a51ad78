//go:build !amd64 || purego

package kernel

func detect() Set { return Go }

// With no assembly, these names stand for the twins.
var (
	narrowAsm      = narrowGo
	widenAsm       = widenGo
	triangleAsm    = triangleGo
	quantizeAsm    = quantizeGo
	dotInt16Asm    = dotInt16Go
	updateStripAsm = updateStripGo
)

// These are functions so that their array arguments stay on the stack.

func dot4Asm(out *[4]float64, x *[4][]float64, centre *[4]float64, r []float64) {
	dot4Go(out, x, centre, r)
}

func axpy4Asm(y []float64, a *[4]float64, x *[4][]float64, centre *[4]float64) {
	axpy4Go(y, a, x, centre)
}

func productTileAsm(out *[6][4]float64, a *[4][]float64, b *[6][]float64) {
	productTileGo(out, a, b)
}

func sumRowsAsm(out *[8]float64, table []float64, index []int32, values []float64) {
	sumRowsGo(out, table, index, values)
}

func sparseDotAsm(r []float64, x, _ *Sparse) float64 { return sparseDotGo(r, x) }

func sparseAxpyAsm(y []float64, a float64, x, _ *Sparse) { sparseAxpyGo(y, a, x) }
