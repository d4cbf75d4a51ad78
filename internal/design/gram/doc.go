// Package gram holds the least-squares loss as a Gram matrix, so that a fit to data with many more
// rows than columns never reads the rows again.
//
// Unpenalised columns are eliminated from the matrix. One counts as redundant if the earlier ones
// leave under design.Cancellation (1e-13) of its sum of squares; from the rows, package loss can go
// down to 1e-18. If the sums are too inexact to show that nothing more is left of it, the fit does
// not count as converged.
package gram
