package selection

import (
	"context"
	"fmt"
	"math/rand/v2"

	"owlreg/internal/design"
	"owlreg/internal/selection/correlation"
	"owlreg/internal/wording"
)

// factorStream keeps the search for factors apart from the other random numbers of one seed.
const factorStream = 0xfac7_0125

// adjustForFactors makes unpenalised columns of the broad patterns that features of different sets share, and forms the
// sets again. Fits would otherwise favour the sets that follow those patterns best, whereas the bound of stability selection
// takes all sets with no effect to be equally likely. Packed genotypes are left to the kinship matrix.
func (s *Selector) adjustForFactors(ctx context.Context) error {
	if _, matrix := s.data.X.(*design.Matrix); !matrix {
		return nil
	}
	var firsts []int
	for _, set := range s.sets {
		firsts = append(firsts, set[0])
	}
	factors := s.factorsOf(s.columns, firsts)
	if factors == nil {
		return nil
	}
	s.noteFactors(len(factors))
	s.addUnpenalized(factors)
	if err := s.adjust(ctx); err != nil {
		return err
	}
	return s.formSets(ctx)
}

// factorsOf returns the broad patterns that some columns share. Of very many columns it looks at an even sample.
func (s *Selector) factorsOf(columns *correlation.Columns, listed []int) [][]float64 {
	const mostCells, leastColumns = 1 << 24, 200
	sample := evenly(listed, max(mostCells/columns.Rows(), leastColumns))
	decode := func(dst []float64, k int) { columns.Decode(dst, sample[k]) }
	return correlation.Factors(len(sample), columns.Rows(), decode, columns.Freedom(), s.threads(), rand.New(rand.NewPCG(*s.Estimator.Config.Seed, factorStream)))
}

func (s *Selector) noteFactors(count int) {
	s.Log.Note(fmt.Sprintf("the features share %s, such as batches or ancestry would make; an effect counts only as far as it goes beyond those",
		wording.Count(count, "broad pattern")))
}
