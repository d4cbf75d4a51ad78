package whiten

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Relatives is a sparse kinship matrix K, for samples that are too many for a Kinship. It has only the pairs that are
// closely related, as in fastGWA (Jiang and others 2019). The noise is taken to have the covariance I + h(K − I).
type Relatives struct {
	families []family
	// Pairs counts the related pairs.
	Pairs int
}

// family is one block of K. Its eigenvectors have an entry for each of its rows, which count among those in use.
type family struct {
	rows    []int
	values  []float64
	vectors mat.Dense
}

const (
	// SignatureBits is the length of a sample's signature, and the most variants that go into it.
	SignatureBits = 4096
	// largestFamily bounds a block. The weakest ties are dropped to keep to it.
	largestFamily = 200
)

// signature has the signs of a random rotation of a sample's genotypes. The share of the bits in which two differ is
// their angle over π (Charikar 2002).
type signature [SignatureBits / 64]uint64

type pair struct {
	first, second int32
	kinship       float64
}

// NewRelatives finds the close relatives among so many rows in use. genotypes sets dst[i] to the standardised genotypes of row
// first + i, less what ancestry explains, at some variants that are not linked. It is called from any goroutine.
func NewRelatives(ctx context.Context, rows int, genotypes func(dst [][]float64, first int), threads int, step func(total int)) (*Relatives, error) {
	const band = 256
	signs, rng := make([]float64, SignatureBits), rand.New(rand.NewPCG(1, 1))
	for k := range signs {
		signs[k] = float64(2*rng.IntN(2) - 1)
	}
	signatures, grids := make([]signature, rows), make([]kernel.Grid, max(threads, 1))
	parallel.Ranges(threads, rows, band, func(worker, lo, hi int) {
		samples := grids[worker].Cut(hi-lo, SignatureBits)
		genotypes(samples, lo)
		for i, values := range samples {
			signatures[lo+i] = sign(values[:SignatureBits], signs)
		}
	})
	bands, most := (rows+band-1)/band, mostDifference(signatures)
	found := make([][]pair, bands)
	parallel.For(threads, bands, func(_, k int) {
		lo := (bands - 1 - k) * band // The longest go first.
		for j := 0; j < min(lo+band, rows) && ctx.Err() == nil && len(found[k]) < band*largestFamily; j++ {
			for i := max(lo, j+1); i < min(lo+band, rows); i++ {
				if d := signatures[i].difference(&signatures[j], most); d <= most {
					found[k] = append(found[k], pair{int32(j), int32(i), math.Cos(math.Pi * float64(d) / SignatureBits)})
				}
			}
		}
		step(bands)
	})
	return newRelatives(rows, slices.Concat(found...)), ctx.Err()
}

// sign spoils the values. Its rotation is a change of some signs, and then the Walsh–Hadamard transform.
func sign(values, signs []float64) (s signature) {
	kernel.Standardize(values, values, 0, 1, signs)
	for half := 1; half < len(values); half *= 2 {
		for block := range slices.Chunk(values, 2*half) {
			for k, a := range block[:half] {
				block[k], block[half+k] = a+block[half+k], a-block[half+k]
			}
		}
	}
	for k, value := range values {
		s[k/64] |= math.Float64bits(value) >> 63 << (k % 64)
	}
	return s
}

// difference counts the bits in which two signatures differ. If their first quarter shows that the count is surely above some
// limit, it returns SignatureBits.
func (s *signature) difference(other *signature, limit int) (count int) {
	const quarter, margin = len(s) / 4, 32 // That is over two standard deviations.
	for k := 0; k < quarter; k += 4 {
		count += bits.OnesCount64(s[k]^other[k]) + bits.OnesCount64(s[k+1]^other[k+1]) + bits.OnesCount64(s[k+2]^other[k+2]) + bits.OnesCount64(s[k+3]^other[k+3])
	}
	if count > limit/4+margin {
		return SignatureBits
	}
	for k := quarter; k < len(s); k++ {
		count += bits.OnesCount64(s[k] ^ other[k])
	}
	return count
}

