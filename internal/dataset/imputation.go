package dataset

import (
	"math"
	"slices"

	"owlreg/internal/design"
)

// Imputation describes the cells of X that hold their feature's mean in place of a missing value.
type Imputation struct {
	// Gaps lists those cells, in the order of the features. It leaves out genotypes.
	Gaps []Gaps
	// Refill returns X with those cells filled by the means of the rows that train marks.
	Refill func(train []bool) design.Storage
}

// Gaps lists the rows in which one feature was missing.
type Gaps struct {
	Feature int
	Rows    []int32
}

// Filled reports whether any cell of X holds a mean in place of a missing value.
func (d *Dataset) Filled() bool { return d.Rows != nil && d.Imputation != nil }

// Imputed returns X with the cells that hold a mean filled again from the rows
// where train is true, so that held-out rows tell a fold nothing. The means are
// weighted by Weights. It returns X itself if no cell was filled.
func (d *Dataset) Imputed(train []bool) design.Storage {
	if !d.Filled() {
		return d.X
	}
	return d.Imputation.Refill(train)
}

// Gaps lists the rows in which a feature holds its mean in place of a missing value. The caller must not write to it.
// A missing genotype is known by not being a whole number, so it is overlooked if that mean is one.
func (d *Dataset) Gaps(feature int) (rows []int32) {
	if !d.Filled() {
		return nil
	}
	if d.Schema.Feature(feature).Alleles == nil {
		gaps := d.Imputation.Gaps
		if k, found := slices.BinarySearchFunc(gaps, feature, func(g Gaps, j int) int { return g.Feature - j }); found {
			return gaps[k].Rows
		}
		return nil
	}
	for i, value := range design.ColumnOf(d.X, feature).Values {
		if value != math.Trunc(value) {
			rows = append(rows, int32(i))
		}
	}
	return rows
}
