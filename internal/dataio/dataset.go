package dataio

import (
	"owlreg/internal/dataio/memory"
	"owlreg/internal/design"
	"owlreg/internal/survival"
)

// Dataset is training data, less the rows that could not be used.
type Dataset struct {
	// Rows is nil if the rows were streamed, and Sums is nil if they were kept.
	*Rows
	Sums *Sums

	Schema Schema
	// Fold and RowGroup are nil unless the options name their columns.
	Fold, RowGroup *Factor
	// Unpenalized has the features that Options.Unpenalized names, in rising order.
	Unpenalized []int
	// Memory is the budget that the data was read under.
	Memory memory.Budget

	// obstacle says why the rows were not streamed, if that is known.
	obstacle string
}

// Rows holds the rows of training data that was kept in memory.
type Rows struct {
	// X is finite, and has the features that the Schema describes.
	X design.Storage
	// Y is the response or, if that is text, its index in Schema.Classes.
	Y []float64
	// Responses is nil unless there are several. Y is then the first.
	Responses [][]float64
	// Weights and Offset are nil unless the options name their columns. Both are
	// finite. Weights lie between 0 and 1e60, and are not all 0.
	Weights, Offset []float64
	// Times is nil unless the options name a column of events. Its stops are Y.
	Times *survival.Times
	// These are set only under Options.KeepLabels. Numbers has each row's number among all the rows of the
	// file, from 1. Labels is nil if the file has no row labels, and LabelName is their header.
	Numbers   []int
	Labels    []string
	LabelName string

	// Loci is nil unless the data is genotypes. It then has a place for each feature, which is zero for a covariate.
	Loci []Locus

	// intact is nil unless X reads a file as it goes.
	intact func() error
	// impute is Dataset.Imputed for this X. It is nil if no cell was filled.
	impute func(train []bool) design.Storage
	// filled lists the cells that hold a mean, in the order of the features. It leaves out genotypes.
	filled []filledCells
}

// RowCount is the number of rows, whether they were kept or streamed.
func (d *Dataset) RowCount() int {
	if d.Rows == nil {
		return d.Sums.RowCount
	}
	rows, _ := d.X.Dims()
	return rows
}

// FeatureCount is the number of features, whether the rows were kept or streamed.
func (d *Dataset) FeatureCount() int {
	if d.Rows == nil {
		return d.Schema.Len()
	}
	_, features := d.X.Dims()
	return features
}

// Intact returns an error if X is mapped from a file that has changed. Nothing computed from X then counts.
func (d *Dataset) Intact() error {
	if d.Rows == nil || d.intact == nil {
		return nil
	}
	return d.intact()
}

// Filled reports whether any cell of X holds a mean in place of a missing value.
func (d *Dataset) Filled() bool { return d.Rows != nil && d.impute != nil }

// Imputed returns X with the cells that hold a mean filled again from the rows
// where train is true, so that held-out rows tell a fold nothing. The means are
// weighted by Weights. It returns X itself if no cell was filled.
func (d *Dataset) Imputed(train []bool) design.Storage {
	if !d.Filled() {
		return d.X
	}
	return d.impute(train)
}

// CheckMemory returns an error if need bytes exceed the budget that the data was
// read under. It says why the data was not streamed.
func (d *Dataset) CheckMemory(need float64) error {
	return explainShortage(d.Memory.Check(need), d.obstacle)
}

// MatrixBytes is the memory that the design matrix takes. It is 0 if the rows were streamed.
func (d *Dataset) MatrixBytes() float64 {
	if d.Rows == nil {
		return 0
	}
	return float64(d.X.Bytes())
}
