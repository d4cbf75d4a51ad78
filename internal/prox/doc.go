// Package prox holds the proximity operators, argmin ½‖x − v‖² + t·h(x), and
// their derivatives with respect to v, which Newton's method needs.
//
// An operator reads a short vector as if padded with zeros, lets dst be v, owns
// scratch space, and belongs to one goroutine.
package prox
