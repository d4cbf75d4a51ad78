// Package sparse gathers entries, in any order, into the columns of a sparse
// matrix, without holding two copies of it.
package sparse
