package dataset

import (
	"owlreg/internal/design"
	"owlreg/internal/survival"
)

// Response is what is observed of each row.
type Response struct {
	// Y is a number, a place in Schema.Classes, the first of several responses, or a time.
	Y []float64
	// Responses has all the responses if there are several, and is otherwise nil.
	Responses [][]float64
	// Times is nil unless Y is a time to an event. Its stops are then Y.
	Times *survival.Times
}

// Rows holds encoded rows: all those of training data, or a batch of new data.
type Rows struct {
	// X is finite, and has the features that the Schema describes.
	X design.Storage
	Response
	// Weights and Offset are nil unless a column gives them. Both are finite, and weights lie between 0 and 1e60.
	Weights, Offset []float64

	// Labels is nil unless the file has row labels, and they were asked for. LabelName is their header.
	Labels    []string
	LabelName string
	// Numbers has each row's number in the training file, from 1, if labels were asked for.
	Numbers []int

	// Loci is nil unless the data is genotypes. It then has a place for each feature, which is zero for a covariate.
	Loci []Locus
	// Imputation is nil unless some cells of training data hold a mean in place of a missing value.
	Imputation *Imputation
	// CheckFile is nil unless X is mapped from a file. It returns an error if that file has changed.
	CheckFile func() error
}

// Locus is where a variant lies.
type Locus struct {
	Chromosome string `json:"chromosome,omitempty"`
	Position   int64  `json:"position,omitempty"`
}

// IsPlaced reports whether the locus is known. PLINK writes 0 for a chromosome or a position that is not.
func (l Locus) IsPlaced() bool { return l.Position > 0 && l.Chromosome != "0" }

// Intact returns an error if X is mapped from a file that has changed. Nothing computed from X then counts.
func (r *Rows) Intact() error {
	if r == nil || r.CheckFile == nil {
		return nil
	}
	return r.CheckFile()
}

// Batch holds consecutive rows of new data. The receiver may keep it. It has a Response and Weights only if the
// response was asked for; if just the strata were, Times has nothing else.
type Batch struct {
	Rows
	// Incomplete is nil, or marks the rows that cannot be used: those that a sample sheet lacks, that lack the response
	// or, under MissingDrop, that lack any other column that is read. Their missing cells are 0.
	Incomplete []bool
	// Unwanted is nil, or marks those among them that the user has left out.
	Unwanted []bool
}

// IsUsable reports whether a row is complete.
func (b *Batch) IsUsable(row int) bool { return b.Incomplete == nil || !b.Incomplete[row] }

// Stratum returns a row's place among the strata of the schema's Censoring, or 0 if they were not read.
func (b *Batch) Stratum(row int) int32 {
	if b.Times == nil {
		return 0
	}
	return b.Times.Stratum(row)
}
