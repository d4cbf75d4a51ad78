package check

import (
	"math"
	"slices"

	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/loss"
)

// Data is what the checks see of a table.
type Data struct {
	*table.Table
	Plan *roles.Plan
	Fit  Fit
	// Model is the schema of new data, and nil for training data.
	Model     *dataset.Schema
	Missing   dataset.MissingPolicy
	Transform dataset.Transform
	// ExactLevels says that levels which differ only in case are kept apart.
	ExactLevels bool
	// Rows counts all the rows of the file, and Samples those that stand for one.
	Rows, Samples int
	// Columns are those that are used, and have no fault of their own.
	Columns []*Column
	// Usable marks the rows of the columns' Values that a fit will use. Only FirstRows has it.
	Usable []bool
	Labels Labels
	Counts Counts
	// InnerSummary is nil unless a row that was left out as a summary has turned out not to be the last.
	InnerSummary *SummaryRow
}

// Fit says what the command will do with training data.
type Fit struct {
	// Loss is nil unless a flag names it.
	Loss *loss.Family
	// DividesRows says that rows will be held out, or must be independent.
	DividesRows bool
	// HasNoPenalty says that no feature will be penalised.
	HasNoPenalty bool
	// IsRestricted says that the intercept alone cannot be the answer: there is none, or there are constraints.
	IsRestricted bool
}

// Column describes one column that is read.
type Column struct {
	roles.Use
	// Position is its place in the table.
	Position int
	// Values has a value for each row in memory: its number, the place of its spelling, or NaN if it is missing. If
	// IsSparse is set, the column is a feature with no missing cell, and Values has only those other than 0.
	Values   []float64
	IsSparse bool
	// Summary describes the Values of all the rows so far.
	Summary Numbers
	// Words is nil unless the Values stand for words.
	Words *Words
	// Spread is nil unless the column is a numeric feature of new data, whose model has its standard deviation.
	Spread *Spread
}

// Words describes a column of text.
type Words struct {
	// Spellings has the ways in which its levels are written, in the order of their places.
	Spellings []Spelling
	// Misread is nil, or has a spelling in new data and the model's level for which it is taken, if they are different genotypes.
	Misread *[2]string
	// Unseen describes the levels of new data that the model lacks.
	Unseen Unseen
}

// Spelling is one way in which a level is written.
type Spelling struct {
	Name string
	// Row is the row of the file where it first occurs.
	Row int
}

// column returns the column at a position of the table, or nil if it is not among the Columns.
func (d *Data) column(position int) *Column {
	k, found := slices.BinarySearchFunc(d.Columns, position, func(c *Column, position int) int { return c.Position - position })
	if !found {
		return nil
	}
	return d.Columns[k]
}

// source is a column's file.
func (d *Data) source(c *Column) *table.Source { return d.Table.Columns()[c.Position].Source }

// features yields the columns of features.
func (d *Data) features(yield func(*Column) bool) {
	for _, c := range d.Columns {
		if c.Role == dataset.RoleFeature && !yield(c) {
			return
		}
	}
}

// hasOneFeature reports whether leaving out a feature would leave none.
func (d *Data) hasOneFeature() bool {
	count := 0
	for range d.features {
		count++
	}
	return count < 2 && d.Indices == nil && d.Variants == nil
}

// isCount reports whether a transform acts on a column.
func (d *Data) isCount(c *Column) bool {
	return d.Transform != "" && (c.Role == dataset.RoleFeature || c.Role == dataset.RoleCount) && c.Words == nil && !c.Covariate
}

func isWhole(x float64) bool { return x == math.Trunc(x) }
