// Package design holds the design matrix X, and presents it centred and scaled, as Z, without copying it
// or filling in its zeros.
//
// A Storage holds the values, and Matrix is the Storage of dense and sparse columns. Scaled turns any
// Storage into Z. Moments hold the sums of products that least squares needs in place of the rows, and
// Units convert a fit back to the data's own units.
package design
