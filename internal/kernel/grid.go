package kernel

// Grid is scratch space that is cut into aligned vectors of one length. The zero value is ready to use.
type Grid struct {
	cells   []float64
	vectors [][]float64
}

// Cut returns count vectors, each padded to a length that AddProducts accepts. Their contents are
// arbitrary, and they are valid until the next Cut.
func (g *Grid) Cut(count, length int) [][]float64 {
	length = Pad(length)
	stride := length | 8 // an odd number of cache lines
	if need := count * stride; need > len(g.cells) {
		g.cells = Aligned[float64](max(need, len(g.cells)*3/2))
	}
	g.vectors = g.vectors[:0]
	for k := range count {
		g.vectors = append(g.vectors, g.cells[k*stride:][:length])
	}
	return g.vectors
}
