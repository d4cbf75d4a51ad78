package prox

import (
	"math"
	"slices"

	"owlreg/internal/norms"
)

// OWL is the prox of t times an OWL norm. Apply computes it at once. Load, Raise
// and Write follow it as t grows, for the price of one sort.
type OWL struct {
	weights []float64
	sorter  norms.Sorter
	v       []float64
	ranked  []norms.Entry
	blocks  []block
	t       float64
}

// block is a run of ranks that share one magnitude, excess/count. Its excess is
// the sum of |v| − t·w, and its weight the sum of w.
type block struct{ excess, weight, count float64 }

// NewOWL returns the prox for weights that pass norms.CheckWeights.
func NewOWL(weights []float64) *OWL { return &OWL{weights: weights} }

// Apply sets dst to the prox of v.
func (o *OWL) Apply(dst, v []float64, t float64) {
	o.Load(v, t)
	o.Write(dst)
}

// Load sorts v, and finds the blocks of its prox at t.
func (o *OWL) Load(v []float64, t float64) {
	o.v = append(o.v[:0], v...)
	o.ranked = o.sorter.Above(v, o.weights, t)
	o.Restart(t)
}

// Restart finds the blocks afresh, for any t no less than that given to Load.
func (o *OWL) Restart(t float64) {
	blocks, m := slices.Grow(o.blocks[:0], len(o.ranked))[:len(o.ranked)], 0
	for i, w := range o.weights[:len(o.ranked)] {
		m = pool(blocks, m, o.ranked[i].Magnitude-t*w, w, 1)
	}
	o.keep(blocks[:m], t)
}

// Raise moves to a larger t. Blocks never split as t grows.
func (o *OWL) Raise(t float64) {
	blocks, m := o.blocks, 0
	for i := range blocks {
		b := &blocks[i]
		m = pool(blocks, m, b.excess-(t-o.t)*b.weight, b.weight, b.count)
	}
	o.keep(blocks[:m], t)
}

// pool adds a block after the first m, merges it with those that it would
// exceed, and returns how many there then are.
func pool(blocks []block, m int, excess, weight, count float64) int {
	for ; m > 0; m-- {
		top := &blocks[m-1]
		if top.excess*count >= excess*top.count {
			break
		}
		excess += top.excess
		weight += top.weight
		count += top.count
	}
	blocks[m] = block{excess, weight, count}
	return m + 1
}

// keep drops the blocks that have reached zero.
func (o *OWL) keep(blocks []block, t float64) {
	for len(blocks) > 0 && blocks[len(blocks)-1].excess <= 0 {
		blocks = blocks[:len(blocks)-1]
	}
	o.blocks, o.t = blocks, t
}

// Norm returns the OWL norm of the prox at the current t, and the rate at which
// it falls as t grows.
func (o *OWL) Norm() (norm, rate float64) {
	for i := range o.blocks {
		b := &o.blocks[i]
		mean := b.weight / b.count
		norm += b.excess * mean
		rate += b.weight * mean
	}
	return norm, rate
}

// Write sets dst to the prox at the current t.
func (o *OWL) Write(dst []float64) {
	const sign = 1 << 63
	clear(dst)
	v, ranked, rank := o.v[:len(dst)], o.ranked, 0
	for i := range o.blocks {
		b := &o.blocks[i]
		magnitude := math.Float64bits(b.excess / b.count)
		for end := rank + int(b.count); rank < end; rank++ {
			j := ranked[rank].Index
			dst[j] = math.Float64frombits(magnitude | math.Float64bits(v[j])&sign)
		}
	}
}

// Jacobian sets j to the derivative of the last prox, which averages each block.
// The blocks of one come last, where design.Clusters is quickest with them.
func (o *OWL) Jacobian(j *Jacobian) {
	j.Reset()
	for _, single := range [2]bool{false, true} {
		rest := o.ranked
		for _, b := range o.blocks {
			members := rest[:int(b.count)]
			rest = rest[len(members):]
			if single != (len(members) == 1) {
				continue
			}
			weight := 1 / math.Sqrt(b.count)
			for _, e := range members {
				j.Clusters.Add(e.Index, math.Copysign(weight, o.v[e.Index]))
			}
			j.Clusters.Close()
		}
	}
}
