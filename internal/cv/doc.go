// Package cv cross-validates: it fits a grid of settings to the training rows of each split,
// scores each fit on the rows that were held out, and chooses among the results.
package cv