// mostDifference is the largest difference of two signatures that chance would hardly give to any pair of strangers. It
// takes their spread from some pairs that lie far apart in the file.
func mostDifference(signatures []signature) int {
	const upperQuartile = 0.6745
	var differences []float64
	for i := range min(len(signatures)/2, 5000) {
		differences = append(differences, float64(signatures[i].difference(&signatures[i+len(signatures)/2], SignatureBits)))
	}
	slices.Sort(differences)
	// The upper half has no relatives.
	spread := (stat.Quantile(0.75, stat.Empirical, differences, nil) - stat.Quantile(0.5, stat.Empirical, differences, nil)) / upperQuartile
	return SignatureBits/2 - int(max(spread, math.Sqrt(SignatureBits)/2)*math.Sqrt(4*math.Log(float64(len(signatures)))))
}

// newRelatives joins the rows into families, the closest pairs first.
func newRelatives(rows int, pairs []pair) *Relatives {
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(b.kinship, a.kinship) })
	members, head := make([][]int, rows), make([]int, rows)
	for i := range head {
		members[i], head[i] = []int{i}, i
	}
	for _, p := range pairs {
		if a, b := head[p.first], head[p.second]; a != b && len(members[a])+len(members[b]) <= largestFamily {
			for _, i := range members[b] {
				head[i] = a
			}
			members[a], members[b] = append(members[a], members[b]...), nil
		}
	}
	r, blocks := &Relatives{}, make([]*mat.SymDense, rows)
	for _, p := range pairs {
		if a := head[p.first]; a == head[p.second] {
			if blocks[a] == nil {
				blocks[a] = mat.NewSymDense(len(members[a]), nil)
			}
			blocks[a].SetSym(slices.Index(members[a], int(p.first)), slices.Index(members[a], int(p.second)), p.kinship)
			r.Pairs++
		}
	}
	for a, block := range blocks {
		var eigen mat.EigenSym
		if block != nil && eigen.Factorize(block, true) {
			r.families = append(r.families, family{rows: members[a], values: eigen.Values(nil)})
			eigen.VectorsTo(&r.families[len(r.families)-1].vectors)
		}
	}
	return r
}

// variance is that along an eigenvector of K − I. A shared home can make h exceed 1, and twins would then have none.
func variance(share, eigenvalue float64) float64 { return max(1+share*eigenvalue, 0.03) }

// coordinates appends those of a vector along the family's eigenvectors.
func (f *family) coordinates(dst, v []float64) []float64 {
	for k := range f.rows {
		sum := 0.0
		for place, i := range f.rows {
			sum += f.vectors.At(place, k) * v[i]
		}
		dst = append(dst, sum)
	}
	return dst
}

// estimate returns the step that whitens under the likeliest h for some residuals of so many rows, or nil if that is hardly
// likelier than 0.
func (r *Relatives) estimate(residuals [][]float64, rows int, found *Findings) step {
	const leastGain, mostShare = 1, 1.9
	var values, squares, coordinates []float64
	for _, f := range r.families {
		own := make([]float64, len(f.rows))
		for _, residual := range residuals {
			coordinates = f.coordinates(coordinates[:0], residual)
			for k, c := range coordinates {
				own[k] += c * c
			}
		}
		values, squares = append(values, f.values...), append(squares, own...)
	}
	total := sumOfSquares(residuals)
	best, least := 0.0, float64(rows)*math.Log(total)-leastGain
	for share := 0.02; share < mostShare; share += 0.02 {
		sum, logDeterminant := total, 0.0
		for k, value := range values {
			sum, logDeterminant = sum+squares[k]*(1/variance(share, value)-1), logDeterminant+math.Log(variance(share, value))
		}
		if deviance := float64(rows)*math.Log(sum) + logDeterminant; deviance < least {
			best, least = share, deviance
		}
	}
	if found.Kinship = min(best, 1); best == 0 {
		return nil
	}
	return familyScaling{r.families, best}
}

// familyScaling multiplies by the inverse square root of I + h(K − I).
type familyScaling struct {
	families []family
	share    float64
}

func (s familyScaling) apply(vectors [][]float64) {
	var coordinates []float64
	for _, v := range vectors {
		for k := range s.families {
			f := &s.families[k]
			coordinates = f.coordinates(coordinates[:0], v)
			for k, value := range f.values {
				coordinates[k] /= math.Sqrt(variance(s.share, value))
			}
			for place, i := range f.rows {
				v[i] = kernel.Dot(f.vectors.RawRowView(place), coordinates)
			}
		}
	}
}

func (s familyScaling) applyTransposed(vectors [][]float64) { s.apply(vectors) }
