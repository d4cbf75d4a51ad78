// Package selection finds the features that matter, with a bound on how many of its discoveries are false.
//
// No method can tell near-copies apart, so a discovery is a set of correlated features, and it is true if any of
// them has an effect once all other features are allowed for. A Selector first allows for the rows' covariance. It then
// forms the sets from draws of the posterior, or forms them beforehand and judges them by knockoffs or by stability selection.
package selection
