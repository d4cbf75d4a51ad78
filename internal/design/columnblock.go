package design

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
)

// columnBlock is a Hessian that multiplies by the columns of Z, twice.
type columnBlock struct {
	crosser
	features      []int
	dense, sparse int // entries in columns of each kind

	// Scratch space.
	product    []float64
	left       grid
	targets    [][]float64
	members    []int
	weights    []float64
	lowerCells grid
}

// count returns how many entries the dense and the sparse of some columns hold.
func (s *Scaled) count(features []int) (dense, sparse int) {
	for _, j := range features {
		if column := &s.x.Columns[j]; column.Dense() {
			dense += len(column.Values)
		} else {
			sparse += len(column.Values)
		}
	}
	return dense, sparse
}

// suitsGram holds while the Gram matrix is not much slower than the columns, and
// small beside the whole matrix.
func (b *columnBlock) suitsGram(features []int) bool {
	dense, sparse := b.count(features)
	cells := len(features) * len(features)
	return cells <= max(12*dense+200*sparse, 256*256) && cells <= max(b.entries/5, 2048*2048)
}

func (b *columnBlock) columns(features []int) Hessian {
	b.features = features
	b.dense, b.sparse = b.count(features)
	if b.product == nil {
		b.product = b.newColumn()
	}
	return b
}

func (b *columnBlock) Apply(dst, v []float64) {
	b.multiply(b.product, b.features, v)
	b.correlate(dst, b.features, b.product, b.dense+4*b.sparse)
}

// groupColumn sets dst to a column of Z·Q.
func (b *columnBlock) groupColumn(dst []float64, group []Member) {
	b.members, b.weights = b.members[:0], b.weights[:0]
	for _, m := range group {
		b.members, b.weights = append(b.members, b.features[m.Index]), append(b.weights, m.Weight)
	}
	b.multiply(dst[:b.x.Rows], b.members, b.weights)
	clear(dst[b.x.Rows:])
}

func (b *columnBlock) Reduce(c *kernel.Cholesky, q *Groups) {
	c.Reset(q.Len())
	columns := b.left.cut(q.Len(), b.x.Rows)
	lower := b.lowerCells.cut(q.Len(), q.Len())
	b.targets = slices.Grow(b.targets[:0], q.Len())
	for k, column := range columns {
		b.groupColumn(column, q.Group(k))
		b.targets = append(b.targets, lower[k][:k+1])
		clear(b.targets[k])
	}
	kernel.AddProducts(b.targets, columns, columns)
	for k := range columns {
		row := c.Row(k)
		for i := range row {
			row[i] = lower[k+i][k]
		}
	}
}

func (b *columnBlock) Approximate(dst, v []float64) { b.Apply(dst, v) }

func (b *columnBlock) Costs(q *Groups) (approximate, exact, reduce float64) {
	exact = 0.16*float64(b.dense) + 1.2*float64(b.sparse) + 10*float64(len(b.features))
	groups, rows := float64(q.Len()), float64(b.x.Rows)
	if groups*rows > max(float64(b.entries)/4, 1<<22) {
		return exact, exact, math.Inf(1) // Z·Q would take too much memory
	}
	return exact, exact, exact/2 + groups*rows/4 + groups*groups*(0.014*rows+1)
}
