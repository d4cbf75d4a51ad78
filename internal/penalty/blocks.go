package penalty

import (
	"math"

	"owlreg/internal/algos"
	"owlreg/internal/norms"
)

// Blocks divides the coefficients of a problem into blocks, so that a penalty can be applied to the
// Euclidean lengths of the blocks in place of the coefficients' magnitudes. It belongs to one goroutine.
type Blocks struct {
	whole partition
	// members lists the coefficients of each block that has several.
	members [][]int
	// ranks has the l of each block: the rank of its feature group, or the number of its columns.
	ranks []int
	// predictors is how many linear predictors each block spans.
	predictors int
	// numbers is scratch space for partition.restrict. It is all zeros between calls.
	numbers []int32
}

// NewBlocks returns the division in which coefficient j belongs to block blockOf[j]. Block b has ranks[b]
// independent columns, in each of so many linear predictors. A block may have no coefficients.
func NewBlocks(blockOf []int32, ranks []int, predictors int) *Blocks {
	b := &Blocks{whole: partition{blockOf, len(ranks)}, ranks: ranks, predictors: predictors, numbers: make([]int32, len(ranks))}
	for _, members := range b.whole.members() {
		if len(members) > 1 {
			b.members = append(b.members, members)
		}
	}
	return b
}

// Len returns the number of blocks.
func (b *Blocks) Len() int { return b.whole.count }

// Of returns the block of a coefficient.
func (b *Blocks) Of(coefficient int) int { return int(b.whole.blockOf[coefficient]) }

// Members lists the coefficients of each block that has several. The caller must not write to it.
func (b *Blocks) Members() [][]int { return b.members }

// Lengths measures the vector whose entry coefficients[k] is values[k], and which is otherwise zero. It
// returns the lengths of the blocks that have such an entry, and the index in them of each entry's block.
func (b *Blocks) Lengths(coefficients []int, values []float64) (lengths []float64, places []int32) {
	part, _ := b.whole.restrict(coefficients, b.numbers)
	return part.measure(nil, values), part.blockOf
}

// TakesBlocks reports whether the penalty can be applied to the lengths of blocks.
func (s Spec) TakesBlocks() bool { return s.Constrainable() }

// ForLengths returns the penalty to apply to the lengths of some blocks. That is the receiver, which must be
// resolved for their number, unless its weights are quantiles of the noise and so depend on the blocks' sizes.
func (s Spec) ForLengths(b *Blocks, rows int) Spec {
	switch s.Sequence {
	case BH:
		return Spec{Name: "owl", Weights: norms.GroupBH(b.ranks, b.predictors, *s.Q)}
	case Gaussian:
		return Spec{Name: "owl", Weights: norms.GroupGaussian(b.ranks, b.predictors, rows, *s.Q)}
	}
	return s
}

// Penalty returns the penalty that applies h to the lengths of the blocks. h must be Constrainable. The
// result is an algos.Ball if h is, and setting its strength sets that of h.
func (b *Blocks) Penalty(h algos.Penalty) algos.Penalty {
	penalty := &blocked{ofLengths: h.(algos.Constrainable), partition: b.whole, blocks: b}
	if ball, ok := h.(algos.Ball); ok {
		return &blockedBall{penalty, ball}
	}
	return penalty
}

// partition assigns each entry of a vector to one of count blocks.
type partition struct {
	blockOf []int32
	count   int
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
	part.blockOf = make([]int32, len(entries))
	for k, j := range entries {
		b := p.blockOf[j]
		if numbers[b] == 0 {
			kept = append(kept, int(b))
			numbers[b] = int32(len(kept))
		}
		part.blockOf[k] = numbers[b] - 1
	}
	for _, b := range kept {
		numbers[b] = 0
	}
	part.count = len(kept)
	return part, kept
}

// measure returns the length of each block of v. It reuses the memory of scratch.
func (p partition) measure(scratch, v []float64) []float64 {
	lengths := append(scratch[:0], make([]float64, p.count)...)
	// The squares of magnitudes outside this range could vanish or overflow. The test is made on the
	// exponent's bits, which costs little.
	const least, most = (1023 - 480) << 53, (1023 + 480) << 53
	extreme := false
	for j, b := range p.blockOf[:len(v)] {
		if bits := math.Float64bits(v[j]) << 1; bits != 0 {
			lengths[b] += v[j] * v[j]
			if bits-least > most-least {
				extreme = true
			}
		}
	}
	if extreme {
		clear(lengths)
		for j, x := range v {
			lengths[p.blockOf[j]] = math.Hypot(lengths[p.blockOf[j]], x)
		}
		return lengths
	}
	for b, square := range lengths {
		lengths[b] = math.Sqrt(square)
	}
	return lengths
}
