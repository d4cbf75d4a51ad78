// Package correlation finds which features resemble each other. It never sees the response.
//
// Columns presents the features of any design.Storage as vectors of length 1, whose products are their
// correlations once the covariates are adjusted for. A Finder lists each feature's nearest neighbours, and
// Cluster joins neighbours into sets. Only the Finder compares features that are far apart, so data whose
// neighbours are known beforehand needs only another Finder.
package correlation
