package hessian

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// OfPredictors is the Hessian M of a loss with respect to its linear predictors. The Hessian with respect
// to the coefficients is then ZᵀMZ.
type OfPredictors interface {
	// Apply sets dst = M·src, and may overwrite src. Both hold one vector of rows for each class. Several
	// goroutines may call it at once.
	Apply(dst, src [][]float64)
}

// columnBlock computes a working set's Hessian from the columns of Z. It either supplies the rows of a
// Gram matrix, or acts as the Hessian itself, by multiplying by Z, M and Zᵀ in turn.
type columnBlock struct {
	z             *design.Scaled
	crosser       *design.Crosser
	curvature     OfPredictors
	features      []int
	split         design.Split // the features, sorted by class
	dense, sparse int          // the values stored in the features' dense and sparse columns

	// Scratch space.
	plain, weighed, cells kernel.Grid
	vectors, targets      [][]float64
}

func (b *columnBlock) entriesOf(features []int) (dense, sparse int) {
	b.split.Set(features)
	for _, class := range b.split.Classes {
		d, s := b.z.Storage().EntriesOf(class.Columns)
		dense, sparse = dense+d, sparse+s
	}
	return dense, sparse
}

// suitsGram reports whether to keep a Gram matrix of some features. That pays while a product with it is
// not much slower than one with the columns, and it is small beside the data.
func (b *columnBlock) suitsGram(features []int) bool {
	dense, sparse := b.entriesOf(features)
	cells := len(features) * len(features)
	return cells <= max(12*dense+200*sparse, 256*256) && cells <= max(b.z.Entries()/5, 2048*2048)
}

// byClass appends to dst the vectors of a stack, without their padding, which it zeroes. A stack is one
// padded vector of rows for each class, laid end to end.
func (b *columnBlock) byClass(dst [][]float64, stack []float64) [][]float64 {
	for vector := range slices.Chunk(stack, kernel.Pad(b.z.Rows())) {
		clear(vector[b.z.Rows():])
		dst = append(dst, vector[:b.z.Rows()])
	}
	return dst
}

func (b *columnBlock) stackLength() int { return len(b.split.Classes) * kernel.Pad(b.z.Rows()) }

// cross fills rows of the Gram matrix, as WorkingSet.cross describes.
func (b *columnBlock) cross(rows [][]float64, features []int, first int) {
	p, length := len(b.z.All()), b.stackLength()
	b.split.Set(features)
	// The new members are taken a few at a time, which bounds the memory, and leaves
	// out most of what lies above the diagonal.
	batch := min(max(1<<19/length&^15, 16), batchSize)
	for from := 0; from < len(rows); from += batch {
		added := features[first+from : first+min(from+batch, len(rows))]
		plain, weighed := b.plain.Cut(b.z.Threads(), length), b.weighed.Cut(len(added), length)
		parallel.For(parallel.Worth(b.z.Threads(), 4*len(added)*length), len(added), func(worker, a int) {
			src := b.byClass(nil, plain[worker])
			for k, vector := range src {
				if k == added[a]/p {
					b.z.Column(vector, added[a]%p)
				} else {
					clear(vector)
				}
			}
			b.curvature.Apply(b.byClass(nil, weighed[a]), src)
		})
		for k, class := range b.split.Classes {
			count, _ := slices.BinarySearch(class.Places, first+from+len(added))
			b.vectors = b.vectors[:0]
			for _, stack := range weighed {
				b.vectors = append(b.vectors, stack[k*kernel.Pad(b.z.Rows()):][:kernel.Pad(b.z.Rows())])
			}
			if len(b.split.Classes) == 1 {
				b.crosser.Products(rows[from:], b.vectors, class.Columns[:count])
				continue
			}
			cells := b.cells.Cut(len(added), count)
			b.crosser.Products(cells, b.vectors, class.Columns[:count])
			for a, row := range cells {
				for i, place := range class.Places[:count] {
					rows[from+a][place] = row[i]
				}
			}
		}
	}
}

// on makes b the Hessian of some features.
func (b *columnBlock) on(features []int) Hessian {
	b.features = features
	b.dense, b.sparse = b.entriesOf(features)
	return b
}

func (b *columnBlock) Apply(dst, v []float64) {
	for _, class := range b.split.Classes {
		for i, place := range class.Places {
			class.Values[i] = v[place]
		}
	}
	stacks := b.plain.Cut(2, b.stackLength())
	b.vectors, b.targets = b.byClass(b.vectors[:0], stacks[0]), b.byClass(b.targets[:0], stacks[1])
	b.split.Multiply(b.z, b.vectors)
	b.curvature.Apply(b.targets, b.vectors)
	b.split.Correlate(b.z, dst, b.targets)
}

func (b *columnBlock) Approximate(dst, v []float64) { b.Apply(dst, v) }

func (b *columnBlock) Reduce(c *kernel.Cholesky, q *design.Clusters) {
	c.Reset(q.Len())
	plain, weighed := b.plain.Cut(q.Len()+1, b.stackLength()), b.weighed.Cut(q.Len(), b.stackLength())
	cluster, spare := design.NewSplit(len(b.z.All()), len(b.split.Classes)), plain[q.Len()]
	lower := b.cells.Cut(q.Len(), q.Len())
	for k := range lower {
		cluster.Reset()
		for _, m := range q.Cluster(k) {
			cluster.Add(b.features[m.Index], 0, m.Weight)
		}
		cluster.Multiply(b.z, b.byClass(nil, plain[k]))
		copy(spare, plain[k])
		b.curvature.Apply(b.byClass(nil, weighed[k]), b.byClass(nil, spare))
		lower[k] = lower[k][:k+1]
		clear(lower[k])
	}
	kernel.AddProducts(lower, weighed, plain)
	for k := range lower {
		row := c.Row(k)
		for i := range row {
			row[i] = lower[k+i][k]
		}
	}
}

func (b *columnBlock) Costs(q *design.Clusters) (approximate, exact, reduce float64) {
	clusters, rows := float64(q.Len()), float64(b.stackLength())
	exact = 0.16*float64(b.dense) + 1.2*float64(b.sparse) + 10*float64(len(b.features)) + rows
	if clusters*rows > max(float64(b.z.Entries())/4, 1<<22) {
		return exact, exact, math.Inf(1) // Z·Q would take too much memory
	}
	return exact, exact, exact/2 + clusters*rows + clusters*clusters*(0.014*rows+1)
}
