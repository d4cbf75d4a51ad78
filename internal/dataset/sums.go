package dataset

import "owlreg/internal/design"

// Sums holds the sufficient statistics, for least squares, of rows that were streamed.
type Sums struct {
	// RowCount is the number of rows that were summed up.
	RowCount int
	// Parts has, for each repeat of the folds, the Moments of each fold. Without
	// random folds there is one list, with a part for each fold or row group of the Dataset, or else
	// one for all the rows. The columns are the features, the response less the offset,
	// and an indicator for each of StandIns.
	Parts [][]*design.Moments
	// StandIns lists the features whose missing cells hold a stand-in, in place of the mean.
	StandIns []design.StandIn
	// Sizes counts the rows of each fold or row group of the Dataset.
	Sizes []int
	// Responses has the distinct values that Y would hold, or the first 20 if there are more.
	Responses []float64
	// Digest is a hash of the rows, if that was asked for.
	Digest []byte
}

// Whole returns the Moments of all the rows, with their missing cells filled.
func (s *Sums) Whole() *design.Moments {
	whole := design.Merge(s.Parts[0]...)
	return whole.Filled(s.StandIns, whole)
}
