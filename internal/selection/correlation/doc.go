// Package correlation finds which features resemble each other. It never sees the response.
//
// Columns presents the features of any design.Storage as vectors of length 1, whose products are their
// correlations once the covariates are adjusted for. A Finder lists each feature's nearest neighbours, and
// Cluster joins neighbours into sets. Only the Finder compares features that are far apart, so it alone decides
// whether the time grows with the square of their number.
package correlation
