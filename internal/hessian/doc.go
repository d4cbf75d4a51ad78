// Package hessian holds the working set of a solver, with the Hessian of the loss on its features. The
// Hessian is a Gram matrix while that is small, and otherwise multiplies by the columns.
package hessian
