package genotype

import (
	"encoding/binary"
	"math"
	"runtime/debug"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// mask has, for each word of a variant's bytes, the lower bit of each genotype that is in use.
type mask []uint64

// tallier adds up the weight of the rows that have each code.
type tallier struct {
	*Storage
	// used marks the samples of positive weight, and count is their number. weights has every digit of the rows'
	// weights, or is nil if those are all equal, so that the rows need only be counted.
	used    mask
	count   int32
	weights []digits
	// known says that the columns already have the counts.
	known bool
}

// tallier takes the rows' weights, which are all 1 if they are nil.
func (s *Storage) tallier(weights []float64) *tallier {
	t, usual, unequal := &tallier{Storage: s, used: make(mask, s.source.blocks()*kernel.BlockBytes/8)}, 0.0, false
	for row := range s.rows {
		if weights != nil && weights[row] == 0 {
			continue
		}
		if weights != nil {
			unequal, usual = unequal || usual != 0 && weights[row] != usual, weights[row]
		}
		sample := s.sample(row)
		t.used[sample/32], t.count = t.used[sample/32]|1<<(sample%32*2), t.count+1
	}
	if unequal {
		shares, largest := slices.Clone(weights[:s.rows]), slices.Max(weights[:s.rows])
		for row := range shares {
			shares[row] /= largest
		}
		t.weights = s.digitsOf(shares, math.MaxInt)
	}
	t.known = slices.Equal(t.used, s.counted)
	return t
}

// counts returns the number of samples in use that have each code.
func (t *tallier) counts(c *column) (counts [4]int32) {
	if t.known {
		return c.counts
	}
	defer t.source.guard(debug.SetPanicOnFault(true))
	lower, upper, both := kernel.CountGenotypeBits(t.source.padded(c.Place), t.used)
	counts[missing], counts[oneCopy], counts[noCopy] = int32(lower-both), int32(upper-both), int32(both)
	counts[twoCopies] = t.count - counts[missing] - counts[oneCopy] - counts[noCopy]
	return counts
}

// of returns the weight of the rows that have each code, in some unit.
func (t *tallier) of(c *column) (weights [4]float64) {
	if t.weights == nil {
		for code, count := range t.counts(c) {
			weights[code] = float64(count)
		}
		return weights
	}
	defer t.source.guard(debug.SetPanicOnFault(true))
	cells := t.source.padded(c.Place)
	// The kernel singles out only the code of a missing genotype. With the upper bits flipped, that is the code of no copy.
	const upperBits = 0xaaaaaaaaaaaaaaaa
	var flipped [64 * kernel.BlockBytes]byte
	for first := 0; first < len(cells); first += len(flipped) {
		part := cells[first:min(first+len(flipped), len(cells))]
		for at := 0; at < len(part); at += 8 {
			binary.LittleEndian.PutUint64(flipped[at:], binary.LittleEndian.Uint64(part[at:])^upperBits)
		}
		for _, d := range slices.Backward(t.weights) {
			values := d.values[4*first:][:4*len(part)]
			set, lacking := kernel.DotGenotypes(part, values, false)
			setFlipped, none := kernel.DotGenotypes(flipped[:], values, false)
			// Flipped, the codes of two copies, a missing genotype, one copy and none have 1, 2, 0 and 1 bits set.
			for code, sum := range [4]int64{twoCopies: setFlipped - 2*lacking - none, missing: lacking, oneCopy: set - lacking - 2*none, noCopy: none} {
				weights[code] += d.unit * float64(sum)
			}
		}
	}
	return weights
}

// Imputed returns the Storage with each variant's missing genotypes filled by its weighted mean, or by 0 if it has
// none. Nil weights are all 1. Any covariates are replaced by the given ones.
func (s *Storage) Imputed(weights []float64, covariates []design.Column, threads int) *Storage {
	out, tally := *s, s.tallier(weights)
	out.columns, out.counted, out.covariates = slices.Clone(s.columns), tally.used, covariates
	parallel.Ranges(parallel.Worth(threads, s.Entries()/8), len(s.columns), 1024, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			c := &out.columns[j]
			if c.covariate != 0 {
				continue
			}
			c.counts = tally.counts(c)
			c.Complete = c.Complete || c.counts[missing] == 0 && int(tally.count) == s.rows
			weight, values := [4]float64{float64(c.counts[0]), 0, float64(c.counts[2]), float64(c.counts[3])}, c.values()
			if tally.weights != nil {
				weight = tally.of(c)
			}
			if c.Fill = 0; weight[twoCopies]+weight[oneCopy]+weight[noCopy] > 0 {
				c.Fill = (weight[twoCopies]*values[twoCopies] + weight[oneCopy] + weight[noCopy]*values[noCopy]) / (weight[twoCopies] + weight[oneCopy] + weight[noCopy])
			}
		}
	})
	return &out
}

// Frequencies returns the share of a variant's genotypes that are missing, and that of its rarer allele among the rest.
// They are for the rows of positive weight in the call of Imputed that gave the Storage.
func (s *Storage) Frequencies(j int) (lacking, minorAllele float64) {
	c := s.columns[j].counts
	called := int(c[twoCopies] + c[oneCopy] + c[noCopy])
	rarer := 2*int(min(c[twoCopies], c[noCopy])) + int(c[oneCopy])
	return float64(c[missing]) / float64(max(called+int(c[missing]), 1)), float64(rarer) / float64(max(2*called, 1))
}
