// Package project holds the Euclidean projections onto norm balls. Each is the
// norm's prox at the strength that lands on the boundary.
//
// A projection reads a short vector as if padded with zeros, lets dst be v, owns
// scratch space, and belongs to one goroutine.
package project
