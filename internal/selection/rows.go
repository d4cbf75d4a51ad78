package selection

import (
	"context"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/selection/whiten"
)

// describeRows says what is known of the rows before any draws. leading has the blocks of the penalised pilot.
func (s *Selector) describeRows(ctx context.Context, leading []int) (rows *whiten.Rows, err error) {
	data := s.data
	rows = &whiten.Rows{Used: s.columns.Used(), Free: [][]float64{slices.Repeat([]float64{1}, data.RowCount())}, Continuous: kindOf(data) == continuous}
	for _, j := range data.Unpenalized {
		column := design.ColumnOf(data.X, j)
		values := column.AppendRows(nil, 0, data.RowCount())
		kernel.Standardize(values, values, values[rows.Used[0]], 1, rows.Free[0]) // A large mean would hide the column's spread.
		rows.Free = append(rows.Free, values)
	}
	if data.Times != nil {
		rows.Strata = data.Times.Strata
	}
	if data.RowGroup != nil {
		rows.Groups = data.RowGroup.Codes
	}
	rows.InOrder = s.isSeries(s.columnsOf(leading))
	switch variants := s.variants(); {
	case variants == nil:
	case len(rows.Used) > whiten.MostRelated:
		err = s.describeAncestry(ctx, rows, variants)
	default:
		if err := s.checkMemory(whiten.KinshipBytes(len(rows.Used)), "The kinship of genotypes has a number for each pair of samples. Take fewer"); err != nil {
			return nil, err
		}
		s.Begin("measuring kinship")
		decode := func(dst []float64, variant int) {
			s.columns.Standardized().RowsOf(dst[:data.RowCount()], variants[variant], 0)
		}
		rows.Kinship, err = whiten.NewKinship(ctx, rows.Used, data.RowCount(), len(variants), decode, s.threads(), s.Estimator.Step)
	}
	return rows, err
}

// variants lists the columns that are genotypes, or returns nil if they are too few to show who is related. In a table, they
// are known by nearly every column having at most three values, and one more for its filled cells.
func (s *Selector) variants() (columns []int) {
	const leastOfFileSet, leastOfTable, tried, mostValues = 100, 200, 100, 4
	for column, j := range s.tested {
		if s.locus(j).Chromosome != "" || s.data.Loci == nil && len(s.blocks[s.blockOf[column]]) == 1 {
			columns = append(columns, column)
		}
	}
	if s.data.Loci != nil && len(columns) >= leastOfFileSet {
		return columns
	} else if len(columns) < leastOfTable {
		return nil
	}
	others, scratch := 0, make([]float64, s.data.RowCount())
	for k := range tried {
		values := slices.Sorted(slices.Values(s.data.X.Decode(scratch, s.tested[columns[k*len(columns)/tried]], 0, len(scratch))))
		if len(slices.Compact(values)) > mostValues {
			others++
		}
	}
	if 20*others > tried {
		return nil
	}
	return columns
}

// checkInflation stops a selection among genotypes whose kinship could not be measured, if they seem to need that.
// Ancestry and relatives raise the z-scores of all the variants, and so their median. It comes before any draws, whose effects would take that in.
func (s *sampler) checkInflation(ctx context.Context) error {
	const leastVariants, medianOfChiSquare = 1000, 0.4549
	if s.data.Loci == nil || s.rows.Kinship != nil || s.rows.Relatives != nil || len(s.tested) < leastVariants {
		return nil
	}
	residual := whiten.Padded(s.response.values[0])[0]
	s.whitener.Apply(residual)
	variance := kernel.Dot(residual, residual) / float64(s.whitener.Freedom)
	s.whitener.ApplyTransposed(residual)
	squares := make([]float64, len(s.tested))
	s.columns.Standardized().Correlate(squares, design.Indices(len(squares)), residual[:s.columns.Rows()])
	for column, length := range s.squaredLengths(ctx) {
		squares[column] *= squares[column] / (length * variance)
	}
	slices.Sort(squares)
	// Chance alone moves the median by 2.3/√p, or by a few times that where variants are linked.
	if inflation := squares[len(squares)/2] / medianOfChiSquare; inflation > 1.05+15/math.Sqrt(float64(len(squares))) {
		return fmt.Errorf("the variants' z-scores are inflated throughout (λ = %.2f), as ancestry and relatives make them, and too few variants are common and unlinked to measure those\n"+
			"Give variants from the whole genome, or give principal components as covariates and leave out close relatives", inflation)
	}
	return ctx.Err()
}
