package penalty

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
)

// partition assigns each entry of a vector to one of count blocks.
type partition struct {
	blockOf []int32
	count   int
	// tiled is set if entry j is in block j mod count, as it is when each feature is a block across the linear
	// predictors. Vector instructions then serve.
	tiled bool
	// runs cuts the entries wherever their block changes.
	runs []run
}

// run is some consecutive entries of one block.
type run struct{ block, end int32 }

func newPartition(blockOf []int32, count int) partition {
	p := partition{blockOf: blockOf, count: count, tiled: len(blockOf)%max(count, 1) == 0}
	for j := 0; j < len(blockOf) && p.tiled; j++ {
		p.tiled = int(blockOf[j]) == j%count
	}
	p.runs = make([]run, 0, count)
	for j := 0; j < len(blockOf) && !p.tiled; j++ {
		if j+1 == len(blockOf) || blockOf[j+1] != blockOf[j] {
			p.runs = append(p.runs, run{blockOf[j], int32(j + 1)})
		}
	}
	return p
}

// members lists the entries of each block.
func (p partition) members() [][]int {
	sizes, space := make([]int, p.count), make([]int, len(p.blockOf))
	for _, b := range p.blockOf {
		sizes[b]++
	}
	members := make([][]int, p.count)
	for b, size := range sizes {
		members[b], space = space[:0:size], space[size:]
	}
	for j, b := range p.blockOf {
		members[b] = append(members[b], j)
	}
	return members
}

// restrict returns the partition of the listed entries. Its block k is the receiver's block kept[k].
// numbers has a zero for each block, and is left so.
func (p partition) restrict(entries []int, numbers []int32) (part partition, kept []int) {
	blockOf := make([]int32, len(entries))
	for k, j := range entries {
		b := p.blockOf[j]
		if numbers[b] == 0 {
			kept = append(kept, int(b))
			numbers[b] = int32(len(kept))
		}
		blockOf[k] = numbers[b] - 1
	}
	for _, b := range kept {
		numbers[b] = 0
	}
	return newPartition(blockOf, len(kept)), kept
}

// measure returns the length of each block of v. It reuses the memory of scratch.
func (p partition) measure(scratch, v []float64) []float64 {
	lengths := slices.Grow(scratch[:0], 2*p.count)[:p.count]
	clear(lengths)
	switch {
	case kernel.CountAbove(v, 1e140) > 0 || kernel.CountAbove(v, 1e-140) < kernel.CountAbove(v, 0):
		// Some squares could overflow or vanish.
		for j, x := range v {
			lengths[p.blockOf[j]] = math.Hypot(lengths[p.blockOf[j]], x)
		}
		return lengths
	case p.tiled && p.count > 0:
		squares := lengths[p.count : 2*p.count]
		for tile := range slices.Chunk(v, p.count) {
			kernel.Standardize(squares, tile, 0, 1, tile)
			kernel.Axpy(lengths, 1, squares)
		}
	default:
		from := int32(0)
		for _, r := range p.runs {
			sum := 0.0
			for _, x := range v[from:r.end] {
				sum += x * x
			}
			lengths[r.block], from = lengths[r.block]+sum, r.end
		}
	}
	for b, square := range lengths {
		if square != 0 {
			lengths[b] = math.Sqrt(square)
		}
	}
	return lengths
}

// multiply sets dst to v with each block b multiplied by factors[b].
func (p partition) multiply(dst, v, factors []float64) {
	if p.tiled {
		for from := 0; from < len(v); from += p.count {
			kernel.Standardize(dst[from:], v[from:][:p.count], 0, 1, factors)
		}
		return
	}
	dst, v = dst[:len(p.blockOf)], v[:len(p.blockOf)]
	for j, b := range p.blockOf {
		dst[j] = v[j] * factors[b]
	}
}
