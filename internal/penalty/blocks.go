package penalty

import (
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
	b := &Blocks{whole: newPartition(blockOf, len(ranks)), ranks: ranks, predictors: predictors, numbers: make([]int32, len(ranks))}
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
