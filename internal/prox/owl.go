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
}

// block is a run of ranks that share one magnitude, (sum − t·weight)/count.
type block struct{ sum, weight, count float64 }

// NewOWL returns the prox for weights that pass norms.CheckWeights.
func NewOWL(weights []float64) *OWL { return &OWL{weights: weights} }

// Apply sets dst to the prox of v.
func (o *OWL) Apply(dst, v []float64, t float64) {
	o.Load(v, t)
	o.Write(dst, t)
}

// Load sorts v, and finds the blocks of its prox at t.
func (o *OWL) Load(v []float64, t float64) {
	o.v = append(o.v[:0], v...)
	o.ranked = o.sorter.Above(v, o.weights, t)
	o.Restart(t)
}

// Restart finds the blocks afresh, for any t no less than that given to Load.
func (o *OWL) Restart(t float64) {
	o.blocks = slices.Grow(o.blocks[:0], len(o.ranked))[:len(o.ranked)]
	for i, e := range o.ranked {
		o.blocks[i] = block{e.Magnitude, o.weights[i], 1}
	}
	o.Raise(t)
}

// Raise moves to a larger t by pooling adjacent violators, and drops the blocks
// that reach zero. Blocks never split as t grows.
func (o *OWL) Raise(t float64) {
	blocks, m := o.blocks, 0
	for _, b := range blocks {
		for m > 0 {
			top := blocks[m-1]
			if (top.sum-t*top.weight)*b.count >= (b.sum-t*b.weight)*top.count {
				break
			}
			b = block{b.sum + top.sum, b.weight + top.weight, b.count + top.count}
			m--
		}
		blocks[m] = b
		m++
	}
	for m > 0 && blocks[m-1].sum <= t*blocks[m-1].weight {
		m--
	}
	o.blocks = blocks[:m]
}

// Norm returns the OWL norm of the prox at the current t, and the rate at which
// it falls as t grows.
func (o *OWL) Norm(t float64) (norm, rate float64) {
	for _, b := range o.blocks {
		mean := b.weight / b.count
		norm += (b.sum - t*b.weight) * mean
		rate += b.weight * mean
	}
	return norm, rate
}

// Write sets dst to the prox at the current t.
func (o *OWL) Write(dst []float64, t float64) {
	clear(dst)
	rest := o.ranked
	for _, b := range o.blocks {
		magnitude := (b.sum - t*b.weight) / b.count
		for _, e := range rest[:int(b.count)] {
			dst[e.Index] = math.Copysign(magnitude, o.v[e.Index])
		}
		rest = rest[int(b.count):]
	}
}

// Jacobian sets j to the derivative of the last prox, which averages each block.
func (o *OWL) Jacobian(j *Jacobian) {
	j.Reset()
	rest := o.ranked
	for _, b := range o.blocks {
		weight := 1 / math.Sqrt(b.count)
		for _, e := range rest[:int(b.count)] {
			j.Groups.Add(e.Index, math.Copysign(weight, o.v[e.Index]))
		}
		j.Groups.Close()
		rest = rest[int(b.count):]
	}
}
