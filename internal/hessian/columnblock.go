package hessian

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// columnBlock computes a working set's Hessian from the columns of Z. It either supplies the rows of a
// Gram matrix, or acts as the Hessian itself, by multiplying by Z, M and Zᵀ in turn.
type columnBlock struct {
	z             *design.Scaled
	crosser       *design.Crosser
	curvature     OfPredictors
	features      []int
	split         design.Split // the features, sorted by class
	dense, sparse int          // the values stored in the features' dense and sparse columns

	coarse []design.Coarse // for each class, or empty until it is needed
	byRows rowSystem

	// Scratch space.
	plain, weighed, cells kernel.Grid
	products              ClassProducts
	vectors, targets      [][]float64
}

func newColumnBlock(z *design.Scaled, classes int, curvature OfPredictors) *columnBlock {
	return &columnBlock{z: z, crosser: design.NewCrosser(z), curvature: curvature, split: design.NewSplit(len(z.All()), classes)}
}

// on makes b the Hessian of some features.
func (b *columnBlock) on(features []int) {
	b.features, b.dense, b.sparse, b.coarse = features, 0, 0, b.coarse[:0]
	b.split.Set(features)
	for _, class := range b.split.Classes {
		dense, sparse := b.z.Storage().EntriesOf(class.Columns)
		b.dense, b.sparse = b.dense+dense, b.sparse+sparse
	}
}

// fitsGram reports whether a Gram matrix of the features would be small beside the data.
func (b *columnBlock) fitsGram() bool {
	return len(b.features)*len(b.features) <= max(b.z.Bulk()/5, 2048*2048)
}

// gramCost estimates the work of the features' whole Gram matrix, in the units of Costs.
func (b *columnBlock) gramCost() float64 {
	size, weighing := float64(len(b.features)), b.stackLength()
	if _, ok := b.byPanels(); ok {
		weighing = b.z.Rows()
	}
	product := 0.012
	if b.z.Packed() {
		product = 0.025 // Each batch of new members decodes all the others.
	}
	return size * (product*float64(b.dense) + 0.05*float64(b.sparse) + float64(weighing) + size)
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
	if softmax, ok := b.byPanels(); ok {
		b.crossByPanels(softmax, rows, first)
		return
	}
	p, length := len(b.z.All()), b.stackLength()
	// The new members are taken a few at a time, which bounds the memory, and leaves
	// out most of what lies above the diagonal.
	batch := min(max(1<<19/length&^15, 16), batchSize)
	if b.z.Packed() {
		batch = min(max(1<<21/length&^15, 16), batchSize)
	}
	for from := 0; from < len(rows); from += batch {
		added := features[first+from : first+min(from+batch, len(rows))]
		plain, weighed := b.plain.Cut(b.z.Threads(), length), b.weighed.Cut(len(added), length)
		parallel.For(parallel.Worth(b.z.Threads(), 4*len(added)*length), len(added), func(worker, a int) {
			src := b.byClass(nil, plain[worker])
			for k, vector := range src {
				if k == added[a]/p {
					b.z.RowsOf(vector, added[a]%p, 0)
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

func (b *columnBlock) Apply(dst, v []float64) {
	b.distribute(v)
	b.split.Multiply(b.z, b.vectors)
	b.curvature.Apply(b.targets, b.vectors)
	b.split.Correlate(b.z, dst, b.targets)
}

// distribute makes v the classes' Values, and readies two vectors of rows for each class.
func (b *columnBlock) distribute(v []float64) {
	for _, class := range b.split.Classes {
		for i, place := range class.Places {
			class.Values[i] = v[place]
		}
	}
	stacks := b.plain.Cut(2, b.stackLength())
	b.vectors, b.targets = b.byClass(b.vectors[:0], stacks[0]), b.byClass(b.targets[:0], stacks[1])
}

// isCoarse reports whether Approximate reads the 16-bit copy of the columns.
func (b *columnBlock) isCoarse() bool {
	return b.z.Sketchable() && 8*(b.dense+b.sparse) >= b.z.Rows()*len(b.features) && b.dense <= len(b.split.Classes)*b.z.Bulk()
}

func (b *columnBlock) Accuracy() float64 {
	if b.isCoarse() {
		return 1e-3
	}
	return 1e-10
}

// coarseColumns returns the 16-bit copy of each class's columns.
func (b *columnBlock) coarseColumns() []design.Coarse {
	if classes := len(b.split.Classes); len(b.coarse) == 0 {
		b.coarse = slices.Grow(b.coarse, classes)[:classes]
		for k, class := range b.split.Classes {
			b.coarse[k].Set(b.z, class.Columns)
		}
	}
	return b.coarse
}

func (b *columnBlock) Approximate(dst, v []float64) {
	if !b.isCoarse() {
		b.Apply(dst, v)
		return
	}
	b.distribute(v)
	coarse := b.coarseColumns()
	// Each thread takes a fixed share of the classes, whose columns then tend to stay in its core's cache.
	threads := parallel.Worth(b.z.Threads(), 2*len(v)*b.z.Rows())
	eachClass := func(task func(k int)) {
		parallel.Ranges(threads, len(coarse), (len(coarse)+threads-1)/threads, func(_, lo, hi int) {
			for k := lo; k < hi; k++ {
				task(k)
			}
		})
	}
	eachClass(func(k int) { coarse[k].Multiply(b.vectors[k], b.split.Classes[k].Values) })
	b.curvature.Apply(b.targets, b.vectors)
	eachClass(func(k int) { coarse[k].Correlate(b.split.Classes[k].Values, b.targets[k]) })
	for _, class := range b.split.Classes {
		for i, place := range class.Places {
			dst[place] = class.Values[i]
		}
	}
}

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

func (b *columnBlock) Costs(q *design.Clusters) Costs {
	clusters, rows, size := float64(q.Len()), float64(b.stackLength()), float64(len(b.features))
	exact := 0.16*float64(b.dense) + 1.2*float64(b.sparse) + 10*size + rows
	costs := Costs{Apply: exact, Approximate: exact, Reduce: exact/2 + clusters*rows + clusters*clusters*(0.014*rows+1)}
	if clusters*rows > max(float64(b.z.Bulk())/4, 1<<22) {
		costs.Reduce = math.Inf(1) // Z·Q would take too much memory
	}
	if b.isCoarse() {
		cell := 0.017
		if size*float64(b.z.Rows()) > 500_000 {
			cell = 0.04 // The columns no longer stay in the cores' own caches.
		}
		costs.Approximate = size*(cell*float64(b.z.Rows())+3) + 1.5*rows + 300*float64(len(b.split.Classes))
	}
	costs.Factor, costs.Solve = b.factorCost(), costs.Approximate+solveCost(b.z.Rows())
	return costs
}
