// Package design holds the design matrix, and presents it centred and scaled
// without copying it or filling in its zeros.
package design
