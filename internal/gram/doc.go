// Package gram holds the least-squares loss as a Gram matrix, so that a fit to data with many more
// rows than columns never reads the rows again.
package gram
