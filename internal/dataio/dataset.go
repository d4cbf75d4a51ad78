package dataio

import (
	"math"
	"slices"

	"owlreg/internal/dataio/memory"
	"owlreg/internal/design"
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
	filled   []filledCells
}

// Rows holds the rows of training data that was kept in memory.
type Rows struct {
	// X is finite, and has the features that the Schema describes.
	X *design.Matrix
	// Y is the response or, if that is text, its index in Schema.Classes.
	Y []float64
	// Weights and Offset are nil unless the options name their columns. Both are
	// finite. Weights lie between 0 and 1e60, and are not all 0.
	Weights, Offset []float64
}

// filledCells lists the cells of a dense feature that hold its mean.
type filledCells struct {
	feature int
	rows    []int32
}

// RowCount is the number of rows, whether they were kept or streamed.
func (d *Dataset) RowCount() int {
	if d.Rows == nil {
		return d.Sums.RowCount
	}
	return d.X.Rows
}

// FeatureCount is the number of features, whether the rows were kept or streamed.
func (d *Dataset) FeatureCount() int {
	if d.Rows == nil {
		return d.Schema.Len()
	}
	return len(d.X.Columns)
}

// Filled reports whether any cell of X holds a mean in place of a missing value.
func (d *Dataset) Filled() bool { return len(d.filled) > 0 }

// Imputed returns X with the cells that hold a mean filled again from the rows
// where train is true, so that held-out rows tell a fold nothing. The means are
// weighted by Weights. It returns X itself if no cell was filled.
func (d *Dataset) Imputed(train []bool) *design.Matrix {
	if !d.Filled() {
		return d.X
	}
	columns := slices.Clone(d.X.Columns)
	for _, cells := range d.filled {
		values := slices.Clone(columns[cells.feature].Values)
		for _, i := range cells.rows {
			values[i] = math.NaN()
		}
		encoder{feature: cells.feature, fill: mean(values, d.Weights, train)}.encode(columns, design.Column{Values: values})
	}
	return &design.Matrix{Rows: d.X.Rows, Columns: columns}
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
	return memory.PerValue * float64(d.X.Entries())
}
