// Package cv scores models on rows that they were not fitted to: it makes folds,
// runs them in parallel over a grid of settings, and chooses among the results.
package cv
