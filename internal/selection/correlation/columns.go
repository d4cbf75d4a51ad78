package correlation

import (
	"context"
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Adjustment is a space of vectors, with an entry for each row, that is projected out of the features. It
// starts as the constants, or the constants within each stratum. Rows that are not in use count for nothing.
type Adjustment struct {
	// inUse has 1 for each row in use, and 0 for the others. used lists the former.
	inUse []float64
	used  []int
	// strata is nil, or has each row's stratum. sizes counts the rows in use of each, or of all.
	strata []int32
	sizes  []float64
	// basis is orthonormal, and orthogonal to the constants.
	basis [][]float64
}

// NewAdjustment returns the Adjustment for the constants. The rows in use are those of positive weight, or
// all if the weights are nil. The strata may be nil too.
func NewAdjustment(rows int, weights []float64, strata []int32) Adjustment {
	a := Adjustment{inUse: make([]float64, rows), strata: strata, sizes: make([]float64, 1)}
	if strata != nil {
		a.sizes = make([]float64, 1+slices.Max(strata))
	}
	for i := range rows {
		if weights != nil && weights[i] == 0 {
			continue
		}
		a.inUse[i], a.used = 1, append(a.used, i)
		if strata != nil {
			a.sizes[strata[i]]++
		} else {
			a.sizes[0]++
		}
	}
	return a
}

// leastRemainder is the share of a vector's length below which what a projection leaves is taken for zero.
const leastRemainder = design.Collinearity

// With returns the Adjustment for one more vector, or the receiver if it spans that vector already.
func (a Adjustment) With(vector []float64) Adjustment {
	v := slices.Clone(vector[:len(a.inUse)])
	largest := 0.0
	for _, i := range a.used {
		largest = max(largest, math.Abs(v[i]-v[a.used[0]]))
	}
	if largest == 0 {
		return a
	}
	kernel.Standardize(v, v, v[a.used[0]], 1/largest, a.inUse)
	before := math.Sqrt(kernel.Dot(v, v))
	a.Project(v)
	a.Project(v) // A second pass removes the rounding errors of the first.
	if after := Normalize(v); after > leastRemainder*before {
		a.basis = append(slices.Clip(a.basis), v)
	}
	return a
}

// Used lists the rows in use. The caller must not write to it.
func (a Adjustment) Used() []int { return a.used }

// Basis returns the orthonormal vectors, beyond the constants. The caller must not write to them.
func (a Adjustment) Basis() [][]float64 { return a.basis }

// Freedom returns the degrees of freedom that the Adjustment leaves to the rows in use.
func (a Adjustment) Freedom() int {
	freedom := len(a.used) - len(a.basis)
	for _, size := range a.sizes {
		if size > 0 {
			freedom--
		}
	}
	return freedom
}

// Project replaces v by its residual, which is zero in the rows that are not in use.
func (a Adjustment) Project(v []float64) {
	v = v[:len(a.inUse)]
	if a.strata == nil {
		kernel.Standardize(v, v, kernel.Dot(v, a.inUse)/a.sizes[0], 1, a.inUse)
	} else {
		means := make([]float64, len(a.sizes))
		for _, i := range a.used {
			means[a.strata[i]] += v[i] / a.sizes[a.strata[i]]
		}
		for i, stratum := range a.strata {
			v[i] = (v[i] - means[stratum]) * a.inUse[i]
		}
	}
	for _, b := range a.basis {
		kernel.Axpy(v, -kernel.Dot(v, b), b)
	}
}

// Normalize scales v to length 1, unless it is zero, and returns the length that it had.
func Normalize(v []float64) float64 {
	length := math.Sqrt(kernel.Dot(v, v))
	if length > 0 {
		kernel.Scale(v, 1/length)
	}
	return length
}

// Columns presents the columns of a Storage with an Adjustment projected out, and scaled to length 1. It
// copies none of them. Several goroutines may use it at once.
type Columns struct {
	Adjustment
	// Threads is how many the work on these columns may use. No result depends on it.
	Threads int

	z *design.Scaled
	// lengths has the length of each standardised column's residual, or 0 if the Adjustment spans it.
	lengths []float64
}

// NewColumns returns the Columns of x. The error is a *design.RangeError, or that of the context.
func NewColumns(ctx context.Context, x design.Storage, adjustment Adjustment, threads int) (*Columns, error) {
	z, err := design.NewScaled(x, adjustment.inUse, design.Preparation{}, 1)
	if err != nil {
		return nil, err
	}
	return (&Columns{z: z, Threads: max(threads, 1)}).Adjusted(ctx, adjustment)
}

// Adjusted returns the same columns under another Adjustment of the same rows.
func (c *Columns) Adjusted(ctx context.Context, adjustment Adjustment) (*Columns, error) {
	out := &Columns{Adjustment: adjustment, Threads: c.Threads, z: c.z, lengths: make([]float64, len(c.z.All()))}
	whole, scratch := math.Sqrt(float64(len(adjustment.used))), make([]kernel.Grid, c.Threads)
	var explained []float64
	if c.z.Packed() && adjustment.strata == nil { // Products with packed columns are much quicker than decoding them.
		explained = out.explained()
	}
	parallel.Ranges(c.Threads, out.Len(), 64, func(worker, lo, hi int) {
		v := scratch[worker].Cut(1, out.Rows())[0][:out.Rows()]
		for j := lo; j < hi && ctx.Err() == nil; j++ {
			if explained != nil && explained[j] < 0.99*whole*whole && c.z.Units().Factor[j] != 0 {
				out.lengths[j] = math.Sqrt(whole*whole - explained[j])
				continue
			}
			out.residual(v, j)
			if length := math.Sqrt(kernel.Dot(v, v)); length > leastRemainder*whole {
				out.lengths[j] = length
			}
		}
	})
	return out, ctx.Err()
}

// explained returns the part of each standardised column's sum of squares that the basis takes.
func (c *Columns) explained() []float64 {
	squares, products := make([]float64, c.Len()), make([]float64, c.Len())
	for _, b := range c.basis {
		c.CorrelateAll(products, b)
		for j, product := range products {
			squares[j] += product * product
		}
	}
	return squares
}

// CorrelateAll sets dst to the product of each standardised column with a vector, on all the threads.
func (c *Columns) CorrelateAll(dst, v []float64) {
	parallel.Ranges(c.Threads, c.Len(), 1<<14, func(_, lo, hi int) { c.z.Correlate(dst[lo:hi], c.z.All()[lo:hi], v[:c.Rows()]) })
}

func (c *Columns) residual(dst []float64, j int) {
	c.z.RowsOf(dst[:c.Rows()], j, 0)
	c.Project(dst)
}

// Standardized returns the columns centred and scaled, but not otherwise adjusted.
func (c *Columns) Standardized() *design.Scaled { return c.z }

// Len returns the number of columns.
func (c *Columns) Len() int { return len(c.lengths) }

// Rows returns the number of rows, in use or not.
func (c *Columns) Rows() int { return len(c.inUse) }

// Empty reports whether the Adjustment leaves nothing of column j. It then decodes as zeros.
func (c *Columns) Empty(j int) bool { return c.lengths[j] == 0 }

// Length returns the length of the residual of column j, in the data's own units.
func (c *Columns) Length(j int) float64 {
	if c.Empty(j) {
		return 0
	}
	return c.lengths[j] / c.z.Units().Factor[j]
}

// Share returns the length of the residual of column j over that of the centred column.
func (c *Columns) Share(j int) float64 { return c.lengths[j] / math.Sqrt(float64(len(c.used))) }

// Decode writes column j to dst, and fills the rest of dst with zeros.
func (c *Columns) Decode(dst []float64, j int) {
	if c.Empty(j) {
		clear(dst)
		return
	}
	c.residual(dst, j)
	clear(dst[c.Rows():])
	kernel.Scale(dst, 1/c.lengths[j])
}

// RowShares returns each row's share of the columns' sums of squares. It is large for a row that is extreme in
// many features. Of very many cells it takes an even sample of the columns.
func (c *Columns) RowShares() []float64 {
	shares, column := make([]float64, c.Rows()), make([]float64, c.Rows())
	count := min(c.Len(), max(1<<27/c.Rows(), 1000))
	for k := range count {
		c.Decode(column, k*c.Len()/count)
		kernel.Weigh(column, column, column, c.inUse)
		kernel.Axpy(shares, 1/float64(count), column)
	}
	return shares
}

// Correlator computes blocks of correlations. It belongs to one goroutine.
type Correlator struct {
	columns           *Columns
	crosser           *design.Crosser
	decoded, products kernel.Grid
	left              [][]float64
}

// Correlator returns a new Correlator of the columns.
func (c *Columns) Correlator() *Correlator {
	return &Correlator{columns: c, crosser: design.NewCrosser(c.z)}
}

// These are the sizes of a block of correlations at which the products are quick, and stay in the cache.
const (
	BlockRows    = 192
	blockColumns = 384
)

// Each passes to visit the correlations of some features, at most BlockRows of them, with any number of
// others. It calls visit for stretches of the others in order: r[i] is the correlation of features[a] with
// others[first+i]. r is valid only during the call.
func (c *Correlator) Each(features, others []int, visit func(a, first int, r []float64)) {
	c.left = c.decoded.Cut(len(features), c.columns.Rows())
	for a, j := range features {
		c.columns.Decode(c.left[a], j)
	}
	var factors [blockColumns]float64
	for first := 0; first < len(others); first += blockColumns {
		stretch := others[first:min(first+blockColumns, len(others))]
		for i, j := range stretch {
			factors[i] = 0
			if !c.columns.Empty(j) {
				factors[i] = 1 / c.columns.lengths[j]
			}
		}
		// One side is orthogonal to the Adjustment, so the other need not be projected, and may stay sparse.
		block := c.products.Cut(len(features), len(stretch))
		c.crosser.Products(block, c.left, stretch)
		for a, row := range block {
			row = row[:len(stretch)]
			kernel.Standardize(row, row, 0, 1, factors[:len(stretch)])
			visit(a, first, row)
		}
	}
}
