// Package dataset is what a fit sees of a data file: the features and the response of its rows, and the Schema that
// says how columns became them. It knows nothing of files or formats.
package dataset

import "owlreg/internal/memory"

// Dataset is training data, less the rows that could not be used.
type Dataset struct {
	// Rows is nil if the rows were streamed, and Sums is nil if they were kept.
	*Rows
	Sums *Sums

	Schema Schema
	// Fold, Time and RowGroup are nil unless a column gives them. The levels of Time are in the order of time.
	Fold, Time, RowGroup *Factor
	// Unpenalized lists the features that are not penalised, in rising order.
	Unpenalized []int
	// Covariates lists those among them that no flag named, and that a penalty factor can therefore penalise.
	Covariates []int
	// IsBinary says that the response is a phenotype of 0 and 1.
	IsBinary bool

	// Memory is the budget that the data was read under.
	Memory memory.Budget
	// Unstreamable says why the rows were not streamed, if that is known.
	Unstreamable string
}

// Factor is a column of categories.
type Factor struct {
	// Levels are sorted: the missing level, numbers by value, then words.
	Levels []string
	// Codes has the place in Levels of each row or, if the rows were streamed, of each part of the Sums.
	Codes []int32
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

// CheckMemory returns an error if need bytes exceed the budget that the data was
// read under. It says why the data was not streamed.
func (d *Dataset) CheckMemory(need float64) error {
	return memory.Unstreamable(d.Memory.Check(need), d.Unstreamable)
}

// MatrixBytes is the memory that the design matrix takes. It is 0 if the rows were streamed.
func (d *Dataset) MatrixBytes() float64 {
	if d.Rows == nil {
		return 0
	}
	return float64(d.X.Bytes())
}
