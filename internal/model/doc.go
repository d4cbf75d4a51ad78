// Package model turns settings and data into problems, solves them along paths
// of strengths, and gives the answers in the data's own units. It also holds the
// model file, and predicts from it.
package model
