package memory

// These are the bytes that a fit takes for each part of its data.
const (
	// PerValue is for a stored value of the design matrix.
	PerValue = 8
	// perSketchValue is for the 16-bit copy of that value.
	perSketchValue = 2.7
	// perCoefficient is for the solver's vectors that have an entry for each coefficient.
	perCoefficient = 130

	// PerRowSquared is for the vectors of least squares that have an entry for each row. No loss
	// takes less.
	PerRowSquared = 80
)

// Workspace estimates the bytes that one fit takes beyond its design matrix, which stores
// the given number of values. perRow is the bytes that the loss takes for each row and predictor.
func Workspace(values, rows, features, predictors int, perRow float64) float64 {
	return perSketchValue*float64(values) + float64(predictors)*(perCoefficient*float64(features)+perRow*float64(rows))
}

// LeastFit estimates the bytes of a design matrix together with the cheapest fit to it. A
// reader uses it before the loss and the features are known.
func LeastFit(values, rows float64) float64 {
	return (PerValue+perSketchValue)*values + PerRowSquared*rows
}
