package dataio

import (
	"math"
	"slices"

	"owlreg/internal/design"
)

// noFeature stands for the feature of a level that has none.
const noFeature = -1

// encoder turns one column of a file into features. Training derives it from all the
// rows, streaming extends it as levels appear, and prediction takes it from the schema.
type encoder struct {
	// feature is a numeric column's feature, and fill the value for its missing cells.
	feature int
	fill    float64
	// indicators is nil for a numeric column. For a category it gives, by spellingCode, the
	// feature that indicates each value, or noFeature.
	indicators []int
}

// encode stores the features of a column at their places in features, and returns the rows
// whose missing cells it filled. The features take over the column's storage.
func (e encoder) encode(features []design.Column, c design.Column) (filled []int32) {
	if e.indicators != nil {
		e.indicate(features, c.Values)
		return nil
	}
	for i, value := range c.Values { // A sparse column has no missing cells.
		if math.IsNaN(value) {
			c.Values[i] = e.fill
			filled = append(filled, int32(i))
		}
	}
	features[e.feature] = c
	return filled
}

// indicate fills in a category's indicators, which must be empty. It overwrites values
// with ones, and all the indicators share them.
func (e encoder) indicate(features []design.Column, values []float64) {
	for _, value := range values { // Counting first lets each Index be allocated once.
		if j := e.indicators[spellingCode(value)]; j != noFeature {
			count := len(features[j].Values) + 1
			features[j].Values = values[:count:count]
		}
	}
	for i, value := range values {
		if j := e.indicators[spellingCode(value)]; j != noFeature {
			c := &features[j]
			c.Index = append(slices.Grow(c.Index, len(c.Values)-len(c.Index)), int32(i))
		}
		values[i] = 1
	}
}
