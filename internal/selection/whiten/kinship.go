package whiten

import (
	"context"
	"math"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Kinship is the matrix K = XXᵀ/p of some standardised genotypes, scaled so that its diagonal has a mean of 1. Relatives,
// and members of one population, are alike in their genotypes and in much else. So their noise is taken to
// have the covariance hK + (1 − h)I.
type Kinship struct {
	// lower has the rows of K, up to the diagonal.
	lower [][]float64
	// start is the place among the shares where the next search begins.
	start int
	work  kernel.Cholesky
}

// MostRelated bounds the rows of a Kinship, whose time grows with the cube of their number.
const MostRelated = 5000

// KinshipBytes returns about the memory that a Kinship of so many rows takes, with the steps that it makes.
func KinshipBytes(rows int) float64 { return 40 * float64(rows) * float64(rows) }

// NewKinship returns that of the listed rows. decode writes all the rows of one of so many variants, centred and scaled,
// from any goroutine. step is called after each of the total parts of the work.
func NewKinship(ctx context.Context, used []int, rows, variants int, decode func(dst []float64, variant int), threads int, step func(total int)) (*Kinship, error) {
	const panel, band = 256, 48
	count := len(used)
	k := &Kinship{lower: make([][]float64, count), start: len(shares) / 3}
	for i := range k.lower {
		k.lower[i] = make([]float64, i+1)
	}
	var bySample kernel.Grid
	scratch := make([]kernel.Grid, max(threads, 1))
	for first := 0; first < variants && ctx.Err() == nil; first += panel {
		samples := bySample.Cut(count, panel)
		parallel.Ranges(threads, panel, 8, func(worker, lo, _ int) {
			columns := scratch[worker].Cut(8, rows)
			for j, column := range columns {
				if clear(column); first+lo+j < variants {
					decode(column, first+lo+j)
				}
			}
			for place, i := range used {
				for j, column := range columns {
					samples[place][lo+j] = column[i]
				}
			}
		})
		parallel.Ranges(threads, count, band, func(_, lo, hi int) { kernel.AddProducts(k.lower[lo:hi], samples[lo:hi], samples[:hi]) })
		step((variants + panel - 1) / panel)
	}
	trace := 0.0
	for i, row := range k.lower {
		trace += row[i]
	}
	for _, row := range k.lower {
		for j := range row {
			// Centring left K no variance along the constants, where residuals have none either. That would pass for evidence of a large h.
			row[j] = row[j]*float64(count)/trace + 1/float64(count)
		}
	}
	return k, ctx.Err()
}

// shares has the values of h that are tried.
var shares = []float64{0, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.27, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.92, 0.97}

// estimate returns the step that whitens under the likeliest h for some residuals, or nil if that is hardly likelier than 0.
func (k *Kinship) estimate(residuals [][]float64, found *Findings) step {
	const leastGain = 1 // in the deviance
	deviances := map[int]float64{0: float64(len(k.lower)) * math.Log(sumOfSquares(residuals))}
	deviance := func(place int) float64 {
		if _, known := deviances[place]; !known && place > 0 && place < len(shares) {
			deviances[place] = k.deviance(shares[place], residuals)
		} else if !known {
			return math.Inf(1)
		}
		return deviances[place]
	}
	for _, stride := range []int{2, -2, 1, -1} {
		for deviance(k.start+stride) < deviance(k.start) {
			k.start += stride
		}
	}
	if deviance(k.start) > deviance(0)-leastGain {
		return nil
	}
	found.Kinship = shares[k.start]
	k.factor(found.Kinship)
	return newSubstitution(&k.work, len(k.lower))
}

// factor leaves in work the Cholesky factor of hK + (1 − h)I, whose eigenvalues are at least 1 − h.
func (k *Kinship) factor(share float64) {
	k.work.Reset(len(k.lower))
	const tile = 64
	for first := 0; first < len(k.lower); first += tile {
		for j := range min(first+tile, len(k.lower)) {
			row := k.work.Row(j)
			for i := max(first, j); i < min(first+tile, len(k.lower)); i++ {
				row[i-j] = share * k.lower[i][j]
			}
		}
	}
	for j := range k.lower {
		k.work.Row(j)[0] += 1 - share
	}
	k.work.Factor()
}

// deviance returns −2 times the log-likelihood of a share, less a constant, with the variance at its likeliest.
func (k *Kinship) deviance(share float64, residuals [][]float64) float64 {
	k.factor(share)
	squares, logDeterminant := 0.0, 0.0
	for r, solved := range Padded(residuals...) {
		k.work.Solve(solved)
		squares += kernel.Dot(solved, residuals[r])
	}
	for i := range k.lower {
		logDeterminant += 2 * math.Log(k.work.Row(i)[0])
	}
	return float64(len(k.lower))*math.Log(squares) + logDeterminant
}

// substitution multiplies by L⁻¹, for a lower triangular L. It has the rows of a square that holds L on and below
// its diagonal, and Lᵀ above.
type substitution [][]float64

func newSubstitution(root *kernel.Cholesky, size int) substitution {
	s := substitution(new(kernel.Grid).Cut(size, size))
	for i, row := range s {
		copy(row[i:], root.Row(i))
		for j, value := range root.Row(i) {
			s[i+j][i] = value
		}
	}
	return s
}

// substitutionBand is how many rows are solved between two matrix products.
const substitutionBand = 48

func (s substitution) apply(vectors [][]float64) {
	var work bandWork
	for lo := 0; lo < len(s); lo += substitutionBand {
		hi := min(lo+substitutionBand, len(s))
		for k, known := range work.products(vectors, s[lo:hi], 0, lo) {
			for i, v := lo, vectors[k]; i < hi; i++ {
				v[i] = (v[i] - known[i-lo] - kernel.Dot(s[i][lo:i], v[lo:i])) / s[i][i]
			}
		}
	}
}

func (s substitution) applyTransposed(vectors [][]float64) {
	var work bandWork
	for lo := (len(s) - 1) / substitutionBand * substitutionBand; lo >= 0; lo -= substitutionBand {
		hi := min(lo+substitutionBand, len(s))
		for k, known := range work.products(vectors, s[lo:hi], lo+substitutionBand, kernel.Pad(len(s))) {
			for i, v := hi-1, vectors[k]; i >= lo; i-- {
				v[i] = (v[i] - known[i-lo] - kernel.Dot(s[i][i+1:hi], v[i+1:hi])) / s[i][i]
			}
		}
	}
}

// bandWork is scratch space for the products of a substitution.
type bandWork struct {
	cells       kernel.Grid
	left, right [][]float64
}

// products returns those of each vector with each of some rows, over the entries [from, to).
func (w *bandWork) products(vectors, rows [][]float64, from, to int) [][]float64 {
	sums := w.cells.Cut(len(vectors), len(rows))
	for k := range sums {
		sums[k] = sums[k][:len(rows)]
		clear(sums[k])
	}
	if from < to {
		w.left, w.right = w.left[:0], w.right[:0]
		for _, v := range vectors {
			w.left = append(w.left, v[from:to])
		}
		for _, row := range rows {
			w.right = append(w.right, row[from:to])
		}
		kernel.AddProducts(sums, w.left, w.right)
	}
	return sums
}
